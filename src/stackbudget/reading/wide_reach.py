"""The edges of a wide table: one for each mark of yes, and each share above 0."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from stackbudget.errors import InputError, warn
from stackbudget.reading import unused
from stackbudget.reading.cells import OTHERS, Batch, Ids, Mark, pack
from stackbudget.reading.edges import ID_COLUMNS, Edges
from stackbudget.reading.ids import is_total, tidy, with_plain_spaces
from stackbudget.reading.pairs import Pairs
from stackbudget.reading.shares import (
    Shares,
    shares_of,
    warn_of_a_plain_1,
    warn_that_shares_are_not_applied,
)
from stackbudget.reading.table.schema import match
from stackbudget.reading.table.sieve import TOTAL, Notes
from stackbudget.reading.table.wide import why_no_wide_cell
from stackbudget.reading.text import quoted

ENOUGH_CUSTOMERS = 30
"""With fewer, a true medium may well reach everyone, or just those whom no other does."""

_NAMES_NO_MEDIUM = re.compile(
    r"(?i)(.*[\W_])?(weights?|wg?t|wght)|base|count|size|freq(uency)?|(note|remark|comment)s?"
    r"|(.*[\W_])?(none([\W_]of[\W_].*)?|nothing|don.?t.know|not.sure|no.answer)\W*"
)
_SUMS_UP = re.compile(r"(?i)\W*((weighted )?(average|avg|mean)|overall|everyone|all( \w+)?)\W*")


def read_wide(
    batches: Iterator[Batch], edges: Edges, media: Collection[str], shares: Shares | None
) -> tuple[Batch, Pairs]:
    """One row for each edge. The whole side must be known to tell which ids are media."""
    first = next(batches)
    name, unit, corner = first.name, first.unit, first.headers["id"]
    columns = _columns_of_ids(first, media)
    across = [tidy(first.other_headers[at]) for at in columns]
    side, notes, parts, share_cells = Ids("id"), Notes(), [], []
    with_na = None  # The first batch that has NA, and where.
    has_a_plain_1 = False
    for batch in chain([first], batches):
        totals = [at for at in range(len(batch.lines)) if _is_a_sum(batch.text("id", at), media)]
        for at in totals:
            notes.add(TOTAL, batch.lines[at])
        batch = batch.take(np.delete(np.arange(len(batch.lines)), totals))
        codes, marks = side.encode(batch), batch.marks(columns)
        _refuse(batch, columns, marks > Mark.SHARE, why_no_wide_cell)
        parts.append((batch.lines, codes, marks))
        if (is_share := marks == Mark.SHARE).any():
            cells = batch.cells[OTHERS][:, columns]
            share_cells.append(cells[is_share])
            has_a_plain_1 |= b"1" in cells
        if not with_na and (marks == Mark.MISSING).any():
            with_na = batch, marks == Mark.MISSING
    lines, codes, marks = map(np.concatenate, zip(*parts, strict=True))
    if with_na:
        # Beside marks of no, NA is an answer that is missing. Without them, it is how R says no.
        if (marks == Mark.NO).any():
            _refuse(with_na[0], columns, with_na[1], _why_no_answer)
        count = int(np.count_nonzero(marks == Mark.MISSING))
        warn(f"{name}: NA is read as not reached, in {count:,} cell{'s' * (count > 1)}")
    for line in np.delete(lines, np.unique(codes, return_index=True)[1]).tolist():
        notes.add("repeats an id, so the marks of its rows are joined", line)
    notes.warn(name, unit)

    rows, places = np.nonzero(marks >= Mark.YES)
    sides = [(list(side.codes), codes[rows]), (across, places)]
    is_turned = not _media_are_down_the_side(name, corner, sides[0][0], across, media)
    if is_turned:
        sides.reverse()
    if not media:  # With a table of rates, what is no medium has no rate, and is refused.
        where = f"{name}: the {'column' if is_turned else 'row'}"
        _doubt_media(where, *sides[0], sides[1][1], len(sides[1][0]), bool(share_cells))
    for label in filter(_SUMS_UP.fullmatch, sides[1][0] if share_cells else ()):
        warn(f"{name}: {quoted(label)} is read as a customer; if it sums up the others, delete it")
    medium, customer = (
        ids.encode(Batch(name, lines, {ids.column: pack([n.encode() for n in names])}))[at]
        for ids, (names, at) in zip((edges.media, edges.customers), sides, strict=True)
    )
    pairs = medium << 32 | customer
    if share_cells and shares is None:
        warn_that_shares_are_not_applied(name)
    elif share_cells and shares:
        shares.add(pairs, shares_of(marks[rows, places], np.concatenate(share_cells)))
        if has_a_plain_1 and b"%" in share_cells[0].tobytes():
            warn_of_a_plain_1(name)
    return Batch(name, lines[rows], {}, unit), pairs


def _refuse(
    batch: Batch, columns: list[int], is_bad: NDArray[np.bool_], why: Callable[[str, str], str]
) -> None:
    for row, at in np.argwhere(is_bad)[:1].tolist():
        cell, header = batch.other_text(row, columns[at]), tidy(batch.other_headers[columns[at]])
        raise batch.fault(row, why(cell, header))


def _why_no_answer(cell: str, header: str) -> str:
    return (
        f"{quoted(cell)} under {quoted(header)} is not a mark. Beside marks of no, it looks like "
        "an answer that is missing; write yes or no there, or a share"
    )


def _doubt_media(
    where: str,
    media: Sequence[str],
    medium: NDArray[np.integer],
    customer: NDArray[np.integer],
    customers: int,
    has_shares: bool,
) -> None:
    """Warn of a survey's weights and its "None of the above", by their names or by their marks.

    `medium` and `customer` hold the two positions of each mark of yes.
    """
    doubts = {u: "" for u, name in enumerate(media) if _NAMES_NO_MEDIUM.fullmatch(name)}
    degree = np.bincount(customer, minlength=customers)
    is_survey = customers >= ENOUGH_CUSTOMERS and len(media) > 2 and not has_shares
    if is_survey and degree.min() > 0 and degree.max() > 1:
        size = np.bincount(medium, minlength=len(media))
        shared = np.bincount(medium[degree[customer] > 1], minlength=len(media))
        signs = {
            " marks everyone, as a weight of 1 would, but": size == customers,
            " marks just those who have no other mark, but": (size > 0) & (shared == 0),
        }
        doubts |= {int(has.argmax()): sign for sign, has in signs.items() if has.sum() == 1}
    for u, sign in doubts.items():
        warn(f"{where} {quoted(media[u])}{sign} is read as a medium; if it is none, delete it")


def _is_a_sum(name: str, media: Collection[str]) -> bool:
    return is_total(name) and name not in media


def _columns_of_ids(batch: Batch, media: Collection[str]) -> list[int]:
    """Which of a wide table's other columns stand for a medium or a customer."""
    columns: dict[str, int] = {}
    left_out = []
    for at, cell in enumerate(batch.other_headers):
        header = tidy(batch.unless_broken(cell))
        if _is_a_sum(header, media):
            warn(f"{batch.name}: the column {quoted(header)} is a total, so it is left out")
            left_out.append(header)
        elif not header:
            if (batch.marks(at) != Mark.BLANK).any():
                warn(f"{batch.name}: a column has no header, so it is left out")
                left_out.append(header)
        elif columns.setdefault(header, at) != at:
            raise InputError(f"{batch.name}: two columns have the header {quoted(header)}")
    unused.note(batch.name, left_out)
    return list(columns.values())


def _media_are_down_the_side(
    name: str, corner: str, side: Sequence[str], across: Sequence[str], media: Collection[str]
) -> bool:
    """The media are on the side where more of the ids have rates; or else the corner says."""
    rated = set(map(with_plain_spaces, media))
    down, over = (
        sum(with_plain_spaces(id) in rated for id in ids) / max(len(ids), 1)
        for ids in (side, across)
    )
    if down != over:
        return down > over
    if named := match([corner], ID_COLUMNS):
        return "medium" in named
    raise InputError(
        f"{name}: is a wide table, but nothing shows which side holds the media; write 'medium' "
        f"or 'customer' above its first column{f', in place of {quoted(corner)}' if corner else ''}"
    )
