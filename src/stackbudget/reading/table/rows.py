"""The one table reader: any table to batches of cells, in memory that does not grow with it."""

import os
from collections.abc import Generator, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from itertools import chain
from pathlib import Path

from stackbudget.errors import InputError, MissingColumnError
from stackbudget.reading.archives import Opened, open_file
from stackbudget.reading.cells import Batch, Origin
from stackbudget.reading.libraries import pd
from stackbudget.reading.table.formats import without_attributes
from stackbudget.reading.table.frames import read_frame, without_totals
from stackbudget.reading.table.layout import Layout, find_layout
from stackbudget.reading.table.lines import split
from stackbudget.reading.table.schema import Schema, names_all, numbered, other_fields
from stackbudget.reading.table.sieve import Sieve
from stackbudget.reading.table.splitting import split_by_csv, split_by_numpy
from stackbudget.reading.text import Block, Sheet, blocks, warn_at
from stackbudget.search.clock import ctrl_c_deferred

Table = Path | str | pd.DataFrame


def read_table(
    table: Table | Opened, schema: Schema, names: Sequence[str] = (), *, encoding: str | None = None
) -> Generator[Batch, None, None]:
    """The wanted columns of a table. In an archive, `names` picks the member.

    A wide table, where the schema allows one, comes as the column `id` and the other columns.
    A caller that may stop early must close the generator, which holds the file open.
    """
    if isinstance(table, pd.DataFrame):
        yield without_totals(read_frame(table, schema), table)
        return
    if not isinstance(table, str | os.PathLike | Opened):
        raise not_a_table("a table must be the path of a file, or a pandas DataFrame", table)
    with _open(table, names) as opened:
        sheet, layout, top = _find_table(opened, schema, encoding)
        origin: Origin = "commas" if layout.separator == "," else "other"
        origin = "workbook" if opened.is_workbook else origin
        batches, count = _batches(sheet, layout, top, schema), 0
        for batch in layout.matrix.edges(sheet.name, batches) if layout.matrix else batches:
            if len(batch.lines):
                count += len(batch.lines)
                yield replace(batch, origin=origin)
    if not count:
        cause = "has no entry other than 0" if layout.matrix else "has a header but no rows"
        raise InputError(f"{sheet.name}: {cause}")
    if not (layout.header or layout.matrix or schema.bare):
        _doubt_a_line_of_counts(sheet.name, top, layout.separator, others=count - 1)


def _batches(sheet: Sheet, layout: Layout, top: Block, schema: Schema) -> Iterator[Batch]:
    """The rows of each block, from `top` on. A batch may be empty."""
    name, rest, hidden_rows = sheet
    header = layout.header or numbered(layout.width)
    if "id" in layout.columns:
        schema = Schema({"id": header[layout.columns["id"]]})
    others = other_fields(layout.width, layout.columns)
    sieve = Sieve(name, layout, schema)
    sieve.refuse_units(top)
    for block in chain([top] if top.data else [], rest):
        if sieve.skips_block(block):
            continue
        batch = None if sieve.after_gap else split_by_numpy(name, block, layout)
        if batch is None:
            batch = split_by_csv(name, block, rest, layout, sieve)
        for line in sorted(hidden_rows.intersection(batch.lines)) if hidden_rows else ():
            sieve.notes.add("is a hidden row, but is read like the others", line)
        yield batch.with_headers(header, layout.columns, others)
    sieve.warn()


def _doubt_a_line_of_counts(name: str, top: Block, separator: str, others: int) -> None:
    """Many files of graphs start with their numbers of nodes and of edges."""
    first = split(top.data[: top.data.index(b"\n")].decode(), separator)
    if all(map(str.isdecimal, first)) and first[-1:] == [str(others)] and others > 1:
        cause = (
            f"looks like a line of counts, as its last number is that of the {others:,} other "
            "rows. It is read as an edge; if it is none, delete it"
        )
        warn_at(name, top.line, cause)


def _open(table: Path | str | Opened, names: Sequence[str]) -> AbstractContextManager[Opened]:
    if isinstance(table, Opened):
        return nullcontext(table)
    return open_file(Path(os.fsdecode(table)), names)


def not_a_table(rule: str, given: object) -> InputError:
    kind = f"{type(given).__module__.partition('.')[0]}.{type(given).__name__}"
    how = "; convert it to pandas with its to_pandas()" if hasattr(given, "to_pandas") else ""
    return InputError(f"{rule}, not {kind.removeprefix('builtins.')}{how}")


def _find_table(
    opened: Opened, schema: Schema, encoding: str | None
) -> tuple[Sheet, Layout, Block]:
    """The file, or the one sheet that has the columns; its layout; and its first block of rows."""
    name, stream, is_workbook = opened
    if is_workbook:
        with ctrl_c_deferred():
            from stackbudget.reading.table.workbook import sheets  # openpyxl is slow to import.

        candidates = sheets(name, stream)
    else:
        text = blocks(name, stream, encoding=encoding)
        candidates = [
            Sheet(name, without_attributes(text) if schema.header == "none" else text, set())
        ]
    tables: dict[tuple[bool, ...], list[tuple[Sheet, Layout, Block]]] = {}
    errors = []
    for sheet in candidates:
        filled = (block for block in sheet.blocks if block.data.lstrip(b" \t\n,;"))
        if (head := next(filled, None)) is None:
            continue
        try:
            layout = find_layout(sheet.name, head, schema, is_text=not is_workbook)
        except InputError as error:
            errors.append(error)
            continue
        rows = Block(head.line + layout.skip, head.data.split(b"\n", layout.skip)[-1])
        sheet = sheet._replace(blocks=filled)
        # A sheet with the usual names wins over one with fallbacks, and both over a wide table.
        # One of marks wins over one of shares, as many a sheet of percentages is not about reach.
        is_unusual = bool(layout.header) and not names_all(layout.header, schema, strict=True)
        is_unlikely = schema.is_unlikely(layout.header)
        rank = "id" in layout.columns, layout.has_shares, is_unlikely, is_unusual
        tables.setdefault(rank, []).append((sheet, layout, rows))
    if not tables:  # A sheet that lacks the columns is the least likely to be meant.
        errors.sort(key=lambda error: isinstance(error, MissingColumnError))
        if errors[1:] and isinstance(errors[0], MissingColumnError):
            raise MissingColumnError(f"{errors[0]}. No other sheet has the columns either")
        raise errors[0] if errors else InputError(f"{name}: is empty")
    best = tables[min(tables)]
    if len(best) > 1:
        raise InputError(
            f"both {best[0][0].name} and {best[1][0].name} hold a table; keep only one there, "
            "and save the other as a file of its own"
        )
    return best[0]
