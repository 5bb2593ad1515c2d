"""Telling from a table's first lines where its rows start, what parts them, and what is where."""

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

from stackbudget.errors import InputError, MissingColumnError
from stackbudget.reading.cells import Mark
from stackbudget.reading.table.formats import check_format, declared_separator
from stackbudget.reading.table.lines import (
    SEPARATORS,
    SPACES,
    count_numbers,
    fields,
    first_row,
    may_be_row,
    split,
    starts_like_comment,
)
from stackbudget.reading.table.matrix_market import Matrix, find_matrix
from stackbudget.reading.table.quotes import swallowed_by
from stackbudget.reading.table.schema import (
    IDS,
    Schema,
    columns_of,
    match,
    names_all,
    numbered,
    other_fields,
)
from stackbudget.reading.table.separators import (
    doubt_spaces_in_names,
    likeliest_separator,
    reconsidered,
    separator_of_numbers,
)
from stackbudget.reading.table.wide import SAMPLE, id_column, lower_corner, refuse_bare_percentages
from stackbudget.reading.text import Block, fault, warn_at

HEAD_LINES = 1_000
TITLE_LINES = 5
WIDE_TITLE_LINES = 30

_Header = tuple[list[str], str, int]
"""A header's cells, its separator, and how many lines come before its rows."""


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
    others: Sequence[int] = ()
    """The fields outside `columns`, if the schema keeps them."""
    has_shares: bool = False
    """Whether it takes shares, and not marks alone, to see that this is a wide table."""
    matrix: Matrix | None = None
    """Only for a Matrix Market file."""


def find_layout(name: str, block: Block, schema: Schema, *, is_text: bool) -> Layout:
    """Find the header, or if the schema can do without one, the first row.

    `is_text` is false for a workbook's sheet, whose cells are in no doubt.
    """
    lines = [line.decode() + "\n" for line in block.data.split(b"\n", HEAD_LINES)[:-1]]
    if is_text and (matrix := find_matrix(name, block.line, lines, schema)):
        return Layout(SPACES, matrix.width, matrix.fields, matrix.skip, numeric=True, matrix=matrix)
    layout = _layout(name, block, lines, schema, is_text)
    if swallowed := swallowed_by(0, layout.header, layout.separator, layout.width):
        first = block.line + layout.skip - 1 - "".join(layout.header).count("\n")
        replace(swallowed, line=first).warn(name)
    suspects = (at for at, line in enumerate(lines[: layout.skip]) if starts_like_comment(line))
    comments = [
        block.line + at
        for at in ([] if layout.header else suspects)
        if lines[at][0] == "%"
        or (not layout.numeric and len(split(lines[at], layout.separator)) == layout.width)
    ]
    numeric = layout.numeric or bool(schema.bare)
    others = other_fields(layout.width, layout.columns) if schema.keeps_others else []
    return replace(layout, numeric=numeric, comments=comments, others=others)


def _layout(name: str, block: Block, lines: list[str], schema: Schema, is_text: bool) -> Layout:
    """A header that names our columns; or else rows of numbers with none; or else a wide table."""
    if schema.header == "none":
        check_format(name, block)
        return _without_header(name, block.line, lines, schema, is_text)
    try:
        layout = _by_content(name, block, lines, schema)
        found = list(layout.header), layout.separator, layout.skip
        return _as_wide(name, block, lines, [found], schema) or layout
    except InputError as error:
        check_format(name, block)
        first = next((line for line in lines if may_be_row(line)), "")
        if schema.header == "needed" or "time" in schema.names or not separator_of_numbers(first):
            headers = _fullest_lines(lines) if schema.may_be_wide else []
            if wide := _as_wide(name, block, lines, headers, schema):
                return wide
            for header, separator, skip in headers if isinstance(error, MissingColumnError) else ():
                refuse_bare_percentages(name, header, _sample(lines[skip:], separator))
            raise
    by_number = replace(schema, names=schema.by_number())
    layout = _without_header(name, block.line, lines, by_number, is_text)
    cause = (
        "is all numbers, so there is taken to be no header, with the media in column 1 and the "
        "customers in column 2. To choose, say --no-header --columns 2 1, or header: false"
    )
    warn_at(name, block.line + layout.skip, cause)
    return layout


