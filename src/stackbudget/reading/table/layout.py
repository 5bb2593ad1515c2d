"""Telling from a table's first lines where its rows start, what parts them, and what is where."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING

from stackbudget.errors import InputError
from stackbudget.reading.table.schema import Schema, columns_of, match, numbered
from stackbudget.reading.text import Block, fault, warn

if TYPE_CHECKING:
    from _csv import Reader

HEAD_LINES = 1_000
TITLE_LINES = 5
SPACES, COLONS = " ", "::"
"""Two separators. `SPACES` stands for any run of spaces and tabs."""
UNIT = "\x1f"
"""Replaces `COLONS`, so that every separator is one character."""

_MARKS = "\t", ",", ";", COLONS, "|"
_NUMBER = re.compile(r"\s*[+-]?(\d+(\.\d*|,\d+)?|\.\d+)([eE][+-]?\d+)?\s*")


@dataclass(frozen=True)
class Layout:
    separator: str
    width: int
    columns: Mapping[str, slice]
    skip: int
    """How many lines come before the rows."""
    header: Sequence[str] = ()
    numeric: bool = False
    """Whether the ids are known to be numbers, so that no row starts with # or %."""
    comments: Sequence[int] = ()
    """The lines above the rows that are taken for comments, but might have been rows."""


