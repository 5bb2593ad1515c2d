"""A table of all his purchases, against which many plans of hers are scored at once."""

from collections.abc import Iterator, Sequence

import numpy as np

from stackbudget.game.choices import Choices
from stackbudget.game.coverage import reach
from stackbudget.game.matrices import blocks
from stackbudget.game.model import Floats, Game, Ints
from stackbudget.game.utilities import Utilities
from stackbudget.search import clock

MOST_ENTRIES = 2**23
"""Sets × customers. The table then takes 130 MB."""


class Listing:
    """A row for each purchase that fits his budget, the empty one too, cheapest first.

    It does not keep which media each row holds, as with units those lists would be the larger part.
    """

    @staticmethod
    def fits(game: Game, choices: Choices) -> bool:
        """Whether his purchases are few enough to list."""
        return choices.at_most(MOST_ENTRIES // max(len(game.customers), 8))

    def __init__(self, game: Game, values: Floats, choices: Choices, costs: Sequence[int]) -> None:
        """`costs` are those of each medium, in the unit that `self.costs` is to have."""
        count = choices.count()
        reached = np.zeros((2, count, len(values)))  # by p, and by p_F
        spent = np.zeros(count, dtype=choices.costs.dtype)
        paid = np.zeros(count, dtype=np.int64 if sum(costs) < 2**62 else object)
        start, end = 0, 1
        for u in choices.media.tolist():
            clock.check()
            # A medium joins any purchase so far, and a further unit only those with the one before.
            start = start if choices.is_copy[u] else 0
            stems = start + np.flatnonzero(spent[start:end] <= choices.budget - choices.costs[u])
            start, end = end, end + len(stems)
            spent[start:end], paid[start:end] = (
                spent[stems] + choices.costs[u],
                paid[stems] + costs[u],
            )
            for side, matrix in zip(reached, (game.activation, game.recapture), strict=True):
                side[start:end] = side[stems] + reach(matrix, (u,)) * (1 - side[stems])
        order = np.argsort(paid, kind="stable")
        self.costs: Ints = paid[order]
        against = Utilities(values, *reached)
        # With a row for each customer, a product runs along the long side, which is quicker.
        self._kept = np.ascontiguousarray(against.kept()[order].T)
        self._shift = np.ascontiguousarray(against.shift()[order].T)
        self._unopposed = against.unopposed()[order]

    def utilities(self, active: Floats) -> Iterator[tuple[Floats, Floats]]:
        """f and g for one block of plans after another: a row for each, by his purchases."""
        for at in blocks(len(active), len(self.costs), 2**19):
            clock.check()
            f, g = active[at] @ self._kept, active[at] @ self._shift
            g += self._unopposed
            clock.spend(50_000 + f.size * (active.shape[1] / 10 + 15))
            yield f, g