def _fullest_lines(lines: list[str]) -> list[_Header]:
    """For each separator, the line with the most different cells, as a wide table's header has."""
    fullest: dict[str, _Header] = {}
    for header, separator, at, length in _headers(lines, min(len(lines), WIDE_TITLE_LINES)):
        under = islice(filter(may_be_row, lines[at + length :]), 3)
        fits = any(line.count(separator) >= len(header) - 1 for line in under)
        if fits and _count_names(header) > _count_names(fullest.get(separator, [()])[0]):
            fullest[separator] = header, separator, at + length
    return list(fullest.values())


def _count_names(row: Iterable[str]) -> int:
    """The different cells, but for percentages."""
    return len({cell for cell in row if not (cell.endswith("%") and count_numbers([cell[:-1]]))})


def _as_wide(
    name: str, block: Block, lines: list[str], headers: Iterable[_Header], schema: Schema
) -> Layout | None:
    """The first of `headers` that has a wide table under it."""
    kinds = (Mark.YES, Mark.SHARE) if schema.may_be_wide else ()
    for most, (header, separator, skip) in product(kinds, headers):
        if (at := id_column(header, _sample(lines[skip:], separator), schema, most)) is not None:
            above = split(lines[skip - 2], separator) if skip > 1 else []
            below = split("".join(lines[skip : skip + 1]), separator)
            place = f"{name}, line {block.line + skip - 1}"
            if at == 0 and (corner := lower_corner(place, above, header, below, schema)):
                header, skip = [corner, *header[1:]], skip + 1
            columns, has_shares = {"id": slice(at, at + 1)}, most == Mark.SHARE
            return Layout(separator, len(header), columns, skip, header, has_shares=has_shares)
    return None


def _sample(lines: list[str], separator: str) -> list[list[str]]:
    """The cells of the first rows and columns, or none if the separator does not part them."""
    try:
        rows = fields(filter(may_be_row, lines[:SAMPLE]), separator)
        return [[cell.strip() for cell in row[:SAMPLE]] for row in rows]
    except csv.Error:
        return []


def _without_header(
    name: str, line: int, lines: list[str], schema: Schema, is_text: bool
) -> Layout:
    declared = declared_separator(lines[0])
    places = [at for at, text in enumerate(lines) if may_be_row(text)][bool(declared) :]
    if not places:
        raise InputError(f"{name}: is empty")
    rows = [lines[at] for at in places]
    wanted = {c: int(names[0]) - 1 for c, names in schema.names.items() if names[0].isdecimal()}
    ids = [wanted[column] for column in IDS if column in wanted]
    separator = declared or likeliest_separator(rows)
    if is_text and not declared:
        separator = reconsidered(name, rows, separator, ids)
    row = split(rows[0], separator) if separator == SPACES else next(fields(rows[:1], separator))
    try:
        columns = columns_of(numbered(len(row)), schema)
    except InputError as error:
        raise type(error)(f"{name}, line {line + places[0]}: {error}") from None
    if separator == SPACES:
        doubt_spaces_in_names(name, rows, ids, other_fields(len(row), columns))
    return Layout(separator, len(row), columns, places[0], numeric=count_numbers(row) == len(row))


