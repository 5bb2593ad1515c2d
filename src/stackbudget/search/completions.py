"""Listing the sets whose quadratic bound reaches a floor, at a cost free of the customers."""

from collections.abc import Iterator

import numpy as np

from stackbudget.game.choices import Choices, joined
from stackbudget.game.matrices import blocks
from stackbudget.game.model import Floats, Ints, MediaSet
from stackbudget.search.bounds import Quadratic
from stackbudget.search.shortlist import Shortlist

_GAINS_AT_ONCE = 2**16
_SETS_AT_ONCE = 256


class Completions:
    """Many partial sets grow at once, each by later media, while `found`'s floor may rise."""

    def __init__(
        self,
        model: Quadratic,
        base: float,
        found: Shortlist,
        choices: Choices,
        fixed: MediaSet,
        free: Ints,
    ) -> None:
        self.model, self.base, self.found = model, base, found
        self.choices, self.fixed, self.free = choices, fixed, free
        self.count = len(free)
        self.overlap = np.where(np.tri(self.count, dtype=bool), np.inf, model.overlap)
        self.costs = choices.shares[free]
        self.room = choices.room(fixed) / max(1, choices.budget) + 1e-12

    def of_sizes(self, sizes: range) -> Iterator[tuple[Ints, float]]:
        """Blocks of sets, each with the work that it took. An empty one is a chance to stop."""
        largest = min(sizes[-1], self.count)
        penalties = self.model.penalties(largest)
        empty, value = np.zeros((1, 0), dtype=np.intp), np.array([self.base + self.model.constant])
        for size in range(largest, sizes[0] - 1, -1):
            yield from self._grow(empty, value, self.model.linear[None], penalties[:size])

    def _grow(
        self, sets: Ints, values: Floats, gains: Floats, penalties: Floats
    ) -> Iterator[tuple[Ints, float]]:
        """Each set lacks one medium for each row of `penalties`. A used one has the gain −inf."""
        missing = len(penalties)
        yield sets[:0], 2e4 + 4 * missing * gains.size
        scores = gains - penalties[-1]
        if self.choices.priced:
            room = self.room - self.costs[sets].sum(axis=1)
            scores[self.costs + (missing - 1) * self.costs.min() > room[:, None]] = -np.inf
        best = _best_sums(scores, missing)
        if self.choices.priced and missing > 1:
            # Within the budget, Σ scores ≤ rate × room + Σ (scores − rate × costs).
            rate = self.choices.rate(scores, self.free, room)[:, None]
            charged = _best_sums(scores - rate * self.costs, missing) + rate * room[:, None]
            best = np.minimum(best, charged)
        needed = np.maximum(self.found.floor - values, -1e300)
        parent, medium = np.nonzero(best >= needed[:, None])
        bounds = values[parent] + best[parent, medium]
        order = np.argsort(-bounds)
        cut = (self.count, _GAINS_AT_ONCE) if missing > 1 else (1, _SETS_AT_ONCE)
        for block in blocks(len(order), *cut):
            live = order[block][bounds[order[block]] >= self.found.floor]
            if not len(live):
                return
            grown = np.column_stack([sets[parent[live]], medium[live]])
            allowed = self.choices.allows(joined(self.fixed, self.free[grown]))
            grown, old, new = grown[allowed], parent[live[allowed]], medium[live[allowed]]
            if missing == 1:
                yield grown, 2e4
            else:
                total, rest = values[old] + gains[old, new], gains[old] - self.overlap[new]
                yield from self._grow(grown, total, rest, penalties[:-1])


def _best_sums(scores: Floats, count: int) -> Floats:
    """In each row, the best sum of `count` scores that starts at each medium."""
    best = scores
    for _ in range(count - 1):
        later = np.maximum.accumulate(best[:, :0:-1], axis=1)[:, ::-1]
        best = scores[:, : later.shape[1]] + later
    return best
