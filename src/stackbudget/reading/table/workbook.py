"""The sheets of an Excel workbook as comma-separated text, one line for each row.

openpyxl reads the workbook's list of sheets, its strings and its date formats. We read the cells
ourselves: its streaming mode shows neither merged cells nor hidden rows, gives a formula or its
result but not both, and makes warnings that cannot be silenced in one thread alone.
"""

import csv
import io
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from typing import IO, Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import Stylesheet
from openpyxl.utils.cell import column_index_from_string, get_column_letter, range_boundaries
from openpyxl.utils.datetime import from_excel, from_ISO8601
from openpyxl.xml.constants import ARC_STYLE, ARC_WORKBOOK, SHEET_MAIN_NS

from stackbudget.errors import InputError
from stackbudget.reading.archives import reading
from stackbudget.reading.text import BROKEN, Block, Sheet, cell_text

MAX_ROWS = 2**20  # Excel's own limit.
MAX_MERGED_ROWS = 500_000
_ROWS_IN_BLOCK = 2_000

_ROW, _VALUE, _FORMULA, _INLINE, _RUN, _TEXT, _CALCULATION = (
    f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("row", "v", "f", "is", "r", "t", "calcPr")
)
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref\s*=\s*["']([A-Z]+\d+:[A-Z]+\d+)""")
_NEVER_CALCULATED = "holds a formula that was never calculated; recalculate and save the workbook"
_TRUE = "1", "true"

Row = tuple[int, dict[int, str]]
"""A row's number, and the text of its filled cells by their column. Both count from 1."""


def sheets(name: str, stream: IO[bytes]) -> list[Sheet]:
    """The visible sheets. Their rows are read when they are asked for."""
    with reading(name):
        book = _Workbook(stream)
    found = []
    for title, is_visible, path in book.sheets:
        if is_visible:
            label, hidden = f"{name} (sheet {title!r})", set[int]()
            rows = _share_merged_cells(book, path, book.rows(label, path, hidden))
            found.append(Sheet(label, _blocks(label, rows), hidden))
    if not found:
        raise InputError(f"{name}: has no visible sheet")
    return found


class _Workbook:
    def __init__(self, stream: IO[bytes]) -> None:
        reader = ExcelReader(stream, read_only=True, keep_links=False)
        reader.read_manifest()
        reader.read_strings()
        reader.read_workbook()
        self._archive, self._epoch = reader.archive, reader.wb.epoch
        self._strings = [_one_line(str(text)) for text in reader.shared_strings]
        self._dates, self._durations = set[str](), set[str]()  # The styles that make them.
        if ARC_STYLE in reader.valid_files:
            styles: Any = Stylesheet.from_tree(self._part(ARC_STYLE))
            self._dates.update(map(str, styles.date_formats))
            self._durations.update(map(str, styles.timedelta_formats))
        links = (
            (sheet, reader.parser.rels[sheet.id]) for sheet in reader.parser.sheets if sheet.id
        )
        self.sheets = [
            (sheet.name, sheet.state == "visible", link.target)
            for sheet, link in links
            if link.target in reader.valid_files and "chartsheet" not in link.Type
        ]

    def _part(self, path: str) -> Any:
        return fromstring(self._archive.read(path))

    def _row_elements(self, path: str) -> Iterator[Element]:
        with self._archive.open(path) as xml:
            for _, element in iterparse(xml):
                if element.tag == _ROW:
                    yield element
                    element.clear()

    def rows(self, name: str, path: str, hidden: set[int]) -> Iterator[Row]:
        """The rows of a sheet. The numbers of those that are hidden are added to `hidden`."""
        line = 0
        for row in self._row_elements(path):
            above, line = line, int(float(row.get("r", line + 1)))
            if line > MAX_ROWS:
                raise InputError(f"{name}: has more than the limit of {MAX_ROWS:,} rows")
            if line <= above:
                raise ValueError(f"row {line} is out of order")
            if row.get("hidden") in _TRUE:
                hidden.add(line)
            cells, column = {}, 0
            for cell in row:
                letters = cell.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) if letters else column + 1
                if text := self._text(cell, column, line):
                    cells[column] = text
            yield line, cells

    def _text(self, cell: Element, column: int, line: int) -> str:
        kind, value = cell.get("t", "n"), cell.findtext(_VALUE)
        if (inline := cell.find(_INLINE)) is not None:
            parts = inline, *inline.findall(_RUN)  # A run is text in a font of its own.
            return _one_line("".join(part.findtext(_TEXT, "") for part in parts))
        if cell.find(_FORMULA) is not None:
            has_no_result = value is None or (value == "" and kind != "str")
            if has_no_result or (value == "0" and self._zeros_are_placeholders):
                return _broken(column, line, _NEVER_CALCULATED)
        if not value:
            return ""
        if kind == "n" and (style := cell.get("s", "0")) in self._dates:
            try:
                return str(from_excel(float(value), self._epoch, style in self._durations))
            except (OverflowError, ValueError):
                return _broken(column, line, "is formatted as a date but holds none")
        match kind:
            case "n":
                return str(int(value)) if value.lstrip("-").isdigit() else cell_text(float(value))
            case "s":
                return self._strings[int(value)]
            case "b":
                return str(value in _TRUE)
            case "d":
                return str(from_ISO8601(value))
            case "e":
                return _broken(column, line, f"holds the error {_one_line(value)!r}")
        return _one_line(value)

    @cached_property
    def _zeros_are_placeholders(self) -> bool:
        """Whether the writer stored 0 for every formula, and left the sums to whoever opens it."""
        # Not from openpyxl, which takes fullCalcOnLoad to be true where it is absent.
        settings = self._part(ARC_WORKBOOK).find(_CALCULATION)
        if settings is None or settings.get("fullCalcOnLoad") not in _TRUE:
            return False
        cells = (
            cell for *_, path in self.sheets for row in self._row_elements(path) for cell in row
        )
        formulas = (cell for cell in cells if cell.find(_FORMULA) is not None)
        return all(cell.findtext(_VALUE) in ("0", "", None) for cell in formulas)

    def merged_ranges(self, path: str) -> Iterator[str]:
        """They are listed after the rows, and a search gets there far sooner than a parser."""
        with self._archive.open(path) as xml:
            cut_tag = b""
            while chunk := xml.read(2**20):
                whole_tags, _, cut_tag = (cut_tag[-1000:] + chunk).rpartition(b">")
                if b"mergeCell" in whole_tags:
                    yield from map(bytes.decode, _MERGED.findall(whole_tags))


