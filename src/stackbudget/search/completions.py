"""Listing the sets that complete a node and reach a floor: many partial sets grow at once.

Two bounds prune them. The quadratic one costs nothing per customer, but is as loose for the last
medium as for the first. In a dense game, the sets that pass it are then scored exactly, and a
tangent bounds only what they still lack.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from stackbudget.game.choices import Choices, joined
from stackbudget.game.coverage import coverage
from stackbudget.game.matrices import blocks, row_width, top_sum
from stackbudget.game.model import Floats, Ints, MediaSet
from stackbudget.search.bounds import Quadratic, Rows, Tangent
from stackbudget.search.shortlist import Shortlist

MANY_MEDIA = 300
"""With more, the quadratic bound costs more than it saves, where the exact one can be had."""

_ENTRIES_AT_ONCE = 2**17


class Partial(NamedTuple):
    """Sets of one size, as positions in the node's free media. Each grows by later ones only."""

    sets: Ints
    media: Ints
    """Those that any of the sets may still take."""
    values: Floats
    gains: Floats
    """These two are the quadratic bound's. A medium that is not later has the gain −inf."""
    parents: Ints
    left: Floats
    """A row for each parent: the customers' weights times the chance that it misses them."""


class Block(NamedTuple):
    """Whole sets with their values, and the work since the last block. It may be empty."""

    sets: Ints
    values: Floats
    work: float


