"""Run an algorithm and score its strategy. Every number that we report comes through here."""

import importlib
import inspect
import math
import time
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from numbers import Integral, Real
from typing import Any

from stackbudget.errors import InputError, InputWarning
from stackbudget.game.model import SUM_TOLERANCE, Game, MediaSet, Strategy
from stackbudget.game.terms import Terms, plain
from stackbudget.plans.posing import FOLLOWER, LEADER, budget, cost, known, pose
from stackbudget.plans.result import Evaluation, Interrupted, Result, Status
from stackbudget.plans.scoring import Scorer
from stackbudget.solvers.problem import Bounded, Problem
from stackbudget.solvers.registry import ALGORITHMS

Solver = Callable[..., Strategy | Bounded]

PROVEN = 1e-9
"""A strategy is optimal when its score is this near a proven bound, as a share of the most that
the leader's media reach, each by itself."""


def run(
    game: Game,
    terms: Terms,
    algorithm: str | Solver = "exact",
    options: Mapping[str, Any] = {},
    current: Sequence[str] | None = None,
) -> Result:
    """Run an algorithm with its `options`. `current` is a set to score beside its plan."""
    name, solver = _solver(algorithm)
    try:
        inspect.signature(solver).bind(None, **options)
    except TypeError as error:
        raise InputError(f"{name} {error}".replace("keyword argument", "option")) from None
    options = default_options(solver) | dict(options)
    today = None if current is None else known(game, current, "current")

    start = time.perf_counter()
    problem = pose(game, terms, merge=isinstance(algorithm, str))
    if terms.costs is not None and not problem.leader_budget:
        cause = f"no medium that she may use fits her budget of {budget(terms, LEADER):,f}"
        warnings.warn(f"{cause}, so the plan is empty", InputWarning, stacklevel=3)
    outcome = solver(problem, **options)
    seconds = time.perf_counter() - start

    bounded = outcome if isinstance(outcome, Bounded) else None
    strategy = _checked(name, problem, bounded.strategy if bounded else outcome)
    scorer, robust = Scorer(problem, terms), algorithm == "robust"
    plan = scorer.plan(strategy)
    others = {
        "rounded": scorer.rounded(strategy, robust),
        "current": None if today is None else scorer.plan({today: 1.0}),
    }
    sets = [media for each in (plan, *others.values()) if each for media in each.strategy]
    objective = problem.worst(strategy).leader_utility if robust else plan.leader_utility
    status, bound = _proof(problem, bounded, objective)
    result = Result(
        **vars(plan),
        algorithm=name,
        status=status,
        upper_bound=None if algorithm in ("robust", "pure") else bound,
        objective_bound=bound,
        seconds=seconds,
        leader_budget=plain(budget(terms, LEADER)),
        follower_budget=plain(budget(terms, FOLLOWER)),
        matroid="custom" if terms.independent else "groups" if terms.groups else "uniform",
        options=options,
        tolerance=problem.tolerance,
        worst_note=scorer.note,
        require=game.ids(problem.required),
        exclude=game.ids(known(game, terms.exclude, "exclude")),
        has_values=terms.values is not None,
        set_costs={s: plain(cost(terms, s, LEADER)) for s in sets} if terms.costs else None,
        rounded=others["rounded"],
        current=others["current"],
    )
    if bounded and bounded.stop == "interrupted":
        raise Interrupted(replace(result, status="interrupted"))
    return result


def _proof(problem: Problem, bounded: Bounded | None, score: float) -> tuple[Status, float | None]:
    if bounded is None:
        return "heuristic", None
    bound = max(float(bounded.upper_bound), score)
    if bound - score <= PROVEN * problem.choices.ceilings(problem.alone[None])[0]:
        return "optimal", bound
    return bounded.stop or "heuristic", bound


def score(game: Game, terms: Terms, strategy: Mapping[tuple[str, ...], float]) -> Evaluation:
    """Score a strategy by ids, whatever the terms say that the leader may buy."""
    terms = replace(terms, leader_budget=0, groups=(), independent=None, require=(), exclude=())
    scorer = Scorer(pose(game, terms), terms)
    values: dict[str, Any] = vars(scorer.plan(by_position(game, strategy))) | {
        "tolerance": scorer.problem.tolerance,
        "worst_note": scorer.note,
        "has_values": terms.values is not None,
    }
    return Evaluation(**{field.name: values[field.name] for field in fields(Evaluation)})


def by_position(game: Game, strategy: Mapping[tuple[str, ...], float]) -> Strategy:
    for media in strategy:
        if isinstance(media, str):
            raise InputError(f"a strategy's keys are tuples of ids: write ({media!r},)")
    return _mixture("the strategy", ((game.positions(s), x) for s, x in strategy.items()))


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


def _solver(algorithm: str | Solver) -> tuple[str, Solver]:
    if callable(algorithm):
        return getattr(algorithm, "__name__", "custom"), algorithm
    if algorithm not in ALGORITHMS:
        raise InputError(f"unknown algorithm {algorithm!r}; choose from {', '.join(ALGORITHMS)}")
    return algorithm, importlib.import_module(ALGORITHMS[algorithm].module).solve


def default_options(algorithm: str | Solver) -> dict[str, Any]:
    parameters = list(inspect.signature(_solver(algorithm)[1]).parameters.values())[1:]
    return {p.name: p.default for p in parameters if p.default is not p.empty}
