"""The sets of media that a player may buy: a budget with costs, within a matroid.

The paper's game is the case in which each cost is 1. Its conclusion suggests the matroids.
"""

import copy
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from stackbudget.game.matrices import blocks, top_sum
from stackbudget.game.model import Floats, Ints, Mask, MediaSet

Matroid = Callable[[Ints], Mask]
"""Whether each row, a set of distinct media, is independent."""


@dataclass(frozen=True)
class GroupLimits:
    """The matroid with at most `limits[group[u]]` media of each group."""

    group: Ints
    limits: Ints

    def __call__(self, sets: Ints) -> Mask:
        allowed, groups = np.ones(len(sets), dtype=bool), self.group[sets]
        for group in groups.T:
            allowed &= (groups == group[:, None]).sum(axis=1) <= self.limits[group]
        return allowed


class Choices:
    """The sets that hold `required`, none of `excluded`, fit the budget and are independent.

    Costs and the budget are whole numbers, so that sums are exact.

    A medium with several units is a run of equal rows, and `is_copy` marks all but the first. Any
    k of them are the same purchase. So lists, counts and searches hold only the sets that are
    *in order*, which take a copy only with the row before it. All else treats copies as media.
    """

    def __init__(
        self,
        size: int,
        budget: int,
        costs: Sequence[int] | None = None,
        matroid: Matroid | None = None,
        required: MediaSet = (),
        excluded: MediaSet = (),
        is_copy: Mask | None = None,
    ) -> None:
        self.size, self.matroid, self.required = size, matroid, required
        self.is_copy = np.zeros(size, dtype=bool) if is_copy is None else is_copy
        self.original = np.maximum.accumulate(np.where(self.is_copy, 0, np.arange(size)))
        """For each row, the first row of its medium."""
        self.priced = costs is not None and len(set(costs)) > 1
        """False where all cost the same. A budget is then a count, and the sets are a matroid."""
        if costs is None or not self.priced:
            self.budget = min(size, budget if costs is None else _count(budget, costs[0], size))
            self.costs = np.ones(size + 1, dtype=np.int64)
        else:
            unit = math.gcd(*costs)
            self.budget = min(budget, sum(costs)) // unit
            whole = [min(cost // unit, self.budget + 1) for cost in (*costs, 0)]
            self.costs = np.array(whole, dtype=np.int64 if self.budget * size < 2**61 else object)
        self.costs[list(excluded)] = self.budget + 1
        self.costs[-1] = 0  # of the −1 that pads a set
        self.rank = size
        """No feasible set has more media."""
        self.media = self.additions(required, np.arange(size))
        """Those that can join `required`."""
        self.rank = len(required) + len(self.heaviest(required, self.media, np.ones(size)))

    @cached_property
    def shares(self) -> Floats:
        """Costs as floats, for bounds: the budget is 1."""
        return np.asarray(self.costs / max(1, self.budget), dtype=float)

    @cached_property
    def divisors(self) -> list[Floats]:
        """What a greedy pass divides gains by: 1, and in a second pass the cost."""
        ones, costs = np.ones(self.size), self.shares[:-1]
        return [ones, np.maximum(costs, 1e-9 / max(1, self.budget))] if self.priced else [ones]

    @cached_property
    def groups(self) -> tuple[Ints, Ints]:
        """Each medium's group, and each group's limit. Without groups, all media form one."""
        if isinstance(self.matroid, GroupLimits):
            return self.matroid.group, self.matroid.limits
        return np.zeros(self.size, dtype=np.intp), np.array([self.rank])

    def within(self, chosen: MediaSet, media: Ints) -> Self:
        """The sets that hold `chosen` and add only from `media`, each of which can join it."""
        narrower = copy.copy(self)
        narrower.required, narrower.media = chosen, np.sort(media)
        narrower.rank = len(chosen) + self.picks(chosen, media)
        return narrower

    def allows(self, sets: Ints) -> Mask:
        """Whether each row, a set of distinct media that holds `required`, is feasible."""
        allowed = np.asarray(self.costs[sets].sum(axis=1) <= self.budget, dtype=bool)
        if self.matroid is not None:
            allowed[allowed] = self.matroid(sets[allowed])
        return allowed

    def has(self, media: MediaSet) -> bool:
        """Whether any tuple of positions is one of the feasible sets."""
        valid = len(set(media)) == len(media) and all(0 <= u < self.size for u in media)
        valid = valid and set(media) >= set(self.required)
        return valid and bool(self.allows(np.array([media], dtype=np.intp))[0])

    def in_order(self, media: MediaSet) -> MediaSet:
        """The same purchase, made of each medium's first rows."""
        units = Counter(self.original[list(media)].tolist())
        return tuple(first + k for first in sorted(units) for k in range(units[first]))

    def allowed_part(self, media: Ints) -> MediaSet:
        """The set that takes each of these media in turn, if it may still join."""
        chosen = self.required
        while len(media := self.additions(chosen, media)):
            chosen = (*chosen, int(media[0]))
        return self.in_order(chosen)

    def room(self, chosen: MediaSet) -> int:
        return self.budget - sum(int(self.costs.item(u)) for u in chosen)

    def share_left(self, chosen: MediaSet) -> float:
        """The room, in the unit of `shares`."""
        return self.room(chosen) / max(1, self.budget)

    def additions(self, chosen: MediaSet, media: Ints) -> Ints:
        """Those of `media` that can join the feasible set `chosen`."""
        if len(chosen) >= self.rank:
            return media[:0]
        fits = self.costs <= self.room(chosen)
        fits[list(chosen)] = False
        media = media[fits[media]]
        if self.matroid is None:
            return media
        return media[self.matroid(joined(chosen, media[:, None]))]

    def picks(self, chosen: MediaSet, media: Ints) -> int:
        """No more of `media` than this can join `chosen`."""
        most = min(self.rank - len(chosen), len(media))
        if not self.priced:
            return min(most, self.budget - len(chosen))
        spent = np.cumsum(np.sort(self.costs[media])[:most])
        return int(np.count_nonzero(spent <= self.room(chosen)))

    def exhausted(self, sets: Ints) -> Mask:
        """Whether the budget pays for no further medium, for each row of the padded `sets`."""
        room = self.budget - self.costs[sets].sum(axis=1)
        affordable = np.searchsorted(self._rising_costs, room, side="right")
        own = ((self.costs[sets] <= room[:, None]) & (sets >= 0)).sum(axis=1)
        return np.asarray(affordable == own)

    def exhaustible(self, chosen: MediaSet, media: Ints) -> bool:
        """False if `media` are too few to complete `chosen` to a set that exhausts the budget."""
        return self.priced or len(chosen) + len(media) >= self.rank

    @cached_property
    def _rising_costs(self) -> Ints:
        return np.sort(self.costs[:-1])

    def heaviest(
        self, chosen: MediaSet, media: Ints, scores: Floats, picks: int | None = None
    ) -> Ints:
        """The additions out of `media` with the largest sum of `scores`, if only counts bound."""
        picks = self.picks(chosen, media) if picks is None else picks
        media = media[scores[media] > 0]
        media = media[np.argsort(-scores[media], kind="stable")]
        if self.matroid is None:
            return media[:picks]
        taken: MediaSet = ()
        while len(taken) < picks and len(media):
            taken, media = (*taken, int(media[0])), media[1:]
            if len(taken) < picks:
                media = media[self.matroid(joined(chosen + taken, media[:, None]))]
        return np.array(taken, dtype=np.intp)

    def ceiling(self, chosen: MediaSet, media: Ints, scores: Floats) -> tuple[float, Floats]:
        """Bounds on the scores that additions out of `media` can sum to: any, and with each one.

        They are (S3) and (S4) of docs/bounds.md.
        """
        total, through, picks = math.inf, np.full(len(media), math.inf), self.picks(chosen, media)
        room = self.share_left(chosen)
        for rate in self._rates(scores, media, room):
            net = scores - rate * self.shares[:-1] if rate else scores
            best = net[self.heaviest(chosen, media, net, picks)]
            most = rate * room + float(best.sum())
            displaced = best.min() if 0 < len(best) == picks else 0
            total, through = min(total, most), np.minimum(through, most - displaced + net[media])
        return total, through

    def _rates(self, scores: Floats, media: Ints, room: float) -> set[float]:
        """Within the budget, Σ scores ≤ rate × room + Σ (scores − rate × costs) if rate ≥ 0."""
        return {0.0, float(self.rate(scores[media], media, room))} if self.priced else {0.0}

    def ceilings(self, scores: Floats) -> Floats:
        """For each row of `scores`, a bound on a feasible set's sum. It ignores the matroid."""
        fixed, free = scores[:, list(self.required)].sum(axis=1), scores[:, self.media]
        picks = self.rank - len(self.required)
        most = top_sum(np.maximum(free, 0), picks)
        if self.priced:
            room = self.share_left(self.required)
            rate = self.rate(free, self.media, room)
            net = np.maximum(free - rate[:, None] * self.shares[self.media], 0)
            most = np.minimum(most, rate * room + top_sum(net, picks))
        return np.asarray(fixed + most)

    def ranked(self, media: Ints, scores: Floats) -> Ints:
        """By score per cost, best first."""
        return media[np.argsort(-scores[media] / self.divisors[-1][media], kind="stable")]

    def fractions(self, chosen: MediaSet, ranked: Ints, spread: float = 1) -> Floats:
        """The rest of the budget, spent evenly on the first media that `spread` times it buys."""
        costs, shares = self.divisors[-1][ranked], np.zeros(self.size)
        room = self.share_left(chosen) if self.priced else self.rank - len(chosen)
        spent = np.cumsum(costs)
        if len(ranked) and room:
            spread = max(1, min(spread, spent[-1] / room))
            shares[ranked] = np.clip((spread * room - spent) / costs + 1, 0, 1) / spread
        return shares

    def rate(self, scores: Floats, media: Ints, room: float | Floats) -> Floats:
        """The score per cost of the first of `media` that overfills `room`, best value first."""
        if not len(media):
            return np.zeros(scores.shape[:-1])
        ratios = np.maximum(scores, 0) / self.divisors[-1][media]
        order = np.argsort(-ratios)
        over = np.cumsum(self.shares[media][order], axis=-1) > np.asarray(room)[..., None]
        return np.asarray((np.sort(ratios)[..., ::-1] * over).max(axis=-1))

    def levels(self, largest: int | None = None) -> list[Ints]:
        """Every feasible set of at most `largest` media: one array for each size."""
        levels = [np.array([self.required], dtype=np.intp)]
        for _ in range(len(self.required), self.rank if largest is None else largest):
            parts = []
            for block in blocks(len(levels[-1]), len(self.media)):
                stems = levels[-1][block]
                parent, medium = np.nonzero(self.later(stems))
                sets = np.column_stack([stems[parent], medium])
                parts.append(sets[self.allows(sets)])
            if not len(level := np.vstack(parts)):
                break
            levels.append(level)
        return levels

    def later(self, stems: Ints) -> Mask:
        """For each set, the media after its last optional one that may come next.

        Its budget must still pay for them, and they must keep it in order.
        """
        last = stems[:, len(self.required) :].max(axis=1, initial=-1)
        room = self.budget - self.costs[stems].sum(axis=1)
        later = np.zeros((len(stems), self.size), dtype=bool)
        later[:, self.media] = last[:, None] < self.media
        waiting = np.flatnonzero(self._waits)
        later[:, waiting] &= last[:, None] == waiting - 1
        return np.asarray(later & (self.costs[:-1] <= room[:, None]))

    @property
    def _waits(self) -> Mask:
        """The copies that cannot join `required` before the row before them has."""
        waits = np.append(self.is_copy, False)
        waits[[u + 1 for u in self.required]] = False
        return waits[:-1]

    def at_most(self, sets: int) -> bool:
        """Whether no more sets than this fit the budget."""
        return self.count(sets + 1) <= sets

    def count(self, cap: int = 10**18) -> int:
        """How many sets fit the budget, whatever the matroid says, or `cap` if that is less."""
        waits = self._waits
        if not (self.priced or waits.any()):
            return count_sets(len(self.media), self.rank - len(self.required), cap)
        media = self.media[~waits[self.media]]
        media = media[np.argsort(self.costs[media], kind="stable")]
        units = np.bincount(self.original[self.media], minlength=self.size)[self.original[media]]
        return _count_purchases(self.costs[media], units, self.room(self.required), cap)


def _count_purchases(costs: Ints, units: Ints, budget: int, cap: int) -> int:
    """How many ways there are to buy up to `units` of each medium, or `cap`. The costs must rise.

    Each round makes the purchases with one unit more: of a later medium, or of the last again.
    """
    total, last, spare = 1, np.array([-1]), np.array([0])
    room = np.array([budget], costs.dtype)
    while len(last) and len(costs):
        first = last + (spare == 0)
        grown = np.maximum(np.searchsorted(costs, room, side="right") - first, 0)
        if (total := total + int(grown.sum())) >= cap:
            return cap
        added = np.repeat(first - np.cumsum(grown) + grown, grown) + np.arange(grown.sum())
        is_again = added == np.repeat(last, grown)
        spare = np.where(is_again, np.repeat(spare, grown), units[added]) - 1
        last, room = added, np.repeat(room, grown) - costs[added]
    return total


def _count(budget: int, cost: int, size: int) -> int:
    return budget // cost if cost else size


def joined(fixed: MediaSet, sets: Ints) -> Ints:
    """Each row of `sets`, after the media `fixed`."""
    if not fixed:
        return sets
    return np.hstack([np.broadcast_to(fixed, (len(sets), len(fixed))), sets])


def count_sets(size: int, budget: int, cap: int = 10**18) -> int:
    """How many sets have at most `budget` of `size` media, or `cap` if that is less."""
    total = term = 1
    for count in range(1, min(size, budget) + 1):
        term = term * (size - count + 1) // count
        if (total := total + term) >= cap:
            return cap
    return total