def fields(lines: Iterable[str], separator: str, *, strict: bool = False) -> "Reader":
    """A CSV reader for any of our separators."""
    if separator == COLONS:
        lines, separator = (line.replace(COLONS, UNIT) for line in lines), UNIT
    elif separator == SPACES:
        lines = (line.replace("\t", " ") for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def trimmed(row: Sequence[str]) -> list[str]:
    """The fields without the spaces around them, and without empty ones at the end."""
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_marked(line: str) -> bool:
    """Whether a line starts with %, or with a # that is not that of a spreadsheet's #REF!."""
    return line.startswith(("#", "%")) and not re.match(r"#([A-Z/0]+[!?]|N/A)", line)


def find_layout(name: str, block: Block, schema: Schema) -> Layout:
    """Find the header, or if the schema can do without one, the first row."""
    lines = [line.decode() + "\n" for line in block.data.split(b"\n", HEAD_LINES)[:-1]]
    layout = _layout(name, block, lines, schema)
    marked = (at for at, line in enumerate(lines[: layout.skip]) if is_marked(line))
    comments = [
        block.line + at
        for at in ([] if layout.header else marked)
        if lines[at][0] == "%"
        or (not layout.numeric and len(_split(lines[at], layout.separator)) == layout.width)
    ]
    return replace(layout, numeric=layout.numeric or bool(schema.bare), comments=comments)


def _layout(name: str, block: Block, lines: list[str], schema: Schema) -> Layout:
    if schema.header == "none":
        return _without_header(name, block.line, lines, schema)
    try:
        return _by_content(name, block, lines, schema)
    except InputError:
        first = next((line for line in lines if _may_be_row(line)), "")
        if schema.header == "needed" or "time" in schema.names or not _splits_to_numbers(first):
            raise
    layout = _without_header(name, block.line, lines, replace(schema, names=schema.by_number()))
    cause = (
        "is all numbers, so there is taken to be no header, with the media in column 1 and the "
        "customers in column 2. To choose, say --no-header --columns 2 1, or header: false"
    )
    warn(name, block.line + layout.skip, cause)
    return layout


def _may_be_row(line: str) -> bool:
    return bool(line.strip(" \t\n,;")) and not is_marked(line)


def _splits_to_numbers(line: str) -> str | None:
    """The separator that parts a line into two numbers or more, and nothing else."""
    rows = ((separator, _split(line, separator)) for separator in (SPACES, *_MARKS))
    return next((separator for separator, row in rows if 1 < len(row) == count_numbers(row)), None)


def _without_header(name: str, line: int, lines: list[str], schema: Schema) -> Layout:
    places = [at for at, text in enumerate(lines) if _may_be_row(text)][:TITLE_LINES]
    if not places:
        raise InputError(f"{name}: is empty")
    first = lines[places[0]]
    marks = [mark for mark in _MARKS if len(_split(first, mark)) > 1] or [SPACES]
    separator = _splits_to_numbers(first) or max(
        marks, key=lambda mark: sum(len(_split(lines[at], mark)) > 1 for at in places)
    )
    row = _split(first, separator) if separator == SPACES else next(fields([first], separator))
    try:
        columns = columns_of(numbered(len(row)), schema)
    except InputError as error:
        raise type(error)(f"{name}, line {line + places[0]}: {error}") from None
    return Layout(separator, len(row), columns, places[0], numeric=count_numbers(row) == len(row))


def _by_content(name: str, block: Block, lines: list[str], schema: Schema) -> Layout:
    required = schema.required
    start = _first_bare_row(lines, schema) if schema.bare else None
    if start is not None and _is_title(lines, start, schema):
        start = None

    def with_header(header: list[str], separator: str, at: int, length: int) -> Layout:
        try:
            return Layout(separator, len(header), columns_of(header, schema), at + length, header)
        except InputError as error:
            raise type(error)(f"{name}, line {block.line + at}: {error}") from None

    near_misses = []
    for header, separator, at, length in _headers(lines, start):
        named = len(required & match(header, schema).keys())
        fits = start is None or len(header) == len(_split(lines[start], separator))
        is_prose = separator == SPACES or lines[at][0] in "#%"
        if named == len(required) and (fits or not is_prose):
            below = next(filter(None, (_split(line, separator) for line in lines[at + 1 :])), [])
            if below != header and _names_all(below, schema):  # Then this line is a title.
                continue
            above = _split(lines[at - 1], separator) if at else []
            if len(above) == len(header) and all(above) and above[0][0] not in "#%":
                cause = "looks like a row, but it and all else above the header is left out"
                warn(name, block.line + at - 1, cause)
            return with_header(header, separator, at, length)
        if start is None or (named and fits and not is_prose):
            rank = len(header) > 1, named, not is_prose, len(header), -at
            near_misses.append((rank, (header, separator, at, length)))
    if near_misses:
        return with_header(*max(near_misses)[1])
    if start is None:
        raise InputError(f"{name}: is empty")
    separator, row = _best_split(lines[start], schema)
    if len(row) not in schema.bare:
        counts = " or ".join(map(str, schema.bare))
        cause = f"has {len(row)} fields, but a file without a header needs {counts}"
        raise fault(name, block.line + start, cause)
    return Layout(separator, len(row), schema.bare[len(row)], start, numeric=True)


def _names_all(row: Sequence[str], schema: Schema) -> bool:
    return schema.required <= match(row, schema).keys()


def _is_title(lines: list[str], start: int, schema: Schema) -> bool:
    """Whether a line of numbers is a title, as a header of another width below it shows."""
    below = lines[start + 1 : start + TITLE_LINES]
    return any(
        below[at][0] not in "#%"
        and _names_all(header, schema)
        and len(header) != len(_split(lines[start], separator))
        for header, separator, at, _ in _headers(below, None)
    )


def _headers(lines: list[str], end: int | None) -> Iterator[tuple[list[str], str, int, int]]:
    """Each way to read a line as a header, the likeliest first, with its place and length."""
    places = range(len(lines) if end is None else end)
    for comment, separator, at in product((False, True), (*_MARKS, SPACES), places):
        line = lines[at]
        if (line[0] in "#%") == comment:
            line = line.lstrip("#% ") if separator == SPACES else line.removeprefix("% ")
            reader = fields([line, *lines[at + 1 : at + 9]], separator)  # A name may be wrapped.
            if header := first_row(reader):
                yield header, separator, at, reader.line_num


def first_row(reader: Iterator[list[str]]) -> list[str]:
    try:
        return trimmed(next(reader, []))
    except csv.Error:
        return []


def _split(line: str, separator: str) -> list[str]:
    return first_row(fields([line], separator))


def count_numbers(row: Sequence[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in row)


def _best_split(line: str, schema: Schema) -> tuple[str, list[str]]:
    splits = [(separator, _split(line, separator)) for separator in (SPACES, *_MARKS)]
    return max(splits, key=lambda split: (count_numbers(split[1]), len(split[1]) in schema.bare))


def _first_bare_row(lines: list[str], schema: Schema) -> int | None:
    """The first line that is mostly numbers. A faulty row above it is not taken for a title."""
    rows = [
        (at, *_best_split(line, schema)) for at, line in enumerate(lines) if not is_marked(line)
    ]
    for at, _, row in rows:
        numbers = count_numbers(row)
        if row and (numbers == len(row) or numbers >= max(2, len(row) / 2)):
            alike = (
                above
                for above, separator, other in rows
                if len(other) == len(row)
                and count_numbers(other)
                and (separator != SPACES or "\t" in lines[above])
            )
            return min(at, next(alike, at))
    return None
