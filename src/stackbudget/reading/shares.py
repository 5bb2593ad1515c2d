"""Reach in percent: the share of a customer, such as a segment, whom a medium reaches."""

import numpy as np
from numpy.typing import NDArray

from stackbudget.errors import warn
from stackbudget.reading.cells import Cells, Mark, convert, parse_number
from stackbudget.reading.edges import Edges
from stackbudget.reading.pairs import Pairs
from stackbudget.reading.text import quoted

Floats = NDArray[np.float64]


def shares_of(marks: NDArray[np.int8], cells: Cells) -> Floats:
    """A share for each mark: the next of `cells` for `Mark.SHARE`, and 1 for any other."""
    shares = np.ones(len(marks))
    shares[marks == Mark.SHARE] = convert(cells, parse_number, float)
    return shares


def warn_that_shares_are_not_applied(table: str) -> None:
    warn(
        f"{table}: has reach in percent, but here any share above 0 is an edge in full, as the "
        "chances are drawn. Shares are applied only to a table of rates, as in `solve --rates`"
    )


def warn_of_a_plain_1(table: str) -> None:
    """Among cells such as 15%, it may be 1% that has lost its sign."""
    warn(f"{table}: a plain 1 among percentages is read as 100%. Write 100% or 1% to be sure")


class Shares:
    """Gathers the share of each row that is an edge, for a caller who has rates to multiply."""

    def __init__(self) -> None:
        self._parts: list[tuple[Pairs, Floats]] = []

    def add(self, pairs: Pairs, shares: Floats | None) -> None:
        """Some edges. Without shares, they count in full."""
        self._parts.append((pairs, np.broadcast_to(1.0, len(pairs)) if shares is None else shares))

    def clear(self) -> None:
        """The numbers have turned out to be no shares, so every edge counts in full."""
        self._parts.clear()

    def of(self, pairs: Pairs, table: str, edges: Edges) -> Floats | float:
        """The share of each of these edges. One that was given several has the largest."""
        if not self._parts:
            return 1.0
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
