"""Sums over every follower set: from a table in a small game, and with none in a large one."""

from collections.abc import Iterator

import numpy as np

from stackbudget.game.choices import Choices
from stackbudget.game.coverage import table_of, union
from stackbudget.game.matrices import BLOCK, Matrix, blocks, column_dots, compact, inner, scaled
from stackbudget.game.model import Floats, Game, Ints, Mask
from stackbudget.search import clock
from stackbudget.search import sets as set_search

_MOST_STEMS = 256


def all_replies(game: Game, values: Floats, choices: Choices) -> "Listed | Factored":
    """What Approx needs of all his sets, in the form that suits their number."""
    most = set_search.TABLE_ENTRIES // max(game.activation.shape)
    return (Listed if choices.at_most(most) else Factored)(game, values, choices)


class Listed:
    """A row of P_F,v(y) − P_v(y) for each set that the follower may buy."""

    def __init__(self, game: Game, values: Floats, choices: Choices) -> None:
        sets = table_of(choices.levels())
        fresh = union(game.activation, sets)
        self._values, self._alone = values, fresh @ values
        self._by_customer = (union(game.recapture, sets) - fresh).T.tocsr()

    def utilities(self, active: Floats) -> Floats:
        """g(a, y) for every set."""
        return np.asarray(self._alone + (active * self._values) @ self._by_customer)

    def mean_shift(self, weights: Floats) -> Floats:
        """Σ_y weights_y (P_F,v(y) − P_v(y)) for every customer."""
        return np.asarray(self._by_customer @ weights)


class Factored:
    """The same sums with nothing of size sets × customers.

    The empty set is first. Each other set is a stem and one later medium u, so that
    P(y) = P(stem) + p_u − P(stem) p_u, and a block of stems against all media is one product.
    """

    def __init__(self, game: Game, values: Floats, choices: Choices) -> None:
        size, customers = game.activation.shape
        self._values, self._matrices = values, (compact(game.activation), compact(game.recapture))
        self._blocks: list[tuple[Ints, int, Mask]] = []
        for stems in choices.levels(choices.rank - 1) if choices.rank else ():
            stems = stems[np.argsort(stems.max(axis=1, initial=-1), kind="stable")]
            for block in blocks(len(stems), max(size, customers, BLOCK // _MOST_STEMS)):
                later = choices.later(stems[block])
                grows, first = later.any(axis=1), int(later.any(axis=0).argmax())
                if grows.any():
                    self._blocks.append((stems[block][grows], first, later[grows, first:]))
        self.count = 1 + sum(int(np.count_nonzero(later)) for *_, later in self._blocks)
        self._kept: dict[tuple[int, int], Matrix] = {}
        self._keep = sum(len(stems) for stems, *_ in self._blocks) * customers <= 4 * BLOCK

    def utilities(self, active: Floats) -> Floats:
        fresh, taken = self.won(active)
        return np.add(fresh, taken, out=fresh)

    def won(self, active: Floats) -> tuple[Floats, Floats]:
        """The two parts of g for every set: his fresh customers, and what he takes from her."""
        won = np.zeros(self.count), np.zeros(self.count)
        clock.spend(100_000 + self.count * (20 + len(active) / 5))
        for side, weights in enumerate(np.array([1 - active, active]) * self._values):
            singles = self._matrices[side] @ weights
            for stems, first, later, where in self._parts(side):
                overlaps = inner(scaled(stems, weights), self._matrices[side][first:])
                won[side][where] = ((stems @ weights)[:, None] + singles[first:] - overlaps)[later]
        return won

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
        """Each block's reach by p (side 0) or p_F (side 1), and its place among all sets."""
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
