"""Matrix Market files, as lists of edges: an entry links its row's id to its column's.

The entries go through the table reader. SciPy's `mmread` takes `0,5` for 0, and `0.5` in a matrix
of integers too, and either would lose an edge in silence.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stackbudget.errors import InputError, MissingColumnError, warn
from stackbudget.reading.cells import Batch
from stackbudget.reading.table.lines import may_be_row
from stackbudget.reading.table.schema import Schema, columns_of, numbered
from stackbudget.reading.text import fault, quoted

_BANNER = re.compile(r"(?i)\s*%%? ?MatrixMarket\b(.*)")
_KIND = re.compile(
    r"matrix coordinate (real|double|integer|pattern)(?: (general|(?:skew-)?symmetric))?"
)
_ROW, _COLUMN, _ENTRY = "the row", "the column", "the entry"
"""Keys of a batch's cells, beside those that the schema asks for."""


@dataclass(frozen=True)
class Matrix:
    """What the lines above the entries say."""

    rows: int
    columns: int
    entries: int
    is_symmetric: bool
    skip: int
    """How many lines come before the entries."""
    width: int
    fields: dict[str, slice]

    def edges(self, name: str, batches: Iterator[Batch]) -> Iterator[Batch]:
        """The entries other than 0, with the mirror image of each if the matrix is symmetric."""
        entries = zeros = 0
        has_weights = False
        for batch in batches:
            entries += len(batch.lines)
            row, column = map(batch.numbers, (_ROW, _COLUMN))
            for key, places, size in (_ROW, row, self.rows), (_COLUMN, column, self.columns):
                cause = f"is not from 1 to {size}, which is the size of this Matrix Market file"
                batch.refuse(key, (places < 1) | (places > size) | (places % 1 != 0), cause)
            values = batch.numbers(_ENTRY) if _ENTRY in batch.cells else np.ones(len(row))
            has_weights |= not np.isin(values, (0, 1)).all()
            zeros += int(np.count_nonzero(values == 0))
            yield batch.take(np.flatnonzero(values))
            if self.is_symmetric:
                mirror = batch.take(np.flatnonzero((values != 0) & (row != column)))
                swapped = {"medium": mirror.cells["customer"], "customer": mirror.cells["medium"]}
                yield replace(mirror, cells=mirror.cells | swapped)
        if entries != self.entries:
            raise InputError(
                f"{name}: is a Matrix Market file that declares {self.entries:,} entries, "
                f"but it has {entries:,}"
            )
        if zeros:
            warn(f"{name}: an entry of 0 is no edge, so {zeros:,} of {entries:,} are left out")
        if has_weights and list(self.fields.values()).count(self.fields[_ENTRY]) == 1:
            warn(f"{name}: its values are passed over, so every entry other than 0 is an edge")


def find_matrix(name: str, line: int, lines: Sequence[str], schema: Schema) -> Matrix | None:
    """None if the lines, the first of which has the number `line`, are not of this format."""
    banner = _BANNER.match(next((text for text in lines if text.strip()), ""))
    if not banner:
        return None
    subject, words = f"{name}: is a Matrix Market file", " ".join(banner[1].lower().split())
    if not (kind := _KIND.fullmatch(words)):
        advice = "Save it as a sparse matrix of real numbers ('matrix coordinate real')"
        raise InputError(f"{subject} of the kind {quoted(words)}, which is not read. {advice}")
    places = [at for at, text in enumerate(lines) if may_be_row(text.lstrip())]
    if len(places) < 2:
        raise InputError(f"{subject} with no entries")
    size = lines[places[0]].split()
    if len(size) != 3 or not all(map(str.isdecimal, size)):
        cause = "must give the numbers of rows, columns and entries, in a Matrix Market file"
        raise fault(name, line + places[0], cause)
    rows, columns, entries = map(int, size)
    is_symmetric = kind[2] not in (None, "general")
    if is_symmetric and rows != columns:
        raise InputError(f"{subject} that says it is {kind[2]}, but it is not square")
    width = len(lines[places[1]].split())
    if not 2 <= width <= 3:
        raise fault(name, line + places[1], "is no entry of a Matrix Market file")
    fields = {key: slice(at, at + 1) for at, key in enumerate((_ROW, _COLUMN, _ENTRY)[:width])}
    try:
        fields = _wanted_fields(width, schema) | fields
    except InputError:
        cause = f"whose entries do not have the columns {', '.join(schema.names)}"
        raise MissingColumnError(f"{subject}, {cause}") from None
    return Matrix(rows, columns, entries, is_symmetric, places[0] + 1, width, fields)


def _wanted_fields(width: int, schema: Schema) -> dict[str, slice]:
    """Rows are media and columns are customers, unless the user has chosen by number."""
    if not {"medium", "customer"} <= schema.names.keys():
        raise InputError
    if width in schema.bare:
        return dict(schema.bare[width])
    chosen = {column: names for column, names in schema.names.items() if names[0].isdecimal()}
    return columns_of(numbered(width), replace(schema, names=schema.by_number() | chosen))
