"""Run an algorithm and score its strategy. Every number that we report comes through here."""

import importlib
import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from numbers import Integral, Real
from typing import Any

from stackbudget.errors import InputError, warn
from stackbudget.follower.reply import tie_window
from stackbudget.game.model import SUM_TOLERANCE, Game, MediaSet, Strategy
from stackbudget.plans.posing import pose
from stackbudget.plans.result import Evaluation, Interrupted, Result, Status
from stackbudget.plans.scoring import Scorer
from stackbudget.plans.terms import LEADER, Terms, known_media, plain
from stackbudget.search import clock
from stackbudget.solvers import registry
from stackbudget.solvers.problem import Bounded, Problem

Solver = Callable[..., Strategy | Bounded]

PROVEN = 1e-9
"""A strategy is optimal when its score is this near a proven bound, as a share of the most that
her budget could reach if no media overlapped."""


def run(
    game: Game, terms: Terms, algorithm: str | Solver | None = None, options: Mapping[str, Any] = {}
) -> Result:
    """Run a registered algorithm, or a user's function, with its `options`."""
    algorithm = chosen(algorithm)
    name, solver = _solver(algorithm)
    try:
        inspect.signature(solver).bind(None, **options)
    except TypeError as error:
        raise InputError(f"{name} {error}".replace("keyword argument", "option")) from None
    options = default_options(solver) | dict(options)
    goal = registry.OPTIMUM
    if isinstance(algorithm, str):
        registry.check_tolerance(name, terms.tolerance)
        goal = registry.lookup(name).goal or goal

    start = clock.now()
    problem = pose(game, terms, merge=isinstance(algorithm, str))
    if terms.costs is not None and not problem.leader_budget:
        cause = f"no medium that she may use fits her budget of {terms.leader_budget:,f}"
        warn(f"{cause}, so the plan is empty")
    outcome = solver(problem, **options)
    seconds = clock.now() - start

    bounded = outcome if isinstance(outcome, Bounded) else None
    strategy = _checked(name, problem, bounded.strategy if bounded else outcome)
    scorer = Scorer(problem, terms)
    plan, rounded = scorer.plan(strategy), scorer.rounded(strategy, goal.at_worst)
    current = None if terms.current is None else scorer.plan({game.positions(terms.current): 1.0})
    sets = [media for each in (plan, rounded, current) if each for media in each.strategy]
    value = problem.worst(strategy).leader_utility if goal.at_worst else plan.leader_utility
    status, bound = _proof(name, problem, bounded, value, plan.follower_utility)
    result = Result(
        **vars(plan),
        algorithm=name,
        status=status,
        upper_bound=bound if goal == registry.OPTIMUM else None,
        objective_bound=bound,
        seconds=seconds,
        leader_budget=plain(terms.leader_budget),
        follower_budget=plain(terms.follower_budget),
        matroid="custom" if terms.independent else "groups" if terms.groups else "uniform",
        options=options,
        tolerance=problem.tolerance,
        worst_note=scorer.note,
        require=terms.require,
        exclude=terms.exclude,
        has_values=terms.values is not None,
        set_costs={s: plain(terms.cost(s, LEADER)) for s in sets} if terms.costs else None,
        rounded=rounded,
        current=current,
    )
    if bounded and bounded.stop == "interrupted":
        raise Interrupted(replace(result, status="interrupted"))
    return result


def _proof(
    name: str, problem: Problem, bounded: Bounded | None, value: float, follower_utility: float
) -> tuple[Status, float | None]:
    """The status and the bound to report for a plan of this `value`."""
    if bounded is None:
        return "heuristic", None
    bound, unproven = float(bounded.upper_bound), bounded.stop or "heuristic"
    rounding = PROVEN * problem.most_reach
    if not bound >= value - rounding - tie_window(follower_utility):
        warn(
            f"{name} claims that no plan keeps more than {bound:.9g}, but its own plan keeps "
            f"{value:.9g}. The plan stands, and the claim is dropped"
        )
        return unproven, None
    return "optimal" if bound <= value + rounding else unproven, max(bound, value)


def score(game: Game, terms: Terms, strategy: Mapping[tuple[str, ...], float]) -> Evaluation:
    """Score a strategy by ids, whatever the terms say that the leader may buy."""
    scorer = Scorer(pose(game, terms), terms)
    values: dict[str, Any] = vars(scorer.plan(by_position(game, strategy))) | {
        "tolerance": scorer.problem.tolerance,
        "worst_note": scorer.note,
        "has_values": terms.values is not None,
    }
    return Evaluation(**{field.name: values[field.name] for field in fields(Evaluation)})


def by_position(game: Game, strategy: Mapping[tuple[str, ...], float]) -> Strategy:
    """A user's strategy, checked, with positions in place of ids."""
    for media in strategy:
        if isinstance(media, str):
            raise InputError(f"a strategy's keys are tuples of ids: write ({media!r},)")
    sets = (game.positions(known_media(game, media, "strategy")) for media in strategy)
    return _mixture("the strategy", zip(sets, strategy.values(), strict=True))


def _mixture(name: str, entries: Iterable[tuple[MediaSet, float]]) -> Strategy:
    strategy: Strategy = {}
    for media, probability in entries:
        if not (isinstance(probability, Real) and 0 <= probability <= 1 + SUM_TOLERANCE):
            raise InputError(f"{name} has the probability {probability!r}, which is not in [0, 1]")
        if probability > 0:
            strategy[media] = strategy.get(media, 0) + float(probability)
    total = math.fsum(strategy.values())
    if abs(total - 1) > SUM_TOLERANCE:
        raise InputError(f"the probabilities of {name} add up to {total:.9g}, not 1")
    return strategy


def _checked(name: str, problem: Problem, strategy: object) -> Strategy:
    """What an algorithm returned, if it is a strategy that she may play."""
    if not isinstance(strategy, Mapping) or not all(
        isinstance(media, tuple | frozenset) and all(isinstance(u, Integral) for u in media)
        for media in strategy
    ):
        raise InputError(f"{name} must return a dict from tuples of positions to probabilities")
    entries = [(tuple(sorted(map(int, media))), x) for media, x in strategy.items()]
    for media, _ in entries:
        if not problem.allows(media):
            raise InputError(f"{name} returned the set {media}, which the leader may not take")
    return _mixture(f"{name}'s strategy", entries)


def chosen(algorithm: str | Solver | None) -> str | Solver:
    """The algorithm that the user gave, or else the default."""
    return registry.first_with(registry.OPTIMUM) if algorithm is None else algorithm


def _solver(algorithm: str | Solver) -> tuple[str, Solver]:
    if callable(algorithm):
        return getattr(algorithm, "__name__", "custom"), algorithm
    return algorithm, importlib.import_module(registry.lookup(algorithm).module).solve


def default_options(algorithm: str | Solver) -> dict[str, Any]:
    """The options of an algorithm that have a default, with those defaults."""
    parameters = list(inspect.signature(_solver(algorithm)[1]).parameters.values())[1:]
    return {p.name: p.default for p in parameters if p.default is not p.empty}
