"""A batch of a table's cells, and what they mean: ids, numbers, probabilities and marks."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from stackbudget.errors import InputError, warn
from stackbudget.reading.ids import lost_digits, tidy, with_plain_spaces
from stackbudget.reading.libraries import pd
from stackbudget.reading.text import BROKEN, narrowed, quoted, warn_at

MAX_WIDTH = 96
Cells = NDArray[Any]
"""UTF-8 bytes, of a fixed width that is a multiple of 8; objects if one is over `MAX_WIDTH`."""
Origin = Literal["commas", "workbook", "other"]
"""How a table was stored, which bears on how its amounts are read."""
OTHERS = "others"
"""The key in `Batch.cells` of a matrix: the columns that a schema keeps, but does not name.

Its cells are cut to `MAX_WIDTH` bytes, as only short ones can mean anything to us.
"""

_SLOT_BITS = 20
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
_UNCLEAR = re.compile(rb"%|[.,][0-9]{3}\s*$")
_DECIMAL = re.compile(r"([+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+))(?:[eE]([+-]?[0-9]{1,4}))?\s*(%?)")
_ERRORS = "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"


class Mark(IntEnum):
    """What a cell says about reach. Those up to `YES` are marks."""

    BLANK = 0
    MISSING = 1
    """NA, as R and others write a blank."""
    NO = 2
    YES = 3
    SHARE = 4
    """A number between 0 and 1, such as 18%."""
    NUMBER = 5
    TEXT = 6


_MARKS = {
    "": Mark.BLANK,
    **dict.fromkeys(["na", "n/a", "<na>", "nan", "null"], Mark.MISSING),
    **dict.fromkeys(["no", "n", "false", "not reached", "unchecked", "not selected"], Mark.NO),
    **dict.fromkeys(
        ["x", "yes", "y", "true", "reached", "checked", "selected", "✓", "✔"], Mark.YES
    ),
}


def pack(cells: list[bytes]) -> Cells:
    width = max(map(len, cells), default=0)
    return np.array(cells, object if width > MAX_WIDTH else f"S{max(8, (width + 7) // 8 * 8)}")


def convert(cells: Cells, function: Callable[[bytes], object], dtype: type) -> Cells:
    """Apply a function to every cell; once per distinct cell where they are short."""
    if cells.dtype != "S8":
        return np.fromiter(map(function, cells.tolist()), dtype, len(cells))
    codes, distinct = pd.factorize(cells.view(np.uint64))
    values = map(function, distinct.view("S8").tolist())
    return np.fromiter(values, dtype, len(distinct))[codes]


@dataclass(frozen=True, eq=False)
class Batch:
    """Some rows of a table, by column."""

    name: str
    lines: NDArray[np.int64]
    cells: dict[str, Cells]
    unit: str = "line"
    """What messages call the numbers in `lines`."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """Each column's header, as the user wrote it."""
    other_headers: Sequence[str] = ()
    """Those of the other columns. Their cells are in `cells[OTHERS]`, if the schema keeps them."""
    origin: Origin = "other"

    @staticmethod
    def join(batches: Sequence["Batch"]) -> "Batch":
        first = batches[0]
        cells = {c: np.concatenate([batch.cells[c] for batch in batches]) for c in first.cells}
        return replace(first, lines=np.concatenate([batch.lines for batch in batches]), cells=cells)

    def with_headers(
        self, header: Sequence[str], columns: Mapping[str, slice], others: Sequence[int]
    ) -> "Batch":
        headers = {column: header[span.start] for column, span in columns.items()}
        return replace(self, headers=headers, other_headers=[header[at] for at in others])

    def take(self, rows: Sequence[int] | NDArray[np.intp]) -> "Batch":
        at = np.array(rows, np.intp)
        return replace(self, lines=self.lines[at], cells={c: v[at] for c, v in self.cells.items()})

    def place(self, at: int) -> str:
        return f"{self.unit} {self.lines[at]}"

    def fault(self, at: int, cause: str) -> InputError:
        return InputError(f"{self.name}, {self.place(at)}: {cause}")

    def warn(self, at: int, cause: str) -> None:
        warn_at(self.name, self.lines[at], cause, self.unit)

    def warn_of_repeats(self, at: int, earlier: int, count: int) -> None:
        others = f" ({count:,} rows are repeats)" if count > 1 else ""
        self.warn(at, f"repeats {self.place(earlier)}, and counts once{others}")

    def text(self, column: str, at: int) -> str:
        """One cell. A workbook's broken cell is refused here."""
        cell = self.cells[column][at]
        return self.unless_broken((cell.decode() if isinstance(cell, bytes) else str(cell)).strip())

    def other_text(self, at: int, column: int) -> str:
        return self.unless_broken(self.cells[OTHERS][at, column].decode(errors="ignore").strip())

    def unless_broken(self, text: str) -> str:
        if text.startswith(BROKEN):
            raise InputError(f"{self.name}: {text.removeprefix(BROKEN)}")
        return text

    def marks(self, columns: int | list[int]) -> NDArray[np.int8]:
        """The `Mark` of each cell, in one of the other columns or in several."""
        cells = self.cells[OTHERS][:, columns]
        marks = convert(
            cells.ravel(), lambda cell: parse_mark(cell.decode(errors="ignore")), np.int8
        )
        return marks.reshape(cells.shape)

    def refuse(self, column: str, bad: NDArray[np.bool_], cause: str) -> None:
        """Raise for the first bad cell of a column, if there is one."""
        if bad.any():
            at = int(bad.argmax())
            text = self.text(column, at)
            raise self.fault(at, f"{column} {f'{quoted(text)} {cause}' if text else 'is missing'}")

    def numbers(self, column: str) -> NDArray[np.float64]:
        """Each cell as the nearest float, so that a written float reads back bit for bit."""
        cells = self.cells[column]
        values = cells if cells.dtype.kind == "f" else None
        if cells.dtype.kind == "S" and cells.itemsize > 8 and b"_" not in cells.tobytes():
            with suppress(ValueError):
                values = cells.astype(float)
        if values is None:
            values = convert(cells, parse_number, float)
        self.refuse(column, ~np.isfinite(values), "is not a number")
        return values

    def counts(self, column: str) -> list[int]:
        """Whole numbers from 0 up. `1,000` may be one or a thousand, so it is refused."""
        values = self.numbers(column)
        unclear = convert(self.cells[column], lambda cell: bool(_UNCLEAR.search(cell)), bool)
        bad = unclear | (values < 0) | (values % 1 != 0)
        self.refuse(column, bad, "is not a plain whole number from 0 up")
        return [int(value) for value in values]

    def probabilities(self, column: str) -> NDArray[np.float64]:
        values = self.numbers(column)
        self.refuse(column, (values < 0) | (values > 1), "is not in [0, 1]")
        return values


