"""Edge lists: the headers by which their columns are known, and the numbering of their ids."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from stackbudget.errors import InputError, warn
from stackbudget.reading.cells import Batch, Ids
from stackbudget.reading.ids import is_total, tidy
from stackbudget.reading.pairs import Pairs, PairSet
from stackbudget.reading.table.schema import Schema
from stackbudget.reading.text import quoted


def or_with_id(words: str) -> tuple[str, ...]:
    return tuple(word + end for word in words.split() for end in ("", "_id"))


MEDIA = or_with_id("medium media campaign channel ad keyword phrase movie item")
CUSTOMERS = or_with_id("customer household user account client person viewer")
TIMES = "timestamp", "time", "ts", "date", "datetime", "unix_timestamp", "unix_time"
SEGMENTS = or_with_id("segment respondent")
ID_COLUMNS = Schema({"medium": MEDIA, "customer": CUSTOMERS}, {"customer": SEGMENTS})

CHANCES = "p", "p_f"
GAME = Schema(
    {column: (column,) for column in ("medium", "customer", *CHANCES)},
    {
        "medium": MEDIA,
        "customer": CUSTOMERS + SEGMENTS,
        "p_f": ("p_follower", "p_rival", "p_competitor"),
    },
    keeps_others=True,
    may_be_wide=True,
)
RATES = Schema(
    {"medium": MEDIA, "p": ("p",), "p_f": ("p_f",)},
    {"p": ("p_leader",), "p_f": ("p_follower", "p_rival", "p_competitor")},
    advice=". Call the ids 'medium', the chance that a medium wins a customer 'p', and the chance "
    "that the rival takes one away with it 'p_f'",
)

_IN_A_LIST = re.compile(r"[,;|\n]")

ColumnChoice = Mapping[str, str | int] | Sequence[str | int]
"""The headers of `medium`, `customer` and `time`, by those keys or in that order.

Without a header, their numbers from 1.
"""


class Edges:
    """Numbers the media and the customers of a table, over all its batches."""

    def __init__(self, spell: Callable[[str], str] = tidy) -> None:
        self.media, self.customers = Ids("medium", spell), Ids("customer", spell)
        self.links = PairSet()
        """The pairs that have been found to be edges."""

    def encode(self, batch: Batch) -> Pairs:
        """The pair of each row."""
        return self.media.encode(batch) << 32 | self.customers.encode(batch)

    def names_of(self, pair: int) -> tuple[str, str]:
        return list(self.media.codes)[pair >> 32], list(self.customers.codes)[pair & (2**32 - 1)]

    def ids(self, file: str, pairs: Pairs) -> tuple[list[str], list[str]]:
        """The media and the customers by their numbers, once all `pairs` are known."""
        media, customers = self.media.names(file), self.customers.names(file)
        for column, ids, others in ("medium", media, customers), ("customer", customers, media):
            text = "".join(ids)  # A search in this is far quicker than a look at each id.
            if _IN_A_LIST.search(text):
                _doubt_lists(f"{file}: {column}", ids)
            if "otal" not in text.lower():
                continue
            for code in [code for code, name in enumerate(ids) if is_total(name)][:10]:
                own, other = pairs >> 32, pairs & (2**32 - 1)
                own, other = (own, other) if column == "medium" else (other, own)
                partners = [others[at] for at in np.unique(other[own == code])]
                is_apart = not np.isin(other[own != code], other[own == code]).any()
                _doubt_a_total(f"{file}: {column}", ids[code], partners, others, is_apart)
        return media, customers


def _doubt_lists(where: str, ids: list[str]) -> None:
    """A form writes all the boxes that one person ticked into one cell, as `tv, radio`."""
    alone, joined = set(ids), filter(_IN_A_LIST.search, ids)
    split = {name: set(map(tidy, _IN_A_LIST.split(name))) for name in joined}
    # A box that nobody ticked alone is known by standing in several lists.
    uses = Counter(part for parts in split.values() for part in parts if part)
    known = alone | {part for part, count in uses.items() if count > 1}
    lists = [
        name
        for name, parts in split.items()
        if len(parts & alone) > 1 or (len(parts) > 1 and parts & alone and parts <= known)
    ]
    if lists:
        more = f" (so do {len(lists) - 1:,} more)" if lists[1:] else ""
        warn(
            f"{where} {quoted(lists[0])} looks like a list of other ids{more}, but is read as one "
            "id; if it is a list, give each of them a row of its own"
        )


def _doubt_a_total(
    where: str, name: str, partners: list[str], others: list[str], is_apart: bool
) -> None:
    """An id such as Total may be real. It is in doubt with one partner, or with all.

    It `is_apart` if no other id has one of its partners.
    """
    numbers = [other for other in others if other.isdigit()]
    is_count = is_apart and len(numbers) == 1 and numbers == partners != others
    is_subtotal = where.endswith("customer") and len(partners) == len(others) > 1
    who = f"{where} {quoted(name)}"
    if (is_count or is_subtotal) and name.casefold().startswith("total"):
        raise InputError(f"{who} looks like a sum of other rows; delete its rows, or rename it")
    if len(partners) in (1, len(others)):
        warn(f"{who} is read as an id; if it is a sum of other rows, delete its rows")


def edge_list(columns: ColumnChoice | None, *, header: bool, timed: bool = False) -> Schema:
    names = {**ID_COLUMNS.names} | ({"time": TIMES} if timed else {})
    flags = "--columns MEDIUM CUSTOMER" + (" --time-column TIME" if timed else "")
    advice = (
        f"; name the columns with {flags}, or in the config as columns: "
        f"{{{': NAME, '.join(names)}: NAME}}. If there is no header, say --no-header or "
        "header: false, and give the columns' numbers"
    )
    schema = Schema(
        names,
        ID_COLUMNS.fallbacks,
        advice=advice if header else "",
        header="unless numbers",
        keeps_others=True,
        may_be_wide=not timed,
    )
    return with_columns(schema, columns, header=header)


def with_columns(schema: Schema, columns: ColumnChoice | None, *, header: bool) -> Schema:
    """The schema with the user's choice of columns. Without a header, they default to 1, 2, ..."""
    if header and not columns:
        return schema
    keys = "medium", "customer", "time"
    has_odd_keys = isinstance(columns, Mapping) and columns.keys() - {*keys, *schema.names}
    if isinstance(columns, str) or not isinstance(columns or (), Iterable) or has_odd_keys:
        raise InputError("columns must give the medium's column and the customer's")
    pairs = (
        columns.items() if isinstance(columns, Mapping) else zip(keys, columns or (), strict=False)
    )
    chosen = {column: (str(name),) for column, name in pairs}
    fallbacks = {c: names for c, names in schema.fallbacks.items() if c not in chosen}
    schema = replace(schema, fallbacks=fallbacks, may_be_wide=False)
    if header:
        return replace(schema, names={**schema.names, **chosen}, header="needed")
    if "time" in schema.names and "time" not in chosen:
        raise InputError(
            "without a header, give the number of the time column: --time-column 3, or in the "
            "config, columns: {medium: 1, customer: 2, time: 3}"
        )
    return replace(schema, names=schema.by_number() | chosen, header="none")
