"""Reach in percent: the share of a customer, such as a segment, whom a medium reaches."""

import numpy as np
from numpy.typing import NDArray

from stackbudget.errors import warn
from stackbudget.reading.cells import Cells, convert, parse_number
from stackbudget.reading.edges import Edges
from stackbudget.reading.pairs import Pairs
from stackbudget.reading.text import quoted

Floats = NDArray[np.float64]


def warn_that_shares_are_not_applied(table: str) -> None:
    warn(
        f"{table}: has reach in percent, but here any share above 0 is an edge in full, as the "
        "chances are drawn. Shares are applied only to a table of rates, as in `solve --rates`"
    )


class Shares:
    """Gathers the share of each row that is an edge, for a caller who has rates to multiply."""

    def __init__(self) -> None:
        self._parts: list[tuple[Pairs, Floats]] = []

    def add(self, pairs: Pairs, has_share: NDArray[np.bool_], cells: Cells) -> None:
        """Some edges. `cells` are the shares of those that have one; the others count in full."""
        shares = np.broadcast_to(1.0, len(pairs))  # This takes no memory.
        if len(cells):
            shares = shares.copy()
            shares[has_share] = convert(cells, parse_number, float)
        self._parts.append((pairs, shares))

    def clear(self) -> None:
        """The numbers have turned out to be no shares, so every edge counts in full."""
        self._parts.clear()

    def of(self, pairs: Pairs, table: str, edges: Edges) -> Floats:
        """The share of each of these edges. One that was given several has the largest."""
        if not self._parts:
            return np.ones(len(pairs))
        listed, shares = map(np.concatenate, zip(*self._parts, strict=True))
        order = np.lexsort((-shares, listed))
        listed, shares = listed[order], shares[order]
        clashes = np.flatnonzero((listed[1:] == listed[:-1]) & (shares[1:] != shares[:-1]))
        for at in clashes[:1]:
            u, v = map(quoted, edges.names_of(listed[at]))
            others = len(np.unique(listed[clashes])) - 1
            warn(
                f"{table}: medium {u} reaches both {100 * shares[at]:g}% and "
                f"{100 * shares[at + 1]:g}% of customer {v}, and the largest share counts"
                + (f" (also for {others:,} more)" if others else "")
            )
        return np.asarray(shares[np.searchsorted(listed, pairs)])