def parse_number(cell: bytes) -> float:
    """Read `0.12`, `0,12` and `12%` as the same float, and what is no number as NaN."""
    found = _DECIMAL.fullmatch(_plainly(cell.decode(errors="replace")).replace(",", "."))
    if not found:
        return math.nan
    return float(f"{found[1]}e{int(found[2] or 0) - (2 if found[3] else 0)}")


def _plainly(text: str) -> str:
    """A number without what a locale adds: wide digits, a no-break space, or the % in front."""
    text = with_plain_spaces(narrowed(text)).strip()
    return f"{text[1:].lstrip()}%" if text.startswith("%") else text


@lru_cache(2**12)
def parse_mark(text: str) -> Mark:
    text = _plainly(text).casefold()
    if text in _MARKS:
        return _MARKS[text]
    if not re.fullmatch(r"[<>~ ]*[0-9.,][0-9.,' e+%km-]*", text):
        return Mark.TEXT
    if 0 < (number := parse_number(text.encode())) < 1:
        return Mark.SHARE
    return {0.0: Mark.NO, 1.0: Mark.YES}.get(number, Mark.NUMBER)


class Ids(dict[bytes, int]):
    """Numbers the ids of one column as they appear, over all the batches of a table."""

    def __init__(self, column: str, spell: Callable[[str], str] = tidy) -> None:
        self.column, self._spell = column, spell
        self.codes: dict[str, int] = {}
        # Short ids try a hash table in an array first. A slot holds a cell and its number plus 1.
        self._slots = np.zeros((2**_SLOT_BITS, 2), np.uint64)

    def __missing__(self, cell: bytes) -> int:
        name = cell.decode() if cell.isdigit() else self._spell(cell.decode())
        is_id = name and not name.startswith(BROKEN)
        self[cell] = code = self.codes.setdefault(name, len(self.codes)) if is_id else -1
        return code

    def encode(self, batch: Batch) -> NDArray[np.int64]:
        cells = batch.cells[self.column]
        if cells.dtype == "S8":
            keys = cells.view(np.uint64)
            slots = (keys * _GOLDEN_RATIO >> np.uint64(64 - _SLOT_BITS)).view(np.int64)
            held = self._slots.take(slots, axis=0)
            codes = held[:, 1].view(np.int64) - 1
            new = np.flatnonzero(held[:, 0] != keys)
            codes[new] = convert(cells[new], self.__getitem__, np.int64)
            self._slots[slots[new]] = np.stack(
                [keys[new], (codes[new] + 1).view(np.uint64)], axis=1
            )
        else:
            codes = convert(cells, self.__getitem__, np.int64)
        batch.refuse(self.column, codes < 0, "is missing")
        return codes

    def names(self, file: str) -> list[str]:
        """The ids by their numbers, with a warning if one is damaged, or two look like one."""
        if rounded := lost_digits(list(self.codes)):
            warn(
                f"{file}: {self.column} {quoted(rounded)} looks rounded by a spreadsheet. Digits "
                "were lost, so different ids may be read as one; export the column as text"
            )
        for error in filter(self.codes.__contains__, _ERRORS):
            warn(f"{file}: {self.column} {error!r} is a spreadsheet's error, but is read as an id")
        seen: dict[str, str] = {}
        for name in self.codes:
            if name.isascii() and name.isdigit():
                continue
            look = unicodedata.normalize("NFKC", name).casefold().removesuffix(".")
            number = look.removesuffix(".0")
            is_twin = number.isdigit() and number in self.codes
            other = number if is_twin else seen.setdefault(" ".join(look.split()), name)
            if other != name:
                warn(
                    f"{file}: {self.column} {quoted(other)} and {quoted(name)} look alike, "
                    "but are read as two ids"
                )
                break
        return list(self.codes)
