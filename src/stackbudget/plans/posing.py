"""From a game and its `Terms` to a `Problem`, which is in positions and whole numbers."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache, partial

import numpy as np

from stackbudget.errors import InputError
from stackbudget.follower.budget_range import BudgetRange
from stackbudget.follower.tolerance import DEFAULT_TOLERANCE
from stackbudget.game.choices import Choices, GroupLimits, Matroid
from stackbudget.game.groups import Group
from stackbudget.game.merging import merged
from stackbudget.game.model import Game, Ints, Mask, all_rows, with_units
from stackbudget.plans.terms import FOLLOWER, LEADER, Ids, IndependenceTest, Terms
from stackbudget.solvers.problem import Problem


def pose(
    game: Game, terms: Terms, merge: bool = True, trim: bool = True, scored: Iterable[Ids] = ()
) -> Problem:
    """With `merge`, the problem's game may have one customer for all with the same edges.

    With units, it has a row for each unit. With `trim`, it has none for a unit that neither player
    could pay for, unless today's sets or those that are to be `scored` hold it.
    """
    given, values = game, np.ones(len(game.customers))
    if terms.values is not None:
        values = np.array([terms.values[v] for v in game.customers], dtype=float)
    if merge:
        game, values = merged(game, values)
    if terms.units:
        game = with_units(game, _units_in_play(terms, terms.units, scored) if trim else terms.units)

    size, ids = len(game.media), np.array(game.media, dtype=object)
    is_copy = np.append(False, ids[1:] == ids[:-1])
    required, excluded = game.positions(terms.require), all_rows(game, terms.exclude)
    hers = _in_whole_numbers(game, terms, LEADER, terms.leader_budget)
    matroid: Matroid | None = _group_limits(game, terms.groups) if terms.groups else None
    if terms.independent:
        matroid = _tested(game, terms.independent, Choices(size, *hers, None, required, excluded))
    choices = Choices(size, *hers, matroid, required, excluded, is_copy)
    his = _in_whole_numbers(game, terms, FOLLOWER, terms.follower_budget)
    follower_choices = Choices(size, *his, is_copy=is_copy)
    tolerance = DEFAULT_TOLERANCE if terms.tolerance is None else terms.tolerance
    budget_range = _budget_range(game, terms, is_copy)
    today = None if terms.follower_current is None else game.positions(terms.follower_current)
    problem = Problem(game, choices, follower_choices, values, tolerance, budget_range, today)
    problem.plan_for = terms.plan_for
    if game is not given and (merge or trim):
        problem.pose_whole = cache(partial(pose, given, terms, merge=False, trim=False))
    return problem


def _units_in_play(terms: Terms, units: Mapping[str, int], scored: Iterable[Ids]) -> dict[str, int]:
    """For each medium, the most units that any set can hold, and at least one."""
    held: Counter[str] = Counter()
    for media in terms.current or (), terms.follower_current or (), *scored:
        held |= Counter(media)
    his = terms.follower_ends[1]

    def affordable(medium: str, player: int, budget: Decimal) -> int:
        cost = Fraction(terms.cost([medium], player))
        return Fraction(budget) // cost if cost else units[medium]

    def in_play(medium: str) -> int:
        hers = affordable(medium, LEADER, terms.leader_budget)
        return max(1, held[medium], hers, affordable(medium, FOLLOWER, his))

    return {medium: min(most, in_play(medium)) for medium, most in units.items()}


def _whole_costs(game: Game, terms: Terms, player: int) -> tuple[int, list[int]]:
    """The factor that makes all of a player's costs whole numbers, and those numbers."""
    if terms.costs is None:
        return 1, [1] * len(game.media)
    costs = [Fraction(terms.costs[medium][player]) for medium in game.media]
    factor = math.lcm(*(cost.denominator for cost in costs))
    return factor, [int(cost * factor) for cost in costs]


def _in_whole_numbers(
    game: Game, terms: Terms, player: int, budget: Decimal
) -> tuple[int, list[int]]:
    factor, costs = _whole_costs(game, terms, player)
    return int(Fraction(budget) * factor), costs


def _budget_range(game: Game, terms: Terms, is_copy: Mask) -> BudgetRange | None:
    if terms.follower_range is None:
        return None
    factor, costs = _whole_costs(game, terms, FOLLOWER)
    low, high = (Fraction(end) * factor for end in terms.follower_range)
    # A count k stands for the budgets from k to k + 1, so each whole number gets an equal share.
    return BudgetRange(low, high if terms.costs else high + 1, costs, is_copy, math.floor(high))


def _group_limits(game: Game, groups: Sequence[Group]) -> GroupLimits:
    size = len(game.media)
    member = np.full(size, len(groups))  # media of no group form a last one, with no limit
    for number, group in enumerate(groups):
        member[list(all_rows(game, group.media))] = number
    return GroupLimits(member, np.array([*(min(group.limit, size) for group in groups), size]))


def _tested(game: Game, test: IndependenceTest, affordable: Choices) -> Matroid:
    """A user's test as a matroid, after a spot check on sets no larger than she can afford."""
    passes = lru_cache(2**18)(lambda media: bool(test(frozenset(game.ids(media)))))
    size, required = affordable.size, affordable.required
    if not passes(()):
        raise InputError("the independence test must accept the empty set")
    if not passes(required):
        raise InputError("the required media together fail the independence test")

    def matroid(sets: Ints) -> Mask:
        return np.array([passes(tuple(row)) for row in np.sort(sets).tolist()], dtype=bool)

    # In a matroid, all sets that cannot grow have one size. Most spending limits fail this.
    counted = Choices(size, affordable.rank, None, matroid, required)
    counted.rank, random = affordable.rank, np.random.default_rng(0)
    orders = (random.permutation(counted.media) for _ in range(16))
    added = (counted.heaviest(required, order, np.ones(size)) for order in orders)
    sizes = {len(required) + len(media) for media in added}
    if len(sizes) > 1:
        raise InputError(
            f"the independence test is not a matroid: a set of {min(sizes)} media cannot "
            f"grow, though a set of {max(sizes)} passes"
        )
    return matroid
