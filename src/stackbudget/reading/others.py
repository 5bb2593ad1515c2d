"""What a table's other columns hold: those beside the ones that its schema names.

A header can be anything, so the warnings about such a column go by its cells.
"""

import math
import re
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from stackbudget.errors import warn
from stackbudget.reading import unused
from stackbudget.reading.cells import OTHERS, Batch, Cells, Mark, convert, parse_number
from stackbudget.reading.ids import tidy
from stackbudget.reading.table.schema import says_reach
from stackbudget.reading.text import quoted

SAMPLE = 500
"""So many of a column's filled cells in each batch are enough to tell what most of them are."""
SPEAKS_OF_REACH = re.compile(r"(?i)(?<![a-z])(reach|coverage)")
GAPS = {Mark.BLANK, Mark.MISSING}

_A_RATE_OR_NO_NAME = re.compile(r"(?i)p([\W_].*|f)?|[0-9]+")


class Column:
    """One of the other columns. It gets to know its cells batch by batch, in `look_at`."""

    def __init__(self, at: int, header: str) -> None:
        self.at, self.header = at, header
        self.says_reach = says_reach(header)
        self.kinds: set[int] = set()
        """The kinds of `Mark` in it. Unless it `says_reach`, up to the first that is no mark."""
        self.varies = False
        self.no_share = ""
        """The first number that is no share, and where. Known only of one that `says_reach`."""
        self.has_a_plain_1 = False
        """Whether it has one among shares. Known only of a column that `says_reach`."""
        self._first: bytes | None = None
        self._has_other_numbers = False  # than 0, 1 and 2
        self._samples: list[tuple[Cells, Cells, float]] = []  # Cells, their rows' media, a weight.

    def look_at(self, batch: Batch) -> NDArray[np.int8]:
        """Take in a batch. Returns each row's `Mark`, or none if they no longer matter."""
        cells = np.ascontiguousarray(batch.cells[OTHERS][:, self.at])
        words = cells.view(np.uint64).reshape(len(cells), -1)  # Numbers compare faster than text.
        if not self.varies:
            self._first = cells[0] if self._first is None else self._first
            self.varies = bool(cells[0] != self._first or (words != words[0]).any())
        if len(filled := np.flatnonzero(words[:, 0] != 0)):
            rows = np.random.default_rng(0).choice(filled, min(SAMPLE, len(filled)), replace=False)
            own = (
                batch.cells["medium"][rows]
                if "medium" in batch.cells
                else np.zeros(len(rows), "S8")
            )
            self._samples.append((cells[rows], own, len(filled) / len(rows)))
        if not self.says_reach and max(self.kinds, default=0) > Mark.YES:
            return np.zeros(0, np.int8)
        marks = batch.marks(self.at)
        self.kinds.update(np.flatnonzero(np.bincount(marks)).tolist())
        if self.says_reach and Mark.SHARE in self.kinds:
            self.has_a_plain_1 |= b"1" in cells
        if self.says_reach and not self._has_other_numbers:
            numbers = convert(cells[marks == Mark.NUMBER], parse_number, float)
            self._has_other_numbers = bool((numbers != 2).any())
        if self.says_reach and not self.no_share:
            is_no_share, is_text = marks == Mark.NUMBER, marks == Mark.TEXT
            is_no_share[is_text] = convert(cells[is_text], parse_number, float) < 0
            for row in np.flatnonzero(is_no_share)[:1].tolist():
                self.no_share = f"{quoted(batch.other_text(row, self.at))} on {batch.place(row)}"
        return marks

    @property
    def is_empty(self) -> bool:
        return not self._samples

    @property
    def has_percent_signs(self) -> bool:
        return any(b"%" in cells.tobytes() for cells, *_ in self._samples)

    def holds(self, *kinds: Mark) -> bool:
        """Whether it has each of these kinds, and otherwise only blanks and NA."""
        return self.kinds - GAPS == set(kinds)

    @property
    def holds_1_and_2(self) -> bool:
        """Known only of a column that `says_reach`."""
        return self.says_reach and self.holds(Mark.YES, Mark.NUMBER) and not self._has_other_numbers

    def may_say_how_many_are_reached(self, kinds: Collection[int]) -> bool:
        """Whether these kinds are numbers under a name such as `Reach %`, or only shares."""
        if SPEAKS_OF_REACH.search(self.header):
            return Mark.SHARE in kinds or Mark.NUMBER in kinds
        return max(kinds, default=0) == Mark.SHARE and not _A_RATE_OR_NO_NAME.fullmatch(self.header)

    def names_other_media(self, media: Collection[str]) -> bool:
        """Whether most of its filled cells are ids of media, but not of their row's own."""
        filled = named = 0.0
        for cells, own, weight in self._samples:
            for cell, medium in zip(cells.tolist(), own.tolist(), strict=True):
                name = tidy(cell.decode(errors="ignore"))
                filled += weight * (name not in ("", "NA"))
                # Ratings and weeks look like the ids of media that are numbered.
                if name in media and name != tidy(medium.decode()):
                    named += weight * math.isnan(parse_number(cell))
        return 2 * named > filled


def columns_of(batch: Batch) -> list[Column]:
    """The other columns of a table, given its first batch. None if its schema keeps none."""
    headers = batch.other_headers if OTHERS in batch.cells else ()
    return [Column(at, header) for at, header in enumerate(headers)]


def headers_of(columns: Sequence[Column]) -> list[str]:
    """For the record of unused columns. With no header and no cell, there is no column."""
    return [column.header for column in columns if column.header or not column.is_empty]


def warn_of(table: str, columns: Sequence[Column], one: str, several: str, advice: str) -> None:
    """One warning for all the columns that share a cause, worded for `one` or for `several`."""
    if columns:
        names = unused.listed([column.header for column in columns])
        subject = f"the columns {names} {several}" if columns[1:] else f"the column {names} {one}"
        warn(f"{table}: {subject.replace('column one with', 'column with', 1)}{advice}")


def warn_of_other_media(
    table: str,
    columns: Sequence[Column],
    media: Collection[str],
    advice: str = "If they reach the row's customer too, give each pair a row of its own",
) -> list[Column]:
    """Warn of the columns that name other media, as a survey's second choice does. Returns them."""
    found = [column for column in columns if column.names_other_media(media)]
    one, several = "names other media, but is", "name other media, but are"
    warn_of(table, found, one, several, f" passed over. {advice}")
    return found
