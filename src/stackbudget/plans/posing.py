"""From a game and the user's terms, by ids and in money, to a checked `Problem`."""

import math
from collections.abc import Iterable, Sequence
from decimal import MAX_PREC, Decimal, localcontext
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Real

import numpy as np

from stackbudget.errors import InputError, nearest
from stackbudget.game.choices import Choices, GroupLimits, Matroid
from stackbudget.game.groups import Group
from stackbudget.game.merging import merged
from stackbudget.game.model import Game, Ints, Mask, MediaSet
from stackbudget.game.terms import DEFAULT_TOLERANCE, IndependenceTest, Terms
from stackbudget.solvers.problem import Problem

LEADER, FOLLOWER = 0, 1


def pose(game: Game, terms: Terms, merge: bool = True) -> Problem:
    """With `merge`, the problem's game may have one customer for all with the same edges."""
    size = len(game.media)
    required = known(game, terms.require, "require")
    excluded = known(game, terms.exclude, "exclude")
    for u in sorted({*required} & {*excluded}):
        raise InputError(f"medium {game.media[u]!r} is both required and excluded", part="exclude")
    if (spent := cost(terms, game.ids(required), LEADER)) > budget(terms, LEADER):
        raise InputError(
            f"the required media {'cost' if terms.costs else 'number'} {spent:,f}, "
            f"which is over the leader's budget of {budget(terms, LEADER):,f}",
            part="costs",
        )
    if terms.groups and terms.independent:
        raise InputError("give groups or an independence test: both together are no matroid")
    matroid: Matroid | None = _limits(game, terms.groups, required) if terms.groups else None
    if terms.independent:
        most = Choices(size, *_whole(game, terms, LEADER), None, required, excluded)
        matroid = _tested(game, terms.independent, most)
    choices = Choices(size, *_whole(game, terms, LEADER), matroid, required, excluded)
    follower_choices = Choices(size, *_whole(game, terms, FOLLOWER))

    values = np.ones(len(game.customers))
    if terms.values is not None:
        values = np.array([terms.values[v] for v in game.customers], dtype=float)
    if merge:
        game, values = merged(game, values)
    return Problem(game, choices, follower_choices, values, _tolerance(terms.tolerance))


def known(game: Game, media: Sequence[str], purpose: str) -> MediaSet:
    """The positions of these ids. An unknown one is refused with the nearest."""
    if isinstance(media, str) or not isinstance(media, Iterable):
        raise InputError(f"{purpose} takes a list of ids: write [{media!r}]")
    ids = [str(medium) for medium in media]
    for medium in sorted(set(ids).difference(game.media)) if ids else ():
        near = nearest(medium, game.media, cutoff=0)
        raise InputError(f"{purpose}: there is no medium {medium!r}; the nearest is {near!r}")
    return game.positions(ids)


def budget(terms: Terms, player: int) -> Decimal:
    given: object = (terms.leader_budget, terms.follower_budget)[player]
    name = ("leader", "follower")[player]
    amount = Decimal("NaN")
    if isinstance(given, Integral | Decimal | float | np.floating) and not isinstance(given, bool):
        amount = Decimal(str(given))  # a float by its shortest spelling
    if not amount.is_finite() or amount < 0:
        kind = "a whole number" if terms.costs is None else "an amount"
        raise InputError(f"the {name} budget must be {kind} from 0, not {given!r}")
    if terms.costs is None and amount != int(amount):
        raise InputError(
            f"the {name} budget must be a whole number of media, not {given}. "
            "For a budget in money, give the media's costs",
            part="budget",
        )
    return amount


def cost(terms: Terms, media: Sequence[str], player: int) -> Decimal:
    if terms.costs is None:
        return Decimal(len(media))
    with localcontext(prec=MAX_PREC):
        return sum((terms.costs[medium][player] for medium in media), Decimal(0))


def _whole(game: Game, terms: Terms, player: int) -> tuple[int, list[int] | None]:
    """The budget and the costs in a unit that makes every cost a whole number."""
    amount = Fraction(budget(terms, player))
    if terms.costs is None:
        return int(amount), None
    costs = [Fraction(terms.costs[medium][player]) for medium in game.media]
    units = math.lcm(*(cost.denominator for cost in costs))
    return int(amount * units), [int(cost * units) for cost in costs]


def _tolerance(given: object) -> float:
    if given is None:
        return DEFAULT_TOLERANCE
    if isinstance(given, Real | Decimal) and not isinstance(given, bool) and 0 <= float(given) <= 1:
        return float(given)
    raise InputError(f"the tolerance must be from 0 to 1, as 0.01 is for 1%, not {given!r}")


def _limits(game: Game, groups: Sequence[Group], required: MediaSet) -> GroupLimits:
    size = len(game.media)
    member = np.full(size, len(groups))  # media of no group form a last one, with no limit
    for number, group in enumerate(groups):
        if isinstance(group.media, str):
            raise InputError(f"the media of group {group.name!r} must be a list of ids")
        if not isinstance(group.limit, int | np.integer) or group.limit < 0:
            raise InputError(f"the limit of group {group.name!r} must be a whole number from 0")
        for u in game.positions(group.media):
            if member[u] < len(groups):
                raise InputError(
                    f"medium {game.media[u]!r} is in two groups, "
                    f"{groups[member[u]].name!r} and {group.name!r}"
                )
            member[u] = number
        if (count := np.count_nonzero(member[list(required)] == number)) > group.limit:
            raise InputError(
                f"the required media number {count} in group {group.name!r}, "
                f"which is over its limit of {group.limit}",
                part="groups",
            )
    return GroupLimits(member, np.array([*(min(group.limit, size) for group in groups), size]))


def _tested(game: Game, test: IndependenceTest, most: Choices) -> Matroid:
    """A user's test as a matroid, after a spot check on sets no larger than those of `most`."""
    passes = lru_cache(2**18)(lambda media: bool(test(frozenset(game.ids(media)))))
    if not passes(()):
        raise InputError("the independence test must accept the empty set")
    if not passes(most.required):
        raise InputError("the required media together fail the independence test")

    def matroid(sets: Ints) -> Mask:
        return np.array([passes(tuple(row)) for row in np.sort(sets).tolist()], dtype=bool)

    # This catches most spending limits, which are not matroids.
    counted = Choices(most.size, most.rank, None, matroid, most.required)
    counted.rank, random = most.rank, np.random.default_rng(0)
    orders = (random.permutation(counted.media) for _ in range(16))
    added = (counted.heaviest(most.required, order, np.ones(most.size)) for order in orders)
    ranks = {len(most.required) + len(media) for media in added}
    if len(ranks) > 1:
        raise InputError(
            f"the independence test is not a matroid: a set of {min(ranks)} media cannot "
            f"grow, though a set of {max(ranks)} passes"
        )
    return matroid
