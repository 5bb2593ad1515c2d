"""Game tables, in which each row has its own `p` and `p_f`."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from stackbudget.errors import InputError, warn
from stackbudget.reading import others, unused
from stackbudget.reading.cells import Batch, Mark, convert, parse_number
from stackbudget.reading.edges import (
    CHANCES,
    GAME,
    TIMES,
    ColumnChoice,
    Edges,
    with_columns,
)
from stackbudget.reading.pairs import Pairs
from stackbudget.reading.reach import read_edges
from stackbudget.reading.shares import Floats
from stackbudget.reading.table.schema import Schema
from stackbudget.reading.text import quoted


def game_table(
    columns: ColumnChoice | None,
    *,
    header: bool,
    needed: Collection[str] = CHANCES,
    timed: bool = False,
) -> Schema:
    """The columns of a game table. A study may need only one of the chances, and also times."""
    names = {**GAME.names} | ({"time": TIMES} if timed else {})
    schema = replace(GAME, names=names, optional=[name for name in CHANCES if name not in needed])
    return with_columns(schema, columns, header=header)


class Chances:
    """Gathers the chances of a table's rows, and finds the rows that repeat a pair."""

    def __init__(self, edges: Edges, names: Collection[str] = CHANCES) -> None:
        self._edges, self._names = edges, [name for name in CHANCES if name in names]
        self._parts: list[tuple[NDArray[np.int64], Pairs, Floats]] = []

    def read_edges(self, batches: Iterator[Batch], advice: str) -> Iterator[tuple[Batch, Pairs]]:
        """The rows that are edges, with their pairs. `advice` is for one who gave a wide table."""
        first = next(batches)
        self.table, self._unit = first.name, first.unit
        if "id" in first.cells:
            cause = "is a wide table of reach, which has no probabilities"
            raise InputError(f"{first.name}: {cause}. {advice}")
        batches = chain([first], batches)
        if "p" in first.cells:
            yield from self._rows_with_a_chance(batches, first)
            return
        # By itself, p_f does not say who is reached. So this is an edge list like any other.
        for batch, pairs in read_edges(batches, self._edges):
            self._gather(batch, pairs)
            yield batch, pairs

    def _gather(self, batch: Batch, pairs: Pairs) -> Floats:
        values = np.stack([batch.probabilities(name) for name in self._names])
        self._parts.append((batch.lines, pairs, values))
        return values

    def _rows_with_a_chance(
        self, batches: Iterator[Batch], first: Batch
    ) -> Iterator[tuple[Batch, Pairs]]:
        """A row of zeros names a medium and a customer, but does not link them."""
        columns, doubted = others.columns_of(first), set()
        unread = [name for name in CHANCES if name in first.cells and name not in self._names]
        for batch in batches:
            pairs = self._edges.encode(batch)
            values = self._gather(batch, pairs)
            is_edge = values.max(axis=0) > 0
            for name in unread:  # It may hold anything. All that matters is where it has a 0.
                cells = batch.cells[name][~is_edge]
                is_edge[~is_edge] = convert(cells, parse_number, float) != 0
            for column in columns:
                column.look_at(batch)
                if column.says_reach or others.SPEAKS_OF_REACH.search(column.header):
                    kinds = set(np.unique(batch.marks(column.at)[values[0] > 0]).tolist())
                    if Mark.NO in kinds or column.may_say_how_many_are_reached(kinds):
                        doubted.add(column.header)
            if not is_edge.all():
                batch, pairs = batch.take(np.flatnonzero(is_edge)), pairs[is_edge]
            if len(pairs):
                self._edges.links.add(pairs)
                yield batch, pairs
        for header in sorted(doubted):
            cause = "as p and p_f say who is reached. They are not multiplied by it"
            warn(f"{self.table}: {quoted(header)} is passed over, {cause}")
        others.warn_of_other_media(self.table, columns, self._edges.media.codes)
        unused.note(
            self.table, [first.headers[name] for name in unread] + others.headers_of(columns)
        )

    def by_pair(self) -> tuple[Pairs, dict[str, Floats]]:
        """Once all is read: each pair that has a row, in rising order, and its chances."""
        lines, pairs, values = (np.hstack(part) for part in zip(*self._parts, strict=True))
        self._parts.clear()
        table = Batch(self.table, lines, {}, self._unit)
        order = np.argsort(pairs, kind="stable")
        is_repeat = np.diff(pairs[order], prepend=-1) == 0
        later = np.flatnonzero(is_repeat)
        later = later[np.argsort(order[later])]
        earlier, repeats = order[later - 1], order[later]
        for at in np.flatnonzero((values[:, earlier] != values[:, repeats]).any(axis=0))[:1]:
            u, v = self._edges.names_of(pairs[repeats[at]])
            raise table.fault(
                repeats[at],
                f"the edge of medium {quoted(u)} and customer {quoted(v)} is given twice with "
                f"different values, here and on {table.place(earlier[at])}",
            )
        if len(repeats):
            table.warn_of_repeats(repeats[0], earlier[0], len(repeats))
        once = order[~is_repeat]
        return pairs[once], dict(zip(self._names, values[:, once], strict=True))

    def of(self, pairs: Pairs) -> dict[str, Floats]:
        """In place of `by_pair`: the chances of some of the pairs."""
        listed, chances = self.by_pair()
        return {name: values[np.searchsorted(listed, pairs)] for name, values in chances.items()}
