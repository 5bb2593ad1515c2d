"""Tables as Markdown, lined up so that they also read well in a terminal."""

import re
import textwrap
from collections.abc import Iterable

from rich.cells import cell_len

from stackbudget.report.shared.table import Table
from stackbudget.report.shared.words import one_line

WIDTH = 96
"""Where the notes under a table are wrapped."""

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
# An underscore inside a word is no markup, nor is an & that starts no entity. Names have both.
_MARKUP = re.compile(r"&(?=#|\w+;)|[<>\\`*\[\]|$~#]|(?<![^\W_])_|_(?![^\W_])")


def escape(text: str) -> str:
    return _MARKUP.sub(lambda found: _ENTITIES.get(found[0], "\\" + found[0]), one_line(text))


def document(tables: Iterable[Table]) -> str:
    return "\n\n".join(map(_table, tables)) + "\n"


def _table(table: Table) -> str:
    rows = [[escape(cell) for cell in row] for row in [table.header, *table.rows]]
    widths = [max(3, *map(cell_len, column)) for column in zip(*rows, strict=True)]

    def line(cells: list[str], fill: str = " ") -> str:
        padded = []
        for column, (cell, width) in enumerate(zip(cells, widths, strict=True)):
            space = fill * (width - cell_len(cell))
            padded.append(cell + space if column < table.keys else space + cell)
        return f"| {' | '.join(padded)} |"

    lines = [line(rows[0]), line([":"] * len(widths), "-"), *map(line, rows[1:])]
    notes = "\n".join(textwrap.fill(escape(note), WIDTH) for note in table.notes)
    return "\n\n".join(filter(None, [f"### {escape(table.title)}", "\n".join(lines), notes]))
