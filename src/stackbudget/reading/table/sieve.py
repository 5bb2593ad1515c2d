"""Telling a table's rows from the lines that are not data."""

import re
from collections import deque
from collections.abc import Mapping, Sequence
from functools import cache
from io import BytesIO
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from stackbudget.errors import InputError
from stackbudget.reading.cells import Batch, Mark, convert, parse_mark
from stackbudget.reading.ids import is_dashes, is_total
from stackbudget.reading.table.layout import Layout
from stackbudget.reading.table.lines import (
    SPACES,
    count_numbers,
    fields,
    first_row,
    starts_like_comment,
    trimmed,
)
from stackbudget.reading.table.quotes import Swallowed, swallowed_by
from stackbudget.reading.table.schema import IDS, MEASURES, Schema, header_key, names_all
from stackbudget.reading.text import BROKEN, Block, fault, warn_at

MAX_FOOTER = 20

_PLAIN_STARTS = bytes(set(range(33, 256)) - set("-=—".encode()[:3]))
_RULE = re.compile(r"```\w*[\s,;]*$|(?=[-=+|:,;\"─-╿\s]+$).*(--|==|─|\|-|-\|)")
_ROW_COUNT = re.compile(
    r"(?i)\s*(\([\d,]+ rows?(\(s\))?( affected)?\)"
    r"|[\d,]+ rows? (in set|selected|returned).*)[\s,;]*"
)
_FOOTER = re.compile(
    r"(?i)©|(\(c\)|copyright) (©|\(c\)|\d{4})"
    r"|(report |data )?(generated|exported|downloaded|printed)(:| (on|at)\b)"
)
_NOTE = re.compile(r"(?i)(sources?|notes?|time|completion time): |end of |created (on|at|by)\b")
_SUM_WORD = re.compile(
    r"(?i)\b((sub|grand)?total[es]?|totaal|sum|somme|suma|razem|итого|всего)\b"
    r"|gesamt|summe\b|[合总總小総][計计]|합계|총계"
)
_ONLY_A_SUM = re.compile(r"(?i)\W*(sub[- ]?|grand )totals?\W*")
_NO_ONE = re.compile(r"(?i)\W*(all( (customers|users|accounts|media|campaigns))?|n/a|null)?\W*")
_NO_VALUE = re.compile(r"(?i)\W*(n/?a|nan|null|none|unknown|not set)?\W*")
_SCALE = re.compile(  # $000, USD k, in thousands, per click, %
    r"(?i)\W*(in )?([a-z]{3}\b)?\W*(000s?|[km]|thousands?|millions?|%|per .+)\W*(\b[a-z]{3})?\W*"
)

_ROW_NAMES = (
    ". If each row starts with a name that has no header, as R writes row names, add a header such "
    "as 'customer' for them, or save the table with row.names = FALSE"
)
_COMMENT = "is a comment, so it is left out"
TOTAL = "is a total, so it is left out"


def why_left_out(ids: Sequence[str], row: Sequence[str]) -> str | None:
    """Why a row is no edge and no entry, given its cells in the columns of ids."""
    if any(name in ("", "-") or is_dashes(name) for name in ids) and any(
        map(_SUM_WORD.search, row)
    ):
        return TOTAL
    if any(map(is_dashes, ids)):
        return "has dashes in place of an id, so it is left out"
    if any(map(is_total, ids)) and (
        any(map(_ONLY_A_SUM.fullmatch, ids))
        or (len(ids) > 1 and all(is_total(name) or _NO_ONE.fullmatch(name) for name in ids))
    ):
        return TOTAL
    return None


def refuse_units(
    place: str, header: Sequence[str], columns: Mapping[str, slice], row: Sequence[str]
) -> None:
    """Refuse the row under a header if it is more of the header: units, or a second row of names.

    Such a row has no number. It has no id of its own either, or it scales a column that we read,
    or it has words in place of all a wide table's marks.
    """
    cells = {column: "".join(row[span]) for column, span in columns.items()}
    ids = {column: cells[column] for column in IDS if column in columns}
    if count_numbers(row) or row == header or why_left_out(list(ids.values()), row):
        return
    if not any(row) or BROKEN in "".join(row):
        return
    has_no_id = all(cell in ("", *header[columns[column]]) for column, cell in ids.items())
    is_scaled = any(_SCALE.fullmatch(cells.get(column, "")) for column in MEASURES)
    marks = map(parse_mark, row[columns["id"].stop :]) if "id" in ids else ()
    if has_no_id or is_scaled or set(marks) == {Mark.TEXT}:
        raise InputError(
            f"{place}: looks like a row of units, or the second row of a header of two rows; "
            "keep one row of names, and write the numbers out in full"
        )


def _is_odd(cell: str) -> bool:
    """Whether an id may give `why_left_out` a reason, or be part of a rule line."""
    return not cell.strip().strip("-–—=─") or is_total(cell.strip())


