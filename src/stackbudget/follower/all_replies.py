"""Sums over every follower set: from a table in a small game, and with none in a large one."""

from collections.abc import Iterator

import numpy as np

from stackbudget.game.coverage import table_of, union
from stackbudget.game.matrices import BLOCK, Matrix, blocks, column_dots, compact, inner, scaled
from stackbudget.game.matroid import Matroid, count_sets, feasible_sets
from stackbudget.game.model import Floats, Game, Ints, Mask
from stackbudget.search import branching

_MOST_STEMS = 256


def all_replies(game: Game, budget: int) -> "Listed | Factored":
    size, customers = game.activation.shape
    small = count_sets(size, budget) * max(size, customers) <= branching.TABLE_ENTRIES
    return Listed(game, budget) if small else Factored(game, budget)


class Listed:
    """A row of P_F,v(y) − P_v(y) for each set of at most `budget` media."""

    def __init__(self, game: Game, budget: int) -> None:
        sets = table_of(feasible_sets(Matroid(len(game.media), budget)))
        fresh = union(game.activation, sets)
        self._alone = fresh.sum(axis=1)
        self._by_customer = (union(game.recapture, sets) - fresh).T.tocsr()

    def utilities(self, active: Floats) -> Floats:
        """g(a, y) for every set."""
        return np.asarray(self._alone + active @ self._by_customer)

    def mean_shift(self, weights: Floats) -> Floats:
        """Σ_y weights_y (P_F,v(y) − P_v(y)) for every customer."""
        return np.asarray(self._by_customer @ weights)


class Factored:
    """The same sums with nothing of size sets × customers.

    The empty set is first. Each other set is a stem and one later medium u, so that
    P(y) = P(stem) + p_u − P(stem) p_u, and a block of stems against all media is one product.
    """

    def __init__(self, game: Game, budget: int) -> None:
        size, customers = game.activation.shape
        self.count = count_sets(size, budget)
        self._matrices = compact(game.activation), compact(game.recapture)
        self._blocks: list[tuple[Ints, int, Mask]] = []
        for stems in feasible_sets(Matroid(size, budget), budget - 1) if budget else ():
            last = stems.max(axis=1, initial=-1)
            order = np.argsort(last, kind="stable")
            for block in blocks(len(stems), max(size, customers, BLOCK // _MOST_STEMS)):
                ends = last[order[block]]
                first = int(ends[0]) + 1
                later = ends[:, None] < np.arange(first, size)
                self._blocks.append((stems[order[block]], first, later))
        self._kept: dict[tuple[int, int], Matrix] = {}
        self._keep = count_sets(size, budget - 1) * customers <= 4 * BLOCK

    def utilities(self, active: Floats) -> Floats:
        values = np.zeros(self.count)
        for side, weights in enumerate((1 - active, active)):
            singles = self._matrices[side] @ weights
            for stems, first, later, where in self._parts(side):
                overlaps = inner(scaled(stems, weights), self._matrices[side][first:])
                values[where] += ((stems @ weights)[:, None] + singles[first:] - overlaps)[later]
        return values

    def mean_shift(self, weights: Floats) -> Floats:
        means = np.zeros((2, self._matrices[0].shape[1]))
        for side, matrix in enumerate(self._matrices):
            of_media = np.zeros(matrix.shape[0])
            for stems, first, later, where in self._parts(side):
                table = np.zeros(later.shape)
                table[later] = weights[where]
                of_media[first:] += table.sum(axis=0)
                overlaps = column_dots(stems, table @ matrix[first:])
                means[side] += table.sum(axis=1) @ stems - overlaps
            means[side] += of_media @ matrix
        return np.asarray(means[1] - means[0])

    def _parts(self, side: int) -> Iterator[tuple[Matrix, int, Mask, slice]]:
        start = 1
        for number, (stems, first, later) in enumerate(self._blocks):
            reached = self._kept.get((side, number))
            if reached is None:
                reached = union(self._matrices[side], stems)
                if self._keep:
                    self._kept[side, number] = reached
            end = start + int(np.count_nonzero(later))
            yield reached, first, later, slice(start, end)
            start = end