def _one_line(text: str) -> str:
    return " ".join(text.splitlines())


def _broken(column: int, line: int, cause: str) -> str:
    return f"{BROKEN}cell {get_column_letter(column)}{line} {cause}"


def _share_merged_cells(book: _Workbook, path: str, rows: Iterator[Row]) -> Iterator[Row]:
    """Copy each merged cell's value to the cells that it covers, and drop the empty rows.

    A row with no value of its own stays empty. A value spreads sideways only to columns that have
    a header, and only if another cell stands to its left: titles and labels stay in one cell.
    """
    starting: dict[int, list[tuple[int, int, int]]] = {}
    for reference in book.merged_ranges(path):
        left, top, right, bottom = (edge or 0 for edge in range_boundaries(reference))
        starting.setdefault(top, []).append((left, right, bottom))
    covered: dict[int, tuple[str, int]] = {}  # By column: the value, and the last row to share it.
    used_columns: set[int] = set()
    for line, cells in rows:
        covered = {column: shared for column, shared in covered.items() if line <= shared[1]}
        if not cells.keys() - covered.keys():
            continue
        for left, right, bottom in starting.get(line, ()):
            if left in cells:
                text = cells[left]
                if bottom - line >= MAX_MERGED_ROWS:
                    cause = f"is merged over more than the limit of {MAX_MERGED_ROWS:,} rows"
                    text = _broken(left, line, cause)
                is_label = left == min(cells.keys() | covered.keys())
                beside = () if is_label else used_columns.intersection(range(left, right + 1))
                covered |= dict.fromkeys([left, *beside], (text, bottom))
        used_columns.update(cells)
        yield line, cells | {column: text for column, (text, _) in covered.items()}


def _blocks(name: str, rows: Iterator[Row]) -> Iterator[Block]:
    last = width = 0
    with reading(name):
        for _, group in groupby(rows, lambda row: (row[0] - 1) // _ROWS_IN_BLOCK):
            filled = dict(group)
            # Of the empty rows above a block, one is enough to show that there is a gap.
            first, last = max(last + 1, min(filled) - 1), max(filled)
            width = max(width, *map(max, filled.values()))
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows(
                map(filled.get(line, {}).get, range(1, width + 1))
                for line in range(first, last + 1)
            )
            yield Block(first, text.getvalue().encode(errors="replace"))