class Completions:
    def __init__(
        self,
        rows: Rows,
        weights: Floats,
        base: float,
        found: Shortlist,
        choices: Choices,
        fixed: MediaSet,
        free: Ints,
    ) -> None:
        self.rows, self.weights, self.base, self.found = rows, weights, base, found
        self.choices, self.fixed, self.free = choices, fixed, free
        self.costs = choices.shares[free]
        self.room = choices.share_left(fixed) + 1e-12
        self.even = choices.fractions(fixed, free, spread=2)[free]
        self.tangents: dict[float, Tangent] = {}

    def blocks(self, sizes: range, shares: Floats) -> Iterator[Block]:
        """The sets of these sizes, likeliest size first, while `found`'s floor may rise."""
        count, self.picks = len(self.free), sizes[-1]
        self.exact = self.picks > 2 and not sparse.issparse(self.rows.p)
        if self.exact and count > MANY_MEDIA:
            model = Quadratic(1e300, np.zeros(count), np.zeros((count, count)))
            self.penalties = np.zeros((self.picks, count))
        else:
            model = self.rows.quadratic(self.weights, self.picks, shares)
            self.penalties = model.penalties(self.picks)
        self.overlap = model.overlap
        root = Partial(
            sets=np.zeros((1, 0), dtype=np.intp),
            media=np.arange(count),
            values=np.array([self.base + model.constant]),
            gains=model.linear[None],
            parents=np.zeros(1, dtype=np.intp),
            left=self.weights[None],
        )
        for size in sorted(sizes, key=lambda size: abs(size - shares.sum())):
            yield from self._grow(root, size)

    def _grow(self, partial: Partial, missing: int) -> Iterator[Block]:
        sets, media, values, gains, parents, left = partial
        if len(media) < missing:
            return
        floor, work = max(self.found.floor, -1e300), 1e5 + 6 * missing * gains.size
        scores = gains - self.penalties[missing - 1, media]
        bounds, through = self._bounds(sets, media, values, scores, missing)
        if self.exact and len(live := np.flatnonzero(bounds.max(axis=1) >= floor)):
            kept = np.flatnonzero(through[live].max(axis=0) >= floor)
            sets, values, left, media = sets[live], values[live], left[parents[live]], media[kept]
            gains, bounds = gains[live][:, kept], bounds[live][:, kept]
            if sets.shape[1]:
                left *= 1 - self.rows.p[sets[:, -1]]
            constants, scores = self._exactly(left, media, missing, sets.shape[1])
            scores[gains == -np.inf] = -np.inf
            exact, through = self._bounds(sets, media, constants, scores, missing)
            bounds = exact if missing == 1 else np.minimum(bounds, exact)
            work += 2e5 + len(self.weights) * (len(media) + len(live) * (6 + len(media) / 12))
        yield Block(sets[:0], values[:0], work)

        parent, column = np.nonzero(bounds >= floor)
        bounds = bounds[parent, column]
        order = np.argsort(-bounds)
        width = len(media) + self.exact * len(self.weights) // 2 if missing > 1 else 2**9
        for block in blocks(len(order), width, _ENTRIES_AT_ONCE):
            live = order[block][bounds[order[block]] >= self.found.floor]
            if not len(live):
                return
            grown = np.column_stack([sets[parent[live]], media[column[live]]])
            allowed = self.choices.allows(joined(self.fixed, self.free[grown]))
            grown, live = grown[allowed], live[allowed]
            old, new = parent[live], grown[:, -1]
            if missing > 1:
                usable = (through[old] >= self.found.floor) & (media > new[:, None])
                kept = np.flatnonzero(usable.any(axis=0))
                rest = gains[old][:, kept] - self.overlap[new[:, None], media[kept]]
                rest[~usable[:, kept]] = -np.inf
                total = values[old] + gains[old, column[live]]
                children = Partial(grown, media[kept], total, rest, old, left)
                yield from self._grow(children, missing - 1)
            elif self.exact or self.picks <= 2:  # the bound is the value
                yield Block(grown, bounds[live], 2e4)
            else:
                work = 2 * grown.size * row_width(self.rows.p, self.picks)
                yield Block(grown, self.base + coverage(self.rows.p, grown, self.weights), work)

    def _exactly(
        self, left: Floats, media: Ints, missing: int, taken: int
    ) -> tuple[Floats, Floats]:
        """Each set's value with a tangent's constant, and the scores of `media`."""
        values = self.base + self.weights.sum() - left.sum(axis=1)
        if missing == 1:
            return values, left @ self.rows.p[media].T
        # Aim at the share of the budget that is left, but roughly, so that few tangents are made.
        part = 2 ** (round(2 * np.log2(missing / (missing + taken))) / 2)
        if part not in self.tangents:
            self.tangents[part] = self.rows.tangent(part * self.even)
        constants, scores = self.rows.linear(left, missing, self.tangents[part], media)
        return values + constants, scores

    def _bounds(
        self, sets: Ints, media: Ints, values: Floats, scores: Floats, count: int
    ) -> tuple[Floats, Floats]:
        """Bounds on each set's value plus `count` scores that start with, or hold, each medium."""
        if not self.choices.priced:
            return _sums(values[:, None], scores, count)
        room, costs = self.room - self.costs[sets].sum(axis=1, keepdims=True), self.costs[media]
        scores = np.where(costs + (count - 1) * costs.min(initial=1) > room, -np.inf, scores)
        counted = _sums(values[:, None], scores, count)
        if count == 1:
            return counted
        # Within the budget, Σ scores ≤ rate × room + Σ (scores − rate × costs).
        rate = self.choices.rate(scores, self.free[media], room[:, 0])[:, None]
        charged = _sums(values[:, None] + rate * room, scores - rate * costs, count)
        return np.minimum(counted[0], charged[0]), np.minimum(counted[1], charged[1])


def _sums(values: Floats, scores: Floats, count: int) -> tuple[Floats, Floats]:
    """In each row, the best sum of `count` scores that starts at each medium, and that holds it."""
    best = scores
    for _ in range(count - 1):
        later = np.full_like(best, -np.inf)
        later[:, :-1] = np.maximum.accumulate(best[:, :0:-1], axis=1)[:, ::-1]
        best = scores + later
    others = top_sum(scores, count - 1)[:, None] if count > 1 else 0
    return values + best, values + others + scores
