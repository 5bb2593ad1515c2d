"""The one table reader: any table to batches of cells, in memory that does not grow with it."""

from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

import pandas as pd

from stackbudget.errors import InputError, MissingColumnError
from stackbudget.reading.archives import Opened, open_file
from stackbudget.reading.cells import Batch
from stackbudget.reading.table.frames import read_frame, without_totals
from stackbudget.reading.table.layout import Layout, find_layout
from stackbudget.reading.table.schema import Schema
from stackbudget.reading.table.sieve import Sieve
from stackbudget.reading.table.splitting import split_by_csv, split_by_numpy
from stackbudget.reading.table.workbook import sheets
from stackbudget.reading.text import Block, blocks

Table = Path | str | pd.DataFrame


def read_table(
    table: Table, schema: Schema, names: Sequence[str] = (), *, encoding: str | None = None
) -> Iterator[Batch]:
    """The wanted columns of a table. In an archive, `names` picks the member."""
    if isinstance(table, pd.DataFrame):
        yield without_totals(read_frame(table, schema), table)
        return
    with open_file(Path(table), names) as opened:
        name, layout, rest = _find_table(opened, schema, encoding)
        sieve, empty = Sieve(name, layout, schema), True
        for block in rest:
            if sieve.skips_block(block):
                continue
            batch = None if sieve.after_gap else split_by_numpy(name, block, layout)
            if batch is None:
                batch = split_by_csv(name, block, rest, layout, sieve)
            if len(batch.lines):
                empty = False
                yield batch
    sieve.notes.warn(name)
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
        raise max(errors, key=lambda error: isinstance(error, MissingColumnError))
    return tables[0]
