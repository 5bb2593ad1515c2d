"""The one table reader: any file to batches of cells, in memory that does not grow with it.

`_split_by_csv` defines what a table means. `_split_by_numpy` gives the same cells many times
faster for a block in which every line is a plain, complete row, and declines any other block.
"""

import csv
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from stackbudget.errors import InputError
from stackbudget.reading.archives import Opened, open_file
from stackbudget.reading.cells import MAX_WIDTH, Batch, Cells, pack
from stackbudget.reading.table.frames import read_frame
from stackbudget.reading.table.layout import (
    COLONS,
    SPACES,
    UNIT,
    Layout,
    Schema,
    fields,
    find_layout,
    first_row,
    is_hashed,
    trimmed,
)
from stackbudget.reading.table.workbook import sheets
from stackbudget.reading.text import Block, blocks, fault, warn

Table = Path | str | pd.DataFrame

_NEWLINE, _TAB, _SPACE, _QUOTE, _HASH = b'\n\t "#'
_FIRST_BYTES = (np.tri(MAX_WIDTH + 1, MAX_WIDTH, -1, np.uint8) * np.uint8(255)).view(np.uint64)
"""Row i is a mask that keeps the first i bytes of a cell."""


def read_table(
    table: Table, schema: Schema, names: Sequence[str] = (), *, encoding: str | None = None
) -> Iterator[Batch]:
    """The wanted columns of a table. In an archive, `names` picks the member."""
    if isinstance(table, pd.DataFrame):
        yield read_frame(table, schema)
        return
    with open_file(Path(table), names) as opened:
        name, layout, rest = _find_table(opened, schema, encoding)
        empty = True
        for block in rest:
            batch = _split_by_numpy(name, block, layout)
            if batch is None:
                batch = _split_by_csv(name, block, rest, layout, schema)
            if len(batch.lines):
                empty = False
                yield batch
    if empty:
        raise InputError(f"{name}: has a header but no rows")


def _find_table(
    opened: Opened, schema: Schema, encoding: str | None
) -> tuple[str, Layout, Iterator[Block]]:
    """The text that holds the table: the file, or the one sheet that has the columns."""
    name, stream, is_workbook = opened
    tables, errors = [], []
    texts = (
        sheets(name, stream) if is_workbook else [(name, blocks(name, stream, encoding=encoding))]
    )
    for label, text in texts:
        filled = (block for block in text if block.data.lstrip(b" \t\n,;"))
        head = next(filled, Block(1, b"\n"))
        try:
            layout = find_layout(label, head, schema)
        except InputError as error:
            errors.append(error)
            continue
        rows = Block(head.line + layout.skip, head.data.split(b"\n", layout.skip)[-1])
        tables.append((label, layout, chain([rows] if rows.data else [], filled)))
    if len(tables) > 1:
        raise InputError(f"both {tables[0][0]} and {tables[1][0]} hold a table; keep only one")
    if not tables:
        raise errors[0]
    return tables[0]


def _split_by_csv(
    name: str, block: Block, rest: Iterator[Block], layout: Layout, schema: Schema
) -> Batch:
    pending = deque(block.data.decode().split("\n")[:-1])
    record: list[str] = []
    line = block.line

    def feed() -> Iterator[str]:
        while True:
            if not pending:  # A quoted field runs on into the next block.
                if (more := next(rest, None)) is None:
                    raise fault(name, line, "opens a quote that is never closed")
                pending.extend(more.data.decode().split("\n")[:-1])
            record.append(pending.popleft() + "\n")
            yield record[-1]

    reader = fields(feed(), layout.separator)
    lines, rows, hashed = [], [], 0
    while pending:
        line += len(record)
        record.clear()
        if not pending[0] or (is_hashed(pending[0]) and _is_comment(pending, layout, schema)):
            record.append(pending.popleft())
            continue
        try:
            row = next(reader)
            if len(record) > 1:
                next(fields(record, layout.separator, strict=True))
        except csv.Error as error:
            raise fault(name, line, f"has a stray quote or too long a field ({error})") from None
        filled = trimmed(row)
        if not filled or filled == layout.header:
            continue
        count = len(filled) if layout.separator == SPACES else len(row)
        if count < layout.width or len(filled) > layout.width:
            model = "the header" if layout.header else "the first row"
            count = len(filled) if len(filled) > layout.width else count
            plural = "" if count == 1 else "s"
            raise fault(name, line, f"has {count} field{plural}, but {model} has {layout.width}")
        if record[0].startswith("# "):
            hashed = hashed or line
        lines.append(line)
        rows.append(row)
    if hashed:
        warn(name, hashed, "starts with #, but has every field, so it is read as a row")
    cells = {
        column: pack([" ".join(row[span]).encode() for row in rows])
        for column, span in layout.columns.items()
    }
    return Batch(name, np.array(lines, np.int64), cells)


def _is_comment(lines: deque[str], layout: Layout, schema: Schema) -> bool:
    """Whether a `#` line among the rows is a comment. In a user's table, `#tag` may be an id."""
    if schema.bare:  # Published ids are numbers.
        return True
    count = len(first_row(fields(lines, layout.separator)))
    return count <= 1 or (lines[0][1] in " #" and count != layout.width)


def _split_by_numpy(name: str, block: Block, layout: Layout) -> Batch | None:
    data, separator = block.data, layout.separator
    if separator == COLONS:
        data, separator = data.replace(COLONS.encode(), UNIT.encode()), UNIT
    padded = np.frombuffer(data + bytes(MAX_WIDTH), np.uint8)
    text = padded[: len(data)]
    is_end = text == _NEWLINE
    count = np.count_nonzero(is_end)
    is_end |= text == ord(separator)
    if separator == SPACES:
        is_end |= text == _TAB
    marks = np.flatnonzero(is_end)
    if len(marks) != count * layout.width:
        return None
    ends = np.ascontiguousarray(marks.reshape(count, -1).T)  # By field, then line.
    starts = np.empty_like(ends)
    starts[0, 0], starts[0, 1:] = 0, ends[-1, :-1] + 1
    np.add(ends[:-1], 1, out=starts[1:])
    if (text.take(ends[-1]) != _NEWLINE).any() or (b"#" in data and _HASH in text[starts[0]]):
        return None
    if separator == SPACES and (starts == ends).any():
        return None
    if b'"' in data:
        is_quoted = (text[starts] == _QUOTE) & (text[ends - 1] == _QUOTE) & (ends - starts > 1)
        if separator == SPACES or 2 * np.count_nonzero(is_quoted) != data.count(b'"'):
            return None
        starts, ends = starts + is_quoted, ends - is_quoted
    cells = {}
    for column, span in layout.columns.items():
        start = starts[span.start]
        length = ends[span.stop - 1] - start
        if length.min() == 0 or length.max() > MAX_WIDTH or text.take(start).min() <= _SPACE:
            return None
        cells[column] = _gather(padded, start, length)
    if layout.header:
        column, span = next(iter(layout.columns.items()))
        if (cells[column] == layout.header[span.start].encode()).any():  # Files were joined.
            return None
    return Batch(name, np.arange(block.line, block.line + count), cells)


def _gather(padded: Cells, start: Cells, length: Cells) -> Cells:
    """Copy cells out of the text into fixed-width strings, and clear what follows each."""
    words = (length.max() + 7) // 8
    windows = np.ndarray(len(padded) - MAX_WIDTH, f"S{8 * words}", padded.data, strides=(1,))
    cells: Cells = windows[start]
    cells.view(np.uint64)[:] &= _FIRST_BYTES[:, :words].take(length, axis=0).ravel()
    return cells