def _by_content(name: str, block: Block, lines: list[str], schema: Schema) -> Layout:
    required = schema.required
    start = _first_bare_row(lines, schema) if schema.bare else None
    if start is not None and _is_title(lines, start, schema):
        start = None

    def with_header(header: list[str], separator: str, at: int, length: int) -> Layout:
        above = split(lines[at - 1], separator) if at else []
        try:
            columns = columns_of(header, schema)
        except InputError as error:
            under = split("".join(lines[at + length : at + length + 1]), separator)
            is_split = not names_all(header, schema) and names_all(above + header + under, schema)
            hint = "; if this is a header of two rows, put the names in one" if is_split else ""
            raise type(error)(f"{name}, line {block.line + at}: {error}{hint}") from None
        full = [i for i in range(at) if _fits_under(header, split(lines[i], separator), schema)]
        if full[1:] or at - 1 in full:  # One that stands apart is more likely a title.
            cause = "looks like a row, but it and all else above the header is left out"
            warn_at(name, block.line + full[-1], cause)
        return Layout(separator, len(header), columns, at + length, header)

    # If no line has the usual names, the best of the others is the header, or shows what is wrong.
    candidates = []
    for header, separator, at, length in _headers(lines, start):
        found = match(header, schema).keys()
        named = len(required & found)
        if named and separator == SPACES and _is_over_another_table(lines, at, len(header)):
            continue
        fits = start is None or len(header) == len(split(lines[start], separator))
        is_prose = separator == SPACES or lines[at][0] in "#%"
        if named == len(required) and (fits or not is_prose):
            below = next(filter(None, (split(line, separator) for line in lines[at + 1 :])), [])
            is_usual = names_all(header, schema, strict=True)
            repeats_it = below != header and found <= match(below, schema).keys()
            if repeats_it and names_all(below, schema, strict=is_usual):
                continue  # This line is a title, or the upper row of a header.
            if is_usual:
                return with_header(header, separator, at, length)
        if start is None or (named and fits and not is_prose):
            width = 0 if named == len(required) else len(header)  # Of full headers, the first wins.
            rank = len(header) > 1, named, not is_prose, width, -at
            candidates.append((rank, (header, separator, at, length)))
    if candidates:
        return with_header(*max(candidates)[1])
    if start is None:
        raise InputError(f"{name}: is empty")
    separator, row = _best_split(lines[start], schema)
    if len(row) not in schema.bare:
        counts = " or ".join(map(str, schema.bare))
        cause = f"has {len(row)} fields, but a file without a header needs {counts}"
        raise fault(name, block.line + start, cause)
    return Layout(separator, len(row), schema.bare[len(row)], start, numeric=True)


def _fits_under(header: list[str], row: list[str], schema: Schema) -> bool:
    is_full = len(row) == len(header) and all(row) and row[0][0] not in "#%"
    return is_full and not names_all(row, schema)


def _is_over_another_table(lines: list[str], at: int, words: int) -> bool:
    """Whether a line such as `Cost by channel` is followed by rows that spaces do not separate."""
    rows = list(islice(filter(may_be_row, lines[at + 1 :]), 3))
    return any(len(split(row, SPACES)) != words for row in rows[:2]) and any(
        all(separator in row for row in rows) for separator in SEPARATORS
    )


def _is_title(lines: list[str], start: int, schema: Schema) -> bool:
    """Whether a line of numbers is a title, as a header of another width below it shows."""
    below = lines[start + 1 : start + TITLE_LINES]
    return any(
        below[at][0] not in "#%"
        and names_all(header, schema)
        and len(header) != len(split(lines[start], separator))
        for header, separator, at, _ in _headers(below, None)
    )


def _headers(lines: list[str], end: int | None) -> Iterator[tuple[list[str], str, int, int]]:
    """Each way to read a line as a header, the likeliest first, with its place and length."""
    places = range(len(lines) if end is None else end)
    for comment, separator, at in product((False, True), (*SEPARATORS, SPACES), places):
        line = lines[at]
        if (line[0] in "#%") == comment:
            line = line.lstrip("#% ") if separator == SPACES else line.removeprefix("% ")
            reader = fields([line, *lines[at + 1 : at + 9]], separator)  # A name may be wrapped.
            if header := first_row(reader):
                yield header, separator, at, reader.line_num


def _best_split(line: str, schema: Schema) -> tuple[str, list[str]]:
    splits = [(separator, split(line, separator)) for separator in (SPACES, *SEPARATORS)]
    return max(splits, key=lambda each: (count_numbers(each[1]), len(each[1]) in schema.bare))


def _first_bare_row(lines: list[str], schema: Schema) -> int | None:
    """The first line that is mostly numbers. A faulty row above it is not taken for a title."""
    rows = [
        (at, *_best_split(line, schema))
        for at, line in enumerate(lines)
        if not starts_like_comment(line)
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