def suspects(batch: Batch) -> NDArray[np.bool_]:
    """The rows with an odd id. Most columns show by a glance that they have none."""
    found = np.zeros(len(batch.lines), bool)
    for cells in (batch.cells[column] for column in IDS if column in batch.cells):
        if cells.dtype.kind == "S":
            starts = cells.view(np.uint8)[:: cells.itemsize].tobytes()
            text = b"" if starts.isdigit() else cells.tobytes()
            if not (starts.translate(None, _PLAIN_STARTS) or b"otal" in text or b"OTAL" in text):
                continue
        found |= convert(cells, lambda cell: _is_odd(cell.decode()), bool)
    return found


class Notes(dict[str, list[int]]):
    """The lines that get each warning: their number, and then the first few."""

    def add(self, cause: str, line: int, count: int = 1) -> None:
        lines = self.setdefault(cause, [0])
        lines[0] += count
        if len(lines) <= 5:
            lines.append(line)

    def warn(self, name: str, unit: str = "line") -> None:
        for cause, (count, first, *others) in self.items():
            more = [f"{unit} {line}" for line in others]
            more += [f"{count - len(others) - 1:,} more"] if count > len(others) + 1 else []
            warn_at(name, first, cause + (f" (also {', '.join(more)})" if more else ""), unit)


