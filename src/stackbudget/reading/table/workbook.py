"""The sheets of an Excel workbook as comma-separated text, one line for each row."""

import csv
import io
import math
import warnings
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import IO, Any

import numpy as np

from stackbudget.errors import InputError
from stackbudget.reading.archives import reading
from stackbudget.reading.text import STORED_NUMBER, Block

MAX_ROWS = 2**20  # Excel's own limit.
_ROWS_IN_BLOCK = 2_000


def cell_text(value: object) -> str:
    """A typed cell as text. Whole numbers have no point, whichever way they are stored."""
    if isinstance(value, float | np.floating | Decimal) and math.isfinite(value):
        number = Decimal(str(value))  # A float's shortest spelling.
        return str(int(number)) if number == int(number) else f"{value!s}{STORED_NUMBER}"
    return "" if value is None else str(value)


def sheets(name: str, stream: IO[bytes]) -> list[tuple[str, Iterator[Block]]]:
    """The name and the text of each visible sheet."""
    import openpyxl  # Slow to import, and seldom needed.

    with reading(name), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if not visible:
        raise InputError(f"{name}: has no visible sheet")
    names = [f"{name} (sheet {sheet.title!r})" for sheet in visible]
    return [(label, _blocks(label, sheet)) for label, sheet in zip(names, visible, strict=True)]


def _blocks(name: str, sheet: Any) -> Iterator[Block]:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would lose rows.
    rows, width = sheet.iter_rows(values_only=True), 0
    for line in range(1, MAX_ROWS + _ROWS_IN_BLOCK + 1, _ROWS_IN_BLOCK):
        with reading(name), warnings.catch_warnings(action="ignore"):
            some = [_cells(row) for row in islice(rows, _ROWS_IN_BLOCK)]
        if not some:
            return
        width = max(width, *map(len, some))
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerows(row + [""] * (width - len(row)) for row in some)
        yield Block(line, text.getvalue().encode(errors="replace"))
    raise InputError(f"{name}: has more than the limit of {MAX_ROWS:,} rows")


def _cells(row: tuple[object, ...]) -> list[str]:
    return [" ".join(cell_text(value).splitlines()) for value in row]
