"""Who reaches whom: the edges of an edge list, or of a wide table."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from stackbudget.errors import InputError, warn
from stackbudget.reading import others, unused
from stackbudget.reading.cells import OTHERS, Batch, Mark
from stackbudget.reading.edges import GAME, Edges
from stackbudget.reading.others import Column
from stackbudget.reading.pairs import Pairs, PairSet
from stackbudget.reading.shares import (
    Shares,
    shares_of,
    warn_of_a_plain_1,
    warn_that_shares_are_not_applied,
)
from stackbudget.reading.table.schema import IDS, header_key, match
from stackbudget.reading.table.sieve import Notes
from stackbudget.reading.text import quoted
from stackbudget.reading.wide_reach import read_wide

_COUNTS = re.compile(r"(?i)impr|exposure")
_IN_THOUSANDS = re.compile(r"(?i)[(\[].*(000|thousand|million|\b(k|m[mn]?)\b)")
_SHARE = "share"
"""The key in `Batch.cells` of each row's share, once its column has shown one."""

Rows = tuple[Batch, Pairs]


def read_edges(
    batches: Iterator[Batch],
    edges: Edges,
    media: Collection[str] = (),
    shares: Shares | None = None,
) -> Iterator[Rows]:
    """The rows that are edges, with their pairs, which are also added to `edges.links`.

    `edges` also numbers the ids that have no edge. `media` are those of a rates table, if there is
    one. They show how a wide table is turned. Reach in percent goes to `shares`, or without them
    gets a warning. The rows may come in any order.
    """
    first, count = next(batches), 0
    batches = chain([first], batches)
    given = batches, edges, media, shares
    parts = [read_wide(*given)] if "id" in first.cells else _long(first, *given)
    for batch, pairs in parts:
        if len(pairs):
            count += len(pairs)
            edges.links.add(pairs)
            yield batch, pairs
    if not count:
        raise InputError(f"{first.name}: nobody is marked as reached, so there is no edge")


def _long(
    first: Batch,
    batches: Iterator[Batch],
    edges: Edges,
    media: Collection[str],
    shares: Shares | None,
) -> Iterator[Rows]:
    """Leave out the rows that say "not reached", and warn of columns that may say so."""
    columns = others.columns_of(first)
    passed_over = [column for column in columns if not column.says_reach]
    reached = _Reached([column for column in columns if column.says_reach], shares)
    rows = 0
    for batch in batches:
        pairs = edges.encode(batch)
        rows += len(pairs)
        for column in passed_over:
            column.look_at(batch)
        yield reached.sure_edges(batch, pairs) if reached.columns else (batch, pairs)
    if not columns:
        return

    # A list of every pair is a wide table made long, so some column must say who is reached.
    shape = len(edges.customers.codes), len(edges.media.codes)
    if has_every_pair := rows >= shape[0] * shape[1]:  # But some of the rows may be repeats.
        is_listed = np.zeros(shape, bool)
        edges.links.tick(is_listed)
        reached.held_back.tick(is_listed)
        has_every_pair = bool(is_listed.all())
    yield from reached.late_edges(has_every_pair)
    reached.warn(first, has_every_pair)
    is_explained = reached.columns or "p" in match(first.other_headers, GAME)
    reaches_all = has_every_pair and min(shape) > 1 and not is_explained
    _doubt_columns(first.name, passed_over, {*edges.media.codes, *media}, reaches_all)
    unused.note(first.name, others.headers_of(passed_over))


class _Count:
    """How many rows are of some kind, and where the first is."""

    def __init__(self) -> None:
        self.count, self.first = 0, ""

    def add(self, batch: Batch, is_one: NDArray[np.bool_]) -> None:
        if is_one.any():
            self.first = self.first or batch.place(int(is_one.argmax()))
            self.count += int(np.count_nonzero(is_one))

    def are(self, what: str) -> str:
        rows = "1 row is" if self.count == 1 else f"{self.count:,} rows are"
        return f"{rows} {what}, first on {self.first}"


