"""Telling a wide table: marks or shares, with ids down its side and ids across its header."""

import math
from collections.abc import Iterable, Sequence

from stackbudget.errors import InputError, warn
from stackbudget.reading.cells import Mark, parse_mark, parse_number
from stackbudget.reading.edges import CHANCES, RATES
from stackbudget.reading.table.schema import WIDE_CELLS, Schema, header_key, match
from stackbudget.reading.text import quoted

SAMPLE = 200
"""How many rows, and how many columns, are enough to tell."""
NO_WIDE_CELL = (
    f"{WIDE_CELLS}. Take out columns of notes, and move weights or sizes to a table of values. "
    "If it is a list of pairs, name its columns with --columns (columns: in a config)"
)

Rows = Sequence[Sequence[str]]


def id_column(header: Sequence[str], rows: Rows, schema: Schema, most: Mark) -> int | None:
    """Where the ids stand, if the header and the first rows are those of a wide table.

    `most` is `Mark.YES` for a table of marks, and `Mark.SHARE` for one that may have shares too.
    """

    def are_marks(cells: Iterable[str]) -> bool:
        return all(parse_mark(cell) <= most for cell in cells)

    if most > Mark.YES and _has_rates(header):
        return None
    header = header[:SAMPLE]
    rows = [row for row in rows if "".join(row).strip("-:")]  # Neither empty, nor a rule.
    if len(header) < 3 or not rows:
        return None
    columns = [[row[at] if at < len(row) else "" for row in rows] for at in range(len(header))]
    found = match(header, schema)
    named = sorted({at for column in ("medium", "customer") for at in found.get(column, ())})
    first = next((at for at, name in enumerate(header) if name or any(columns[at])), 0)
    ids = min([*named, first], key=lambda at: are_marks(columns[at]))
    if ids not in named and are_marks(columns[ids]):
        return None
    if {"medium", "customer"} <= found.keys():
        # This is the header of an edge list, unless a channel happens to be called `movie`, or a
        # segment `household`. It takes strong signs to believe that.
        other_names = {header_key(header[at]) for at in named if at != ids}
        is_plainly_wide = (
            len(header) > 3
            and len(set(columns[ids])) == len(rows) > 2
            and other_names.isdisjoint(["medium", "customer"])
            and all(are_marks(cells) for at, cells in enumerate(columns) if at != ids)
            and (most == Mark.YES or any(most in map(parse_mark, columns[at]) for at in named))
        )
        return ids if is_plainly_wide else None
    places = [at for at, name in enumerate(header) if name and at != ids]
    if len(places) < 2 or are_marks([header[at] for at in places]):
        return None
    if most > Mark.YES and any(parse_mark(header[at]) == Mark.SHARE for at in places):
        return None  # No id looks like 0.12, so this is a row of a table that lacks its header.
    filled = [cell for at in places for cell in columns[at] if cell]
    is_wide = 2 * sum(are_marks([cell]) for cell in filled) > len(filled) or (named and not filled)
    return ids if is_wide else None


def lower_corner(
    place: str, above: Sequence[str], header: Sequence[str], below: Sequence[str], schema: Schema
) -> str | None:
    """The header of the ids down the side, if it stands on the line below the other headers.

    pandas writes a pivot table in that way. The first cell of `header` then names the ids across:

        ,seen,seen
        medium,radio,tv
        customer,,
    """
    kinds = {"medium", "customer"}
    across, down = (kinds & match(cells[:1], schema).keys() for cells in (header, below))
    has_top_row = len(above) == len(header) and not above[0] and len(set(above[1:])) == 1
    if len(below) == 1 and down and down != across and (across or has_top_row):
        return below[0]
    if has_top_row and across and (len(below) == 1 or "medium" in across):
        warn(
            f"{place}: may be part of a header of several rows, in which {quoted(header[0])} names "
            "the ids across, not those below it. Keep one row of names"
        )
    return None


def refuse_bare_percentages(name: str, header: Sequence[str], rows: Rows) -> None:
    """For a table that cannot be read: name the cause, if it is wide and has 80 for 80%."""
    side = {row[0] for row in rows if row and math.isnan(parse_number(row[0].encode()))}
    if len(header) < 3 or _has_rates(header) or len(side) < len(rows):
        return
    cells = [pair for row in rows for pair in zip(header[1:], row[1:], strict=False) if pair[1]]
    numbers = [parse_number(cell.encode()) for _, cell in cells]
    if all(0 <= number <= 100 for number in numbers):
        for (column, cell), number in zip(cells, numbers, strict=True):
            if number > 1:
                raise InputError(f"{name}: {why_no_wide_cell(cell, column)}") from None


def why_no_wide_cell(cell: str, header: str) -> str:
    """The cause of a refusal, with what to write instead."""
    cause = f"{quoted(cell.strip())} under {quoted(header)} is not a mark or a share"
    if 1 < (number := parse_number(cell.encode())) <= 100 and "%" not in cell:
        cause += f"; if it is a percentage, write {number:g}% or {number / 100:g}"
    if not cell.strip(" -–—"):
        return f"{cause}; if it means not reached, write 0 or leave the cell blank"
    return f"{cause}. {NO_WIDE_CELL}"


def _has_rates(header: Sequence[str]) -> bool:
    """A table of rates is full of shares too, but is no table of reach."""
    return bool(match(header, RATES).keys() & CHANCES)
