"""Tables as LaTeX that the smallest pdflatex installation compiles."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from stackbudget.errors import warn
from stackbudget.files import write_text
from stackbudget.report.shared.table import Bold, Table
from stackbudget.report.shared.words import one_line, shorten
from stackbudget.report.study.tables.latex_signs import spelt
from stackbudget.report.study.tables.layout import BUDGETS

_ROWS_PER_PAGE = 45
_CODE_POINT = re.compile(r"\[U\+([0-9A-F]+)\]")


def escape(text: str) -> str:
    """What pdflatex's own fonts lack, such as Chinese, is set as its code point: [U+6620]."""
    return "".join(
        spelt(character) or rf"\allowbreak{{}}[U+{ord(character):04X}]"
        for character in unicodedata.normalize("NFC", one_line(text))
    )


def write(path: Path | str, source: str) -> None:
    """Write a file of LaTeX, with a warning if it has to show a character as its code point."""
    write_text(path, source)
    if codes := list(dict.fromkeys(_CODE_POINT.findall(source))):
        lacking = shorten("".join(chr(int(code, 16)) for code in codes), 30)
        warn(
            f"{path}: pdflatex's own fonts lack {lacking}, so the table shows codes such as "
            f"[U+{codes[0]}]. For a paper, set a title in Latin or Greek letters"
        )


def document(tables: Sequence[Table]) -> str:
    width = max((_width(table) for table in tables), default=0)
    lines = [
        r"\documentclass{article}",
        rf"\usepackage[paperwidth={max(width + 40, 210)}mm,paperheight=297mm,margin=20mm]"
        "{geometry}",
        r"\usepackage{booktabs}",
        r"\setlength{\parindent}{0pt}",
        r"\begin{document}",
        *(line for table in tables for line in _table(table)),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def tabular(blocks: Sequence[Table], notes: Sequence[str]) -> str:
    """Tables with one column of names, one under another in a `tabular` that needs no package."""
    count = max(len(block.header) for block in blocks)

    def across(text: str) -> str:
        box = rf"\parbox[t]{{70mm}}{{\raggedright\strut {text}\strut\par}}"
        return rf"\multicolumn{{{count}}}{{@{{}}l@{{}}}}{{{box}}} \\"

    gap = r"\quad" if count < 4 else r"\enspace"  # so that three budgets fit one column of two
    columns = "@{}l" + f"@{{{gap}}}r" * (count - 1) + "@{}"
    lines, header = [rf"\begin{{tabular}}{{{columns}}}"], None
    for block in blocks:
        if block.header != header:
            lines += [r"\hline", _row(header := block.header)]
        lines += [r"\hline", across(rf"\itshape {_text(block.title)}"), *map(_row, block.rows)]
    lines += [r"\hline", across(rf"\footnotesize {_text(' '.join(notes))}"), r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def _text(text: str) -> str:
    """Escaped, and with the two budgets as the paper's symbols."""
    return re.sub(r"\bk([LF])\b", r"$k_\1$", escape(text))


def _row(cells: list[str]) -> str:
    return " & ".join(map(_cell, cells)) + r" \\"


def _cell(text: str) -> str:
    if isinstance(text, Bold):
        number, sign, margin = text.partition("±")
        return rf"\textbf{{{_text(number)}}}{_text(sign + margin)}"
    return "$(k_L, k_F)$" if text == BUDGETS else _text(text)


def _table(table: Table) -> Iterator[str]:
    columns = "l" * table.keys + "r" * (len(table.header) - table.keys)
    notes = _text(" ".join(table.notes))
    for start in range(0, len(table.rows), _ROWS_PER_PAGE):
        yield ""
        yield r"\begin{minipage}{\linewidth}\raggedright"
        yield rf"\textbf{{{_text(table.title)}}}\par\smallskip"
        yield rf"\begin{{tabular}}{{{columns}}}"
        yield from (r"\toprule", _row(table.header), r"\midrule")
        yield from map(_row, table.rows[start : start + _ROWS_PER_PAGE])
        yield from (r"\bottomrule", r"\end{tabular}\par\smallskip")
        yield rf"{{\small {notes}\par}}"
        yield r"\end{minipage}\par\bigskip"


def _width(table: Table) -> int:
    """About how many millimetres a table needs, so that a wide one gets wide paper."""
    columns = zip(table.header, *table.rows, strict=True)
    return sum(4 + 2 * max(len(escape(cell)) for cell in column) for column in columns)
