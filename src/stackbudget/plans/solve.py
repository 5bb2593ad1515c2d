"""Run an algorithm and score its strategy. Every number that we report comes through here."""

import importlib
import inspect
import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

from stackbudget.errors import InputError
from stackbudget.game.groups import Group
from stackbudget.game.matrices import top_sum
from stackbudget.game.matroid import Custom, GroupLimits, IndependenceTest, Matroid
from stackbudget.game.model import SUM_TOLERANCE, Game, MediaSet, Strategy
from stackbudget.plans.result import Evaluation, Result, Status
from stackbudget.solvers.problem import Bounded, Problem
from stackbudget.solvers.registry import ALGORITHMS

Solver = Callable[..., Strategy | Bounded]

PROVEN = 1e-9
"""A strategy is optimal when its score is this near a proven bound, as a share of the customers
that the leader's k_L largest media reach."""


def solve(
    game: Game,
    leader_budget: int,
    follower_budget: int,
    algorithm: str | Solver = "exact",
    *,
    groups: Sequence[Group] = (),
    independent: IndependenceTest | None = None,
    **options: Any,
) -> Result:
    """Find a strategy for the leader with an algorithm's name or your own function.

    `groups`, or a matroid's test `independent` on a frozenset of ids, narrows the leader's sets.
    `options` go to the algorithm, such as `time_limit` for "exact".
    """
    name, solver = _solver(algorithm)
    try:
        inspect.signature(solver).bind(None, **options)
    except TypeError as error:
        raise InputError(f"{name} {error}".replace("keyword argument", "option")) from None
    options = default_options(solver) | options
    leader_budget = _budget("leader", leader_budget)
    follower_budget = _budget("follower", follower_budget)

    start = time.perf_counter()
    problem = Problem(game, _matroid(game, leader_budget, groups, independent), follower_budget)
    outcome = solver(problem, **options)
    seconds = time.perf_counter() - start

    strategy = _checked(
        name, problem, outcome.strategy if isinstance(outcome, Bounded) else outcome
    )
    reply = problem.reply(strategy)
    status: Status = "heuristic"
    bound = None
    if isinstance(outcome, Bounded):
        bound = max(float(outcome.upper_bound), reply.leader_utility)
        scale = top_sum(game.activation.sum(axis=1), problem.leader_budget)
        if bound - reply.leader_utility <= PROVEN * scale:
            status = "optimal"
        elif outcome.timed_out:
            status = "time-limit"
    ranked = sorted(strategy.items(), key=lambda item: (-item[1], item[0]))
    return Result(
        algorithm=name,
        leader_utility=reply.leader_utility,
        follower_utility=reply.follower_utility,
        strategy={game.ids(media): probability for media, probability in ranked},
        follower_response=game.ids(reply.media),
        status=status,
        upper_bound=bound,
        seconds=seconds,
        leader_budget=leader_budget,
        follower_budget=follower_budget,
        matroid=problem.matroid.kind,
        options=options,
    )


def evaluate(
    game: Game, strategy: Mapping[tuple[str, ...], float], follower_budget: int
) -> Evaluation:
    """Score a mixed strategy: each set of media ids with its probability."""
    size = len(game.media)
    problem = Problem(game, Matroid(size, size), _budget("follower", follower_budget))
    reply = problem.reply(by_position(game, strategy))
    return Evaluation(reply.leader_utility, reply.follower_utility, game.ids(reply.media))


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


def _budget(player: str, budget: int) -> int:
    if isinstance(budget, bool) or not isinstance(budget, Integral) or budget < 0:
        raise InputError(f"the {player} budget must be a whole number from 0, not {budget!r}")
    return int(budget)


def _matroid(
    game: Game, budget: int, groups: Sequence[Group], independent: IndependenceTest | None
) -> Matroid:
    if groups and independent:
        raise InputError("give groups or an independence test: both together are no matroid")
    if independent:
        return Custom(game, budget, independent)
    return GroupLimits(game, budget, groups) if groups else Matroid(len(game.media), budget)