class Sieve:
    """Goes through the lines of one table in order."""

    def __init__(self, name: str, layout: Layout, schema: Schema) -> None:
        self._name, self._layout, self._schema = name, layout, schema
        self._ids = [layout.columns[column].start for column in IDS if column in layout.columns]
        self._header = [header_key(cell) for cell in layout.header]
        self._names = names = {name for column in IDS for name in schema.keys(column)}
        self._is_plain = cache(lambda cell: not _is_odd(cell) and header_key(cell) not in names)
        self._blank = " \t" + layout.separator
        self.notes = Notes()
        self.after_gap = False
        """Whether an empty or a left-out line has come since the last row."""
        self._above: deque[list[str]] = deque(maxlen=10)
        self._footer: list[tuple[int, InputError]] = []  # With its fault, should a row follow.
        self._swallowed: Swallowed | None = None
        for line in layout.comments:
            self.notes.add(_COMMENT, line)

    def warn(self) -> None:
        """Once all is read: say what was left out, and what is in doubt."""
        if self._swallowed:
            self._swallowed.warn(self._name)
        self.notes.warn(self._name)

    def refuse_units(self, top: Block) -> None:
        """Check the line under the header, in the first block of rows."""
        layout, lines = self._layout, enumerate(map(bytes.decode, BytesIO(top.data)), top.line)
        line, text = next((found for found in lines if found[1].strip(self._blank + "\n")), (0, ""))
        if layout.header and not starts_like_comment(text) and not _RULE.match(text):
            row = first_row(fields(chain([text], (more for _, more in lines)), layout.separator))
            refuse_units(f"{self._name}, line {line}", layout.header, layout.columns, row)

    def skips_block(self, block: Block) -> bool:
        """Whether no line of a block is a row. One by one, millions of comments would take long."""
        if self._why_skipped([block.data[: block.data.index(b"\n")].decode()]) is None:
            return False
        lines = block.data.decode().split("\n")
        found: dict[str, list[str]] = {}
        for text in dict.fromkeys(lines):
            if (cause := self._why_skipped([text])) is None:
                return False
            found.setdefault(cause, []).append(text)
        for cause, texts in found.items():
            count = sum(map(set(texts).__contains__, lines)) if cause else 0
            self._skip(cause, block.line + lines.index(texts[0]), count)
        return True

    def skips_line(self, line: int, lines: Sequence[str]) -> bool:
        """Whether the first of `lines` is empty, a comment, a rule or a count of rows."""
        if (cause := self._why_skipped(lines)) is not None:
            self._skip(cause, line)
        return cause is not None

    def _skip(self, cause: str, line: int, count: int = 1) -> None:
        self.after_gap = True
        if cause:
            self.notes.add(cause, line, count)

    def _why_skipped(self, lines: Sequence[str]) -> str | None:
        """None for a line that may be a row, and "" for one that needs no warning."""
        text = lines[0]
        if not text.strip(self._blank):
            return ""
        if text[0] in "#%" and self._is_comment(lines):
            return _COMMENT if text[0] == "%" else ""
        if _RULE.match(text):
            return "is a rule line, so it is left out"
        if " row" in text and _ROW_COUNT.fullmatch(text):
            return "is a count of rows, so it is left out"
        return None

    def _is_comment(self, lines: Sequence[str]) -> bool:
        """Among numbers, every # or % starts one. Elsewhere, `#tag` with every field is a row."""
        text, separator = lines[0], self._layout.separator
        if not starts_like_comment(text):
            return False
        if self._layout.numeric or re.fullmatch(r"%[\d\s]*", text):
            return True
        if separator != SPACES and separator not in text:
            return True
        count = len(first_row(fields(lines, separator)))
        if text[0] == "%" and count > 1 and text.count(separator) == self._layout.width - 1:
            return False  # Its last cells may be empty.
        return count <= 1 or (text[1] in (" ", text[0]) and count != self._layout.width)

    def keeps(self, line: int, row: list[str], below: Sequence[str]) -> bool:
        """Whether a record is a row of the table. One that is neither that nor harmless raises."""
        is_usual = len(row) == self._layout.width and row[-1] and row[0][:1] not in "#%"
        plain, at = self._is_plain, self._ids
        if is_usual and not self.after_gap and plain(row[at[0]]) and plain(row[at[-1]]):
            self._above.append(row)
            return True
        layout, filled = self._layout, trimmed(row)
        if not filled:
            self._skip("", line)
            return False
        ids = [filled[at] if at < len(filled) else "" for at in self._ids]
        count = len(filled) if layout.separator == SPACES or filled[layout.width :] else len(row)
        fits = len(filled) <= layout.width <= count
        if layout.header and (self.after_gap or header_key(ids[0]) in self._names):
            if [header_key(cell) for cell in filled] == self._header:  # Files were joined.
                return False
            self._refuse_a_second_table(line, filled, below, fits)
        is_label = not fits and layout.separator == SPACES and is_total(filled[0])
        if cause := TOTAL if is_label else why_left_out(ids, filled):
            self._skip(cause, line)
            return False
        if fits and not self.after_gap:
            error = None
        else:
            model = "the header" if layout.header else "the first row"
            cause = f"has {count} field{'s' * (count != 1)}, but {model} has {layout.width}"
            if layout.header and not self._above and self._has_row_names(row, below):
                cause += _ROW_NAMES
            elif not layout.header and layout.numeric and len(self._above) == 1:
                cause += ". If the first row holds counts, such as that of the edges, delete it"
            error = fault(self._name, line, "stands apart, but rows follow it" if fits else cause)
        if error and self._is_footer(filled, fits):
            self._footer.append((line, error))
            self._skip("is a footer, so it is left out", line)
            return False
        if self._footer:
            raise self._footer[0][1]
        if error and not fits:
            raise error
        if self.after_gap and _NOTE.match(filled[0]):
            self.notes.add("may be a note, but has every field, so it is a row", line)
        if filled[0].startswith(("# ", "% ")):
            self.notes.add(f"starts with {filled[0][0]}, but has every field, so it is a row", line)
        self.after_gap = False
        self._above.append(filled)
        return True

    def keeps_lines(self, line: int, row: list[str], below: Sequence[str]) -> bool:
        """As `keeps`, for a record in which a quoted cell runs over several lines."""
        separator = self._layout.separator
        swallowed = swallowed_by(line, row, separator, self._layout.width)
        try:
            is_kept = self.keeps(line, row, below)
        except InputError as error:
            if swallowed:
                raise fault(self._name, line, swallowed.cause) from None
            raise InputError(f"{error}. A quote on line {line} runs on into the next") from None
        if swallowed and self._swallowed:
            self._swallowed.add(swallowed)
        elif swallowed:
            self._swallowed = swallowed
        elif is_kept and any("\n" in row[at] and separator in row[at] for at in self._ids):
            self.notes.add("opens a quote that takes the next line into one id", line)
        return is_kept

    def _has_row_names(self, row: list[str], below: Sequence[str]) -> bool:
        """Whether a row has one field more than the header, and the next does not fit it either."""
        under = first_row(fields(islice(below, 1), self._layout.separator))  # It is trimmed.
        return len(row) == self._layout.width + 1 and len(under) != self._layout.width

    def _is_footer(self, filled: list[str], fits: bool) -> bool:
        is_lone = self.after_gap and sum(map(bool, filled)) == 1
        text = " ".join(filled).strip()
        is_worded = bool(_FOOTER.match(text) or (not fits and _NOTE.match(text)))
        return (is_lone or is_worded) and len(self._footer) < MAX_FOOTER

    def _refuse_a_second_table(
        self, line: int, filled: list[str], below: Sequence[str], fits: bool
    ) -> None:
        """A header has no number, and names our columns.

        Below a gap, it is also known by a name of the first header, by another width, or by a word
        in a column of numbers. One of the same width with only new words passes for a row.
        """
        has_numbers = count_numbers([cell.removesuffix("%") for cell in filled])
        if has_numbers or sum(map(bool, filled)) < 2 or any(map(is_total, filled)):
            return
        is_header = names_all(filled, self._schema)
        if self.after_gap and self._above:
            under = first_row(fields(islice(below, 1), self._layout.separator))
            over = [
                at
                for at, (cell, lower) in enumerate(zip(filled, under, strict=False))
                if count_numbers([lower]) and not _NO_VALUE.fullmatch(cell)
            ]
            is_header |= any(header_key(cell) in self._header for cell in filled if cell)
            is_header |= any(
                all(count_numbers(row[at : at + 1]) for row in self._above) for at in over
            )
            is_header |= not fits and len(filled) == len(under)
            if over and not is_header:
                self.notes.add("may be the header of a second table, but is read as a row", line)
        if is_header:
            raise fault(self._name, line, "looks like the header of a second table; keep only one")
