"""Choosing the separator of a table with no header, and saying so where another would do too.

A header settles the matter, as only one separator parts it into names that we know.
"""

from collections.abc import Collection, Sequence

from stackbudget.errors import warn
from stackbudget.reading.table.lines import (
    COLONS,
    SEPARATORS,
    SPACES,
    count_numbers,
    fields,
    first_row,
    split,
)
from stackbudget.reading.text import quoted

_DECIDING_ROWS = 5
_NAMES = {
    SPACES: "spaces",
    "\t": "tabs",
    ",": "commas",
    ";": "semicolons",
    COLONS: "'::'",
    "|": "'|'",
}


def separator_of_numbers(line: str) -> str | None:
    """The separator that parts a line into two numbers or more, and nothing else."""
    rows = ((separator, split(line, separator)) for separator in (SPACES, *SEPARATORS))
    return next((separator for separator, row in rows if 1 < len(row) == count_numbers(row)), None)


def likeliest_separator(rows: Sequence[str]) -> str:
    """The one that parts most of the first rows. Spaces count only if no other parts the first."""
    fitting = [each for each in SEPARATORS if len(split(rows[0], each)) > 1] or [SPACES]
    return separator_of_numbers(rows[0]) or max(
        fitting, key=lambda each: sum(len(split(row, each)) > 1 for row in rows[:_DECIDING_ROWS])
    )


def reconsidered(name: str, rows: Sequence[str], likeliest: str, ids: Collection[int]) -> str:
    """Doubt a separator that leaves another inside every id of a column, and take the better.

    `ids` are the places of the fields that hold ids.
    """
    table = [split(row, likeliest) for row in rows]
    for other in (*SEPARATORS, SPACES):
        in_every_id = any(all(other in "".join(row[at : at + 1]) for row in table) for at in ids)
        if other == likeliest or not in_every_id:
            continue
        second = [first_row(fields([row], other, strict=True)) for row in rows]
        if len(set(map(len, second))) > 1 or len(second[0]) <= max(ids):
            continue
        readings = [(likeliest, table), (other, second)]
        if likeliest == "," and _commas_mark_decimals(table, second, ids):
            readings.reverse()
        (taken, first), (left, alternative) = ((s, _shown(t[0], ids)) for s, t in readings)
        warn(
            f"{name}: is split at {_NAMES[taken]}, so its first ids are {first}. Split at "
            f"{_NAMES[left]}, they would be {alternative}. If that is meant, add a header with "
            f"{_NAMES[left]} between its names"
        )
        return taken
    return likeliest


def _commas_mark_decimals(
    by_commas: Sequence[list[str]], table: Sequence[list[str]], ids: Collection[int]
) -> bool:
    """Whether every comma is in a number beside the ids, as in `tv ann 0,5`.

    `Ad group 1,17` looks the same. But there, nearly all rows would have the same ids.
    """
    cells = ((at, cell) for row in table for at, cell in enumerate(row) if "," in cell)
    if not all(at not in ids and count_numbers([cell]) for at, cell in cells):
        return False
    pairs, pairs_by_commas = ({_at(row, ids) for row in each} for each in (table, by_commas))
    return len(pairs) >= 0.9 * len(pairs_by_commas)


def doubt_spaces_in_names(
    name: str, rows: Sequence[str], ids: Collection[int], unused: Collection[int]
) -> None:
    """For a table that is split at spaces: `Prime TV ann` and `Prime TV bob` give one edge.

    A weight or a date in an `unused` field may well differ between repeats of an edge. So if rows
    differ only in numbers, it takes a third of them to raise the doubt.
    """
    table = list(dict.fromkeys(tuple(split(row, SPACES)) for row in rows))
    first_with: dict[tuple[str, ...], tuple[str, ...]] = {}
    merged, in_words = [], []
    for row in table:
        first = first_with.setdefault(_at(row, ids), row)
        differing = set(_at(row, unused)) - set(_at(first, unused))
        if differing and count_numbers(_at(row, ids)) < len(ids):
            merged.append((first, row))
            in_words += [(first, row)] * any(cell[:1].isalpha() for cell in differing)
    if in_words or 3 * len(merged) > len(table):
        first, row = (in_words or merged)[0]
        warn(
            f"{name}: is split at spaces, so rows that differ have become one edge: "
            f"{quoted(' '.join(first))} and {quoted(' '.join(row))} both link "
            f"{_shown(row, ids)}. If names hold spaces, put commas or tabs between the columns"
        )


def _at(row: Sequence[str], places: Collection[int]) -> tuple[str, ...]:
    return tuple(row[at] for at in places if at < len(row))


def _shown(row: Sequence[str], ids: Collection[int]) -> str:
    return " and ".join(map(quoted, _at(row, ids)))
