"""The sheets of an Excel workbook as comma-separated text, one line for each row.

We read the XML ourselves, and take only dates and cell names from openpyxl. Its streaming mode
shows neither merged cells nor hidden rows, and gives a formula or its result but not both. Its
readers also fail on Strict workbooks and on odd styles, and lose the escapes in text.
"""

import csv
import io
import posixpath
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from typing import IO
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.cell import column_index_from_string, get_column_letter, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from stackbudget.errors import InputError
from stackbudget.reading.archives import WORKBOOK, reading
from stackbudget.reading.text import BROKEN, STORED_NUMBER, Block, Sheet, cell_text

MAX_ROWS = 2**20  # Excel's own limit.
MAX_MERGED_ROWS = 500_000
_ROWS_IN_BLOCK = 2_000

_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")
_NOT_TEXT = dict.fromkeys(map(ord, ("\0", STORED_NUMBER, BROKEN)), " ")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref\s*=\s*["']([A-Z]+\d+:[A-Z]+\d+)""")
_NEVER_CALCULATED = "holds a formula that was never calculated; recalculate and save the workbook"
_TRUE = "1", "true"
_LOCAL_DATES = *range(27, 37), *range(50, 59), *range(71, 82)
"""The built-in formats of dates and times in East Asia and Thailand, which openpyxl lacks."""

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
        self._archive = ZipFile(stream)
        self._book = book = self._part(WORKBOOK)
        # A Strict workbook has the same tags in another namespace.
        space = book.tag.removesuffix("workbook")
        self._row, self._value, self._formula, self._inline, self._run, self._letters = (
            space + tag for tag in ("row", "v", "f", "is", "r", "t")
        )
        is_from_1904 = any(each.get("date1904") in _TRUE for each in book.findall("{*}workbookPr"))
        self._epoch = MAC_EPOCH if is_from_1904 else WINDOWS_EPOCH

        files, links = set(self._archive.namelist()), self._links()
        paths = {"sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}
        paths |= {kind: path for kind, path in links.values() if path in files}
        self._strings = []
        if paths["sharedStrings"] in files:
            strings = self._elements(paths["sharedStrings"], space + "si")
            self._strings = list(map(self._rich_text, strings))
        formats = self._formats(paths["styles"]) if paths["styles"] in files else {}
        self._dates = {style for style, code in formats.items() if is_date_format(code)}
        self._durations = {style for style in self._dates if is_timedelta_format(formats[style])}
        self.sheets = []
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            kind, path = links[link] if link else ("", "")
            if path in files and kind != "chartsheet":
                is_visible = sheet.get("state", "visible") == "visible"
                self.sheets.append((_one_line(sheet.get("name", "")), is_visible, path))

    def _links(self) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part of the workbook, by its id."""
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join("/xl", link.attrib["Target"])).lstrip("/"),
            )
            for link in self._part("xl/_rels/workbook.xml.rels")
        }

    def _formats(self, path: str) -> dict[str, str]:
        """The number format of each style, by the style's number."""
        styles = self._part(path)
        built_in = dict.fromkeys(_LOCAL_DATES, "yyyy-mm-dd") | BUILTIN_FORMATS
        codes = {str(number): code for number, code in built_in.items()}
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[custom.get("numFmtId", "")] = custom.get("formatCode", "")
        used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(at): codes.get(style.get("numFmtId", "0"), "") for at, style in used}

    def _rich_text(self, text: Element) -> str:
        parts = text, *text.findall(self._run)  # A run is text in a font of its own.
        return _one_line("".join(part.findtext(self._letters, "") for part in parts))

    def _part(self, path: str) -> Element:
        return fromstring(self._archive.read(path))

    def _elements(self, path: str, tag: str) -> Iterator[Element]:
        with self._archive.open(path) as xml:
            for _, element in iterparse(xml):
                if element.tag == tag:
                    yield element
                    element.clear()

    def rows(self, name: str, path: str, hidden: set[int]) -> Iterator[Row]:
        """The rows of a sheet. The numbers of those that are hidden are added to `hidden`."""
        line = 0
        for row in self._elements(path, self._row):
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
        kind, value = cell.get("t", "n"), cell.findtext(self._value)
        if (inline := cell.find(self._inline)) is not None:
            return self._rich_text(inline)
        if cell.find(self._formula) is not None:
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
        settings = self._book.find("{*}calcPr")
        if settings is None or settings.get("fullCalcOnLoad") not in _TRUE:
            return False
        rows = (row for *_, path in self.sheets for row in self._elements(path, self._row))
        formulas = (cell for row in rows for cell in row if cell.find(self._formula) is not None)
        return all(cell.findtext(self._value) in ("0", "", None) for cell in formulas)

    def merged_ranges(self, path: str) -> Iterator[str]:
        """They are listed after the rows, and a search gets there far sooner than a parser."""
        with self._archive.open(path) as xml:
            cut_tag = b""
            while chunk := xml.read(2**20):
                whole_tags, _, cut_tag = (cut_tag[-1000:] + chunk).rpartition(b">")
                if b"mergeCell" in whole_tags:
                    yield from map(bytes.decode, _MERGED.findall(whole_tags))


def _one_line(text: str) -> str:
    """A workbook's text on one line. ECMA-376 writes what XML cannot hold as `_xHHHH_`."""
    if "_x" in text:
        text = _ESCAPES.sub(_unescaped, text)
    return " ".join(text.splitlines())


def _unescaped(escapes: re.Match[str]) -> str:
    units = bytes.fromhex(re.sub("[_x]", "", escapes[0]))  # An emoji takes two.
    return units.decode("utf-16-be", "replace").translate(_NOT_TEXT)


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
