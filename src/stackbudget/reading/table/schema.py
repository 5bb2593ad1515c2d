"""The columns that a reader wants, and how a header names them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from stackbudget.errors import InputError, MissingColumnError
from stackbudget.reading.ids import tidy
from stackbudget.reading.text import quoted

IDS = "medium", "customer"


@dataclass(frozen=True)
class Schema:
    """The columns that a reader wants."""

    names: Mapping[str, Sequence[str]]
    """The headers that each column may have. The first wins over the others."""
    optional: Sequence[str] = ()
    bare: Mapping[int, Mapping[str, slice]] = field(default_factory=dict)
    """Where the columns are when there is no header, by the number of fields."""
    advice: str = ""
    header: Literal["needed", "unless numbers", "none"] = "needed"
    """For a schema that is not `bare`. Without a header, columns are named 1, 2, ..."""

    @property
    def required(self) -> set[str]:
        return self.names.keys() - self.optional

    def keys(self, column: str) -> list[str]:
        return [header_key(name) for name in self.names.get(column, ())]

    def by_number(self) -> dict[str, tuple[str]]:
        """The columns' names if they stand in the schema's order, and there is no header."""
        return {c: (str(at),) for at, c in enumerate(self.names, 1) if c in self.required}


def match(header: Sequence[str], schema: Schema) -> dict[str, list[int]]:
    """For each column that a header names, the fields that may be it."""
    keys = [header_key(cell) for cell in header]
    found = {}
    for column, names in schema.names.items():
        wanted = schema.keys(column)
        places = [at for at, key in enumerate(keys) if key in wanted]
        if places:
            exact = [at for at in places if header[at] == names[0]]
            found[column] = exact or [at for at in places if keys[at] == wanted[0]] or places
    return found


@lru_cache(2**12)
def header_key(name: str) -> str:
    """A header without case, spacing, or a type as in `user_id:token`."""
    return re.sub(r"^#|[\s_-]|:(token|float)$", "", tidy(name).casefold())


def columns_of(header: Sequence[str], schema: Schema) -> dict[str, slice]:
    """Where each column is. The InputError names no file, which the caller adds."""
    found = match(header, schema)
    for column, names in schema.names.items():
        if column not in found and column not in schema.optional:
            has = ", ".join(map(quoted, header[:12])) + (", ..." if header[12:] else "")
            raise MissingColumnError(f"there is no column {names[0]!r} among {has}{schema.advice}")
        if len(found.get(column, ())) > 1:
            both = " and ".join(quoted(header[at]) for at in found[column][:2])
            raise InputError(f"both {both} may be the column {names[0]!r}{schema.advice}")
    if len({at for (at,) in found.values()}) < len(found):
        raise InputError(f"one column cannot be two of {', '.join(found)}")
    return {column: slice(at, at + 1) for column, (at,) in found.items()}


def numbered(width: int) -> list[str]:
    return [str(at + 1) for at in range(width)]
