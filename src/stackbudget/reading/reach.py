"""Who reaches whom: the edges of an edge list, or of a wide table of marks."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from stackbudget.errors import InputError, warn
from stackbudget.reading.cells import Batch, Ids, Mark, pack
from stackbudget.reading.edges import ID_COLUMNS, Edges
from stackbudget.reading.ids import is_total, tidy
from stackbudget.reading.table.schema import FOR_PERCENTAGES, ONLY_MARKS, match, says_reach
from stackbudget.reading.table.sieve import TOTAL, Notes
from stackbudget.reading.text import quoted

Pairs = NDArray[np.int64]

_NOT_A_MEDIUM = "Take out columns of notes, and move weights or sizes to a table of values"
_NAME_COLUMNS = "If it is a list of pairs, name its columns with --columns (columns: in a config)"
SPEAKS_OF_REACH = re.compile(r"(?i)(?<![a-z])(reach|coverage)")
_A_RATE_OR_NO_NAME = re.compile(r"(?i)p([\W_].*|f)?|[0-9]+")


def read_edges(
    batches: Iterator[Batch], edges: Edges, media: Collection[str] = ()
) -> Iterator[tuple[Batch, Pairs]]:
    """The rows that are edges, with their pairs. `edges` also numbers the ids that have none.

    `media` are those of a rates table, if there is one. They show how a wide table is turned.
    """
    first, count = next(batches), 0
    batches = chain([first], batches)
    parts = [_wide(batches, edges, media)] if "id" in first.cells else _long(batches, edges)
    for batch, pairs in parts:
        if len(pairs):
            count += len(pairs)
            yield batch, pairs
    if not count:
        raise InputError(f"{first.name}: nobody is marked as reached, so there is no edge")


def _long(batches: Iterable[Batch], edges: Edges) -> Iterator[tuple[Batch, Pairs]]:
    """Leave out the rows that say "not reached", and warn of columns that may say so."""
    notes, dropped, first_dropped = Notes(), 0, ""
    seen: dict[int, set[int]] = {}  # The kinds of `Mark` in each of the other columns.
    for batch in batches:
        pairs, is_edge = edges.encode(batch), np.ones(len(batch.lines), bool)
        for at, header in enumerate(batch.other_headers):
            kinds = seen.setdefault(at, set())
            if not says_reach(header) and max(kinds, default=0) > Mark.YES:
                continue
            kinds.update(np.unique(marks := batch.marks(at)).tolist())
            if says_reach(header):
                is_edge &= marks != Mark.NO
                cause = f"{quoted(header)} is neither a mark nor a number, so the row is an edge"
                for row in np.flatnonzero(marks == Mark.TEXT).tolist():
                    batch.other_text(row, at)  # Refuses a broken cell.
                    notes.add(cause, batch.lines[row])
        if not is_edge.all():
            first_dropped = first_dropped or batch.place(int(is_edge.argmin()))
            dropped += int(np.count_nonzero(~is_edge))
            batch, pairs = batch.take(np.flatnonzero(is_edge)), pairs[is_edge]
        yield batch, pairs
    notes.warn(batch.name, batch.unit)
    if dropped:
        rows = "1 row is" if dropped == 1 else f"{dropped:,} rows are"
        warn(f'{batch.name}: {rows} left out for saying "not reached", first on {first_dropped}')
    for at, kinds in seen.items():
        header = batch.other_headers[at]
        column = f"{batch.name}: the column {quoted(header)}"
        if says_reach(header) and kinds == {Mark.BLANK, Mark.YES}:
            warn(f"{column} has blanks, which count as reached; write 0 or no where they are not")
        elif not says_reach(header) and kinds - {Mark.BLANK} == {Mark.NO, Mark.YES}:
            advice = "if it says who was reached, call it 'reached'"
            warn(f"{column} holds only marks of yes and no, but is passed over; {advice}")
        elif may_say_how_many_are_reached(header, kinds):
            cause = "has numbers that are not applied: a customer is reached in full or not at all"
            warn(f"{column} {cause}. {FOR_PERCENTAGES}")


def may_say_how_many_are_reached(header: str, kinds: set[int]) -> bool:
    """Whether a column has numbers under a name such as `Reach %`, or else nothing but shares."""
    if SPEAKS_OF_REACH.search(header):
        return bool(kinds & {Mark.SHARE, Mark.NUMBER})
    return max(kinds, default=0) == Mark.SHARE and not _A_RATE_OR_NO_NAME.fullmatch(header)


def _wide(batches: Iterator[Batch], edges: Edges, media: Collection[str]) -> tuple[Batch, Pairs]:
    """One row for each mark of yes. The whole side must be known to tell which ids are media."""
    first = next(batches)
    name, unit, corner = first.name, first.unit, first.headers["id"]
    columns = _columns_of_ids(first, media)
    across = [tidy(first.other_headers[at]) for at in columns]
    side, notes, parts = Ids("id"), Notes(), []
    for batch in chain([first], batches):
        totals = [at for at in range(len(batch.lines)) if _is_a_sum(batch.text("id", at), media)]
        for at in totals:
            notes.add(TOTAL, batch.lines[at])
        batch = batch.take(np.delete(np.arange(len(batch.lines)), totals))
        codes, marks = side.encode(batch), batch.marks(columns)
        for row, at in np.argwhere(marks > Mark.YES)[:1].tolist():
            cause = f"{quoted(batch.other_text(row, columns[at]))} under {quoted(across[at])}"
            raise batch.fault(
                row, f"{cause} is not a mark. {_NOT_A_MEDIUM}. {ONLY_MARKS}. {_NAME_COLUMNS}"
            )
        parts.append((batch.lines, codes, marks == Mark.YES))
    lines, codes, is_yes = map(np.concatenate, zip(*parts, strict=True))
    for line in np.delete(lines, np.unique(codes, return_index=True)[1]).tolist():
        notes.add("repeats an id, so the marks of its rows are joined", line)
    notes.warn(name, unit)

    rows, places = np.nonzero(is_yes)
    sides = [(list(side.codes), codes[rows]), (across, places)]
    if not _media_are_down_the_side(name, corner, sides[0][0], across, media):
        sides.reverse()
    medium, customer = (
        ids.encode(Batch(name, lines, {ids.column: pack([n.encode() for n in names])}))[at]
        for ids, (names, at) in zip((edges.media, edges.customers), sides, strict=True)
    )
    return Batch(name, lines[rows], {}, unit), medium << 32 | customer


def _is_a_sum(name: str, media: Collection[str]) -> bool:
    return is_total(name) and name not in media


def _columns_of_ids(batch: Batch, media: Collection[str]) -> list[int]:
    """Which of a wide table's other columns stand for a medium or a customer."""
    columns: dict[str, int] = {}
    for at, cell in enumerate(batch.other_headers):
        header = tidy(batch.unless_broken(cell))
        if _is_a_sum(header, media):
            warn(f"{batch.name}: the column {quoted(header)} is a total, so it is left out")
        elif not header:
            if (batch.marks(at) != Mark.BLANK).any():
                warn(f"{batch.name}: a column has no header, so it is left out")
        elif columns.setdefault(header, at) != at:
            raise InputError(f"{batch.name}: two columns have the header {quoted(header)}")
    return list(columns.values())


def _media_are_down_the_side(
    name: str, corner: str, side: Sequence[str], across: Sequence[str], media: Collection[str]
) -> bool:
    """The media are on the side where more of the ids have rates; or else the corner says."""
    down, over = (sum(id in media for id in ids) / max(len(ids), 1) for ids in (side, across))
    if down != over:
        return down > over
    if named := match([corner], ID_COLUMNS):
        return "medium" in named
    raise InputError(
        f"{name}: is a wide table, but nothing shows which side holds the media; write 'medium' "
        f"or 'customer' above its first column{f', in place of {quoted(corner)}' if corner else ''}"
    )