class _Reached:
    """Applies an edge list's columns such as `reached`.

    A row that says no is no edge. A *gap* is a blank or NA. It too means no, if its column has only
    gaps and marks of yes and the list holds every pair, or if its column holds shares. That is
    known only at the end, so rows with a gap in such a column wait until then.
    """

    def __init__(self, columns: Sequence[Column], shares: Shares | None) -> None:
        self.columns, self._shares = columns, shares
        self._for_shares = _column_for_shares(columns)
        self.held_back = PairSet()
        """The pairs of the rows that say no, and of those that wait."""
        self._waiting: list[tuple[Batch, Pairs, NDArray[np.bool_]]] = []  # With each row's gaps.
        self._say_no, self._gaps, self._notes = _Count(), [_Count() for _ in columns], Notes()

    def sure_edges(self, batch: Batch, pairs: Pairs) -> Rows:
        marks = np.stack([column.look_at(batch) for column in self.columns])
        says_no = np.asarray((marks == Mark.NO).any(axis=0))
        gaps = (marks <= Mark.MISSING) & ~says_no
        self._say_no.add(batch, says_no)
        for at, column in enumerate(self.columns):
            self._gaps[at].add(batch, gaps[at])
            cause = f"{quoted(column.header)} is neither a mark nor a number, so it counts as yes"
            for row in np.flatnonzero(marks[at] == Mark.TEXT).tolist():
                batch.other_text(row, column.at)  # Refuses a broken cell.
                self._notes.add(cause, batch.lines[row])
            if self._shares and self._holds_shares(column):
                cells = batch.cells[OTHERS][marks[at] == Mark.SHARE, column.at]
                batch = replace(batch, cells=batch.cells | {_SHARE: shares_of(marks[at], cells)})
        may_mean_no = [
            column.holds() or column.holds(Mark.YES) or self._may_hold_shares(column)
            for column in self.columns
        ]
        waits = gaps[may_mean_no].sum(axis=0) > 0
        if not (is_held_back := says_no | waits).any():
            return self._noted(batch, pairs)
        self.held_back.add(pairs[is_held_back])
        # The ids and the marks have been read, and would only take up memory.
        batch = replace(
            batch, cells={c: v for c, v in batch.cells.items() if c not in (*IDS, OTHERS)}
        )
        if waits.any():
            self._waiting.append((*_where(waits, batch, pairs), gaps[:, waits]))
        return self._noted(*_where(~is_held_back, batch, pairs))

    def _noted(self, batch: Batch, pairs: Pairs) -> Rows:
        """Rows that are edges, once their shares are kept."""
        if self._shares:
            self._shares.add(pairs, batch.cells.get(_SHARE))
        return batch, pairs

    def _may_hold_shares(self, column: Column) -> bool:
        return column is self._for_shares and not column.no_share

    def _holds_shares(self, column: Column) -> bool:
        return self._may_hold_shares(column) and Mark.SHARE in column.kinds

    def late_edges(self, has_every_pair: bool) -> Iterator[Rows]:
        means_no = [
            self._holds_shares(column) or (has_every_pair and column.holds(Mark.YES))
            for column in self.columns
        ]
        for batch, pairs, gaps in self._waiting:
            yield self._noted(*_where(gaps[means_no].sum(axis=0) == 0, batch, pairs))
        if self._shares and not any(map(self._holds_shares, self.columns)):
            self._shares.clear()

    def warn(self, table: Batch, has_every_pair: bool) -> None:
        self._notes.warn(table.name, table.unit)
        if self._say_no.count:
            warn(f"{table.name}: " + self._say_no.are('left out for saying "not reached"'))
        for column, gaps in zip(self.columns, self._gaps, strict=True):
            subject = f"{table.name}: the column {quoted(column.header)}"
            left_out = f"So {gaps.are('read as not reached for a blank or NA')}"
            if gaps.count and self._holds_shares(column):
                warn(f"{subject} holds shares. {left_out}")
            elif gaps.count and has_every_pair and column.holds(Mark.YES):
                warn(f"{subject} has only marks of yes, and the table lists every pair. {left_out}")
            elif gaps.count:
                warn(
                    f"{subject} has blanks, which count as reached: {gaps.are('blank or NA')}. "
                    "Write 0 or no where they are not reached"
                )
            if column.holds_1_and_2 and not _COUNTS.search(column.header):
                warn(
                    f"{subject} holds 1 and 2, which look like codes for yes and no, but both "
                    "count as reached. Write 0 or no for those who are not"
                )
            elif not self._holds_shares(column):
                _doubt_percentages(table.name, column)
            elif self._shares is None:
                warn_that_shares_are_not_applied(table.name)
            elif "%" in column.header and not column.has_percent_signs:
                warn(f"{subject} has no % in its cells, so 0.8 is read as 80%, and not as 0.8%")
            elif column.has_a_plain_1 and column.has_percent_signs:
                warn_of_a_plain_1(table.name)


def _column_for_shares(columns: Sequence[Column]) -> Column | None:
    """The one column of reach whose numbers may be shares. Impressions, say, are counts."""
    fitting = [
        c for c in columns if not (_COUNTS.search(c.header) or _IN_THOUSANDS.search(c.header))
    ]
    return min(fitting, key=lambda column: header_key(column.header) != "reached", default=None)


def _where(is_wanted: NDArray[np.bool_], batch: Batch, pairs: Pairs) -> Rows:
    return batch.take(np.flatnonzero(is_wanted)), pairs[is_wanted]


def _doubt_columns(
    table: str, columns: Sequence[Column], media: Collection[str], reaches_all: bool
) -> None:
    """Warn of the unused columns that may say who is reached, each for its likeliest cause."""
    doubted = others.warn_of_other_media(table, columns, media)
    rest = [c for c in columns if c not in doubted and not _doubt_percentages(table, c)]
    effect = ", so every medium reaches everyone, as the table lists every pair" * reaches_all
    ending = f" passed over{effect}. If such a column says who was reached, call it 'reached'"
    marks = [column for column in rest if column.holds(Mark.NO, Mark.YES)]
    what = "only marks of yes and no, but"
    others.warn_of(table, marks, f"holds {what} is", f"hold {what} are", ending)
    if reaches_all:
        varied = [column for column in rest if column.varies and column not in marks]
        others.warn_of(table, varied, "varies, but is", "vary, but are", ending)


def _doubt_percentages(table: str, column: Column) -> bool:
    if is_doubted := column.may_say_how_many_are_reached(column.kinds):
        why = f", as {column.no_share} is no share" if column.no_share else ""
        warn(
            f"{table}: the column {quoted(column.header)} has numbers that are not applied{why}. "
            "So a customer is reached in full or not at all. For reach in percent, have one "
            "column 'reached', and write each of its numbers as 80% or 0.8"
        )
    return is_doubted
