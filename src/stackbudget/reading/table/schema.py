"""The columns that a reader wants, and how a header names them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from stackbudget.errors import InputError, MissingColumnError
from stackbudget.reading.ids import tidy
from stackbudget.reading.money import is_currency
from stackbudget.reading.text import quoted

IDS = "medium", "customer", "id"
"""The columns of ids. `id` is the first column of a wide table, which may hold either kind."""

WIDE_CELLS = (
    "A wide table may hold only shares, written as 80% or 0.8, and marks: 1, x, yes or true, "
    "and 0, no, false or a blank"
)

MEASURES = "cost", "follower_cost", "spend", "value", "p", "p_f"
_REACH = re.compile(r"(is|was)?(reach(ed)?|exposed|exposures?|impr(essions?|\.)?)\??")
_UNIT = re.compile(r"(?s)([^(\[]+)[(\[](.*)[)\]]\s*")


@dataclass(frozen=True)
class Schema:
    """The columns that a reader wants."""

    names: Mapping[str, Sequence[str]]
    """The usual headers of each column. The first wins over the others."""
    fallbacks: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Headers that count only where none of `names` fits.

    A name that a release adds goes here, so that no table that was read before changes.
    """
    optional: Sequence[str] = ()
    bare: Mapping[int, Mapping[str, slice]] = field(default_factory=dict)
    """Where the columns are when there is no header, by the number of fields."""
    advice: str = ""
    """Ends the message when a column is missing or in doubt."""
    header: Literal["needed", "unless numbers", "none"] = "needed"
    """For a schema that is not `bare`. Without a header, columns are named 1, 2, ..."""
    keeps_others: bool = False
    """Whether the batches also hold the columns that are not named here."""
    may_be_wide: bool = False
    is_unlikely: Callable[[Sequence[str]], bool] = lambda header: False
    """Whether a sheet with this header is to be read only if no other sheet has the columns."""

    @property
    def required(self) -> set[str]:
        return self.names.keys() - self.optional

    def keys(self, column: str, *, fallbacks: bool = False) -> list[str]:
        names = *self.names.get(column, ()), *(self.fallbacks.get(column, ()) if fallbacks else ())
        return list(map(header_key, names))

    def by_number(self) -> dict[str, tuple[str]]:
        """The columns' names if they stand in the schema's order, and there is no header."""
        return {c: (str(at),) for at, c in enumerate(self.names, 1)}


def match(header: Sequence[str], schema: Schema, *, strict: bool = False) -> dict[str, list[int]]:
    """For each column that a header names, the fields that may be it.

    A usual name wins over one with a currency or a trailing `name`, and that over a fallback.
    If `strict`, only usual names count.
    """
    keys = list(map(header_key, header))
    plain_keys = [] if strict else list(map(_plain_key, header))
    found = {}
    for column, names in schema.names.items():
        usual, known = schema.keys(column), schema.keys(column, fallbacks=True)
        for given, wanted in (keys, usual), (plain_keys, usual), (plain_keys, known):
            if not set(wanted).isdisjoint(given):
                places = [at for at, key in enumerate(given) if key in wanted]
                exact = [at for at in places if header[at] == names[0]]
                found[column] = exact or [at for at in places if given[at] == wanted[0]] or places
                break
    return found


def names_all(header: Sequence[str], schema: Schema, *, strict: bool = False) -> bool:
    return schema.required <= match(header, schema, strict=strict).keys()


@lru_cache(2**12)
def header_key(name: str) -> str:
    """A header without case, spacing, or a type as in `user_id:token`."""
    return re.sub(r"^#|[\s_-]|:(token|float)$", "", tidy(name).casefold())


def split_unit(header: str) -> tuple[str, str]:
    """The name, and what follows it in brackets: `Cost` and `$000` for `Cost ($000)`."""
    found = _UNIT.fullmatch(header)
    return (found[1], found[2].strip()) if found else (header, "")


@lru_cache(2**12)
def _plain_key(header: str) -> str:
    name, unit = split_unit(header)
    return header_key(name if unit and is_currency(unit) else header).removesuffix("name")


def says_reach(header: str) -> bool:
    """Whether a column of an edge list tells if, or how often, its row's customer was reached."""
    return bool(_REACH.fullmatch(header_key(split_unit(header)[0])))


def columns_of(header: Sequence[str], schema: Schema) -> dict[str, slice]:
    """Where each column is. The InputError names no file, which the caller adds."""
    found = match(header, schema)
    for column, names in schema.names.items():
        if column in MEASURES:
            _refuse_a_unit(header, schema, column, found.get(column, []))
        if column not in found and column not in schema.optional:
            has = ", ".join(map(quoted, header[:12])) + (", ..." if header[12:] else "")
            looks_wide = schema.may_be_wide and column in IDS and len(header) > 2
            advice = schema.advice + (f". {WIDE_CELLS}" if looks_wide else "")
            raise MissingColumnError(f"there is no column {names[0]!r} among {has}{advice}")
        if len(found.get(column, ())) > 1:
            both = " and ".join(quoted(header[at]) for at in found[column][:2])
            raise InputError(f"both {both} may be the column {names[0]!r}{schema.advice}")
    if len({at for (at,) in found.values()}) < len(found):
        raise InputError(f"one column cannot be two of {', '.join(found)}")
    return {column: slice(at, at + 1) for column, (at,) in found.items()}


def _refuse_a_unit(header: Sequence[str], schema: Schema, column: str, places: list[int]) -> None:
    """A unit such as $000 changes what the numbers mean. Only a usual name can stand in."""
    if any(_plain_key(header[at]) in schema.keys(column) for at in places):
        return
    for cell in header:
        name, unit = split_unit(cell)
        wanted = schema.keys(column, fallbacks=not places)
        if unit and not is_currency(unit) and header_key(name) in wanted:
            raise InputError(
                f"the column {quoted(cell)} has the unit {quoted(unit)}, which is not applied; "
                f"write its numbers out in full, and call it {column!r}"
            )


def other_fields(width: int, columns: Mapping[str, slice]) -> list[int]:
    ours = {at for span in columns.values() for at in range(span.start, span.stop)}
    return [at for at in range(width) if at not in ours]


def numbered(width: int) -> list[str]:
    return [str(at + 1) for at in range(width)]
