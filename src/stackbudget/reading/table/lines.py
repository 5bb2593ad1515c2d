"""The separators, and the fields of a single line."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from _csv import Reader

SPACES, COLONS = " ", "::"
"""Two separators. `SPACES` stands for any run of spaces and tabs."""
SEPARATORS = "\t", ",", ";", COLONS, "|"
"""All but `SPACES`, the likeliest first."""
UNIT = "\x1f"
"""Replaces `COLONS`, so that every separator is one character."""

_NUMBER = re.compile(r"\s*[+-]?(\d+(\.\d*|,\d+)?|\.\d+)([eE][+-]?\d+)?\s*")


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


def first_row(reader: Iterator[list[str]]) -> list[str]:
    try:
        return trimmed(next(reader, []))
    except csv.Error:
        return []


def split(line: str, separator: str) -> list[str]:
    return first_row(fields([line], separator))


def count_numbers(row: Sequence[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in row)


def starts_like_comment(line: str) -> bool:
    """Whether a line starts with %, or with a # that is not that of a spreadsheet's #REF!."""
    return line.startswith(("#", "%")) and not re.match(r"#([A-Z/0]+[!?]|N/A)", line)


def may_be_row(line: str) -> bool:
    return bool(line.strip(" \t\n,;")) and not starts_like_comment(line)
