"""Two ways to split a block of lines into cells.

`split_by_csv` defines what a table means. `split_by_numpy` gives the same cells many times faster
for a block in which every line is a plain, complete row, and declines any other block.
"""

import csv
import re
from collections import deque
from collections.abc import Iterator

import numpy as np

from stackbudget.reading.cells import MAX_WIDTH, OTHERS, Batch, Cells, pack
from stackbudget.reading.table.layout import Layout
from stackbudget.reading.table.lines import COLONS, SPACES, UNIT, fields
from stackbudget.reading.table.sieve import Sieve, suspects
from stackbudget.reading.text import BROKEN, Block, fault

_NEWLINE, _TAB, _SPACE, _QUOTE = b'\n\t "'
_FIRST_BYTES = (np.tri(MAX_WIDTH + 1, MAX_WIDTH, -1, np.uint8) * np.uint8(255)).view(np.uint64)
"""Row i is a mask that keeps the first i bytes of a cell."""


def split_by_csv(
    name: str, block: Block, rest: Iterator[Block], layout: Layout, sieve: Sieve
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

    reader = fields(feed(), layout.separator, strict=True)
    lines, rows = [], []
    while pending:
        line += len(record)
        record.clear()
        if sieve.skips_line(line, pending):
            record.append(pending.popleft())
            continue
        try:
            row = next(reader)
        except csv.Error as error:
            if len(record) > 1 or len(record[0]) > csv.field_size_limit():
                cause = f"has a stray quote or too long a field ({error})"
                raise fault(name, line, cause) from None
            row = _with_its_quotes(record[0], layout.separator)
        is_sound = BROKEN not in record[0]
        keeps = sieve.keeps_lines if record[1:] else sieve.keeps
        if keeps(line, row if is_sound else _without_broken_notes(row, layout), pending):
            lines.append(line)
            rows.append(row)
    cells = {
        column: pack([" ".join(row[span]).encode() for row in rows])
        for column, span in layout.columns.items()
    }
    if layout.others:
        others = pack([row[at].encode()[:MAX_WIDTH] for row in rows for at in layout.others])
        cells[OTHERS] = others.reshape(-1, len(layout.others))
    return Batch(name, np.array(lines, np.int64), cells)


def _without_broken_notes(row: list[str], layout: Layout) -> list[str]:
    """Outside our columns, a broken cell counts as empty: it makes no row, and no row too long."""
    ours = {span.start for span in layout.columns.values()}
    return ["" if at not in ours and BROKEN in cell else cell for at, cell in enumerate(row)]


def _with_its_quotes(line: str, separator: str) -> list[str]:
    """Split a line on which text follows a closing quote, as in `"red shoes" sale`."""

    def requote(field: re.Match[str]) -> str:
        return '"' + field[0].replace('"', '""') + '"' if (field[1] or "").strip() else field[0]

    marks = {COLONS: UNIT, SPACES: " \t"}.get(separator, separator) + "\n"
    field = rf'"(?:[^"]|"")*+"([^{marks}]*)|[^{marks} ][^{marks}]*'
    line = line.replace(COLONS, UNIT) if separator == COLONS else line
    return next(fields([re.sub(field, requote, line)], separator))


def split_by_numpy(name: str, block: Block, layout: Layout) -> Batch | None:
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
    if (text.take(ends[-1]) != _NEWLINE).any():
        return None
    if any(mark in data and mark in text[starts[0]] for mark in b"#%"):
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
    if layout.header:  # A name of the header below it shows that files were joined.
        names = [layout.header[span.start].encode() for span in layout.columns.values()]
        first = next(iter(cells.values()))
        if any((first == name).any() for name in names):
            return None
    if others := list(layout.others):
        start, end = starts[others].T.ravel(), ends[others].T.ravel()
        cells[OTHERS] = _gather(padded, start, np.minimum(end - start, MAX_WIDTH)).reshape(
            count, -1
        )
    batch = Batch(name, np.arange(block.line, block.line + count), cells)
    return None if suspects(batch).any() else batch


def _gather(padded: Cells, start: Cells, length: Cells) -> Cells:
    """Copy cells out of the text into fixed-width strings, and clear what follows each."""
    words = max(1, (length.max() + 7) // 8)
    windows = np.ndarray(len(padded) - MAX_WIDTH, f"S{8 * words}", padded.data, strides=(1,))
    cells: Cells = windows[start]
    cells.view(np.uint64)[:] &= _FIRST_BYTES[:, :words].take(length, axis=0).ravel()
    return cells
