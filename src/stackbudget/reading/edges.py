"""The columns of an edge list, and the headers by which every table's ids are known."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from stackbudget.errors import InputError
from stackbudget.reading.table.layout import Schema


def or_with_id(words: str) -> tuple[str, ...]:
    return tuple(word + end for word in words.split() for end in ("", "_id"))


MEDIA = or_with_id("medium media campaign channel ad keyword phrase movie item")
CUSTOMERS = or_with_id("customer household user account client person viewer")
TIMES = "timestamp", "time", "ts", "date", "datetime", "unix_timestamp", "unix_time"

ColumnChoice = Mapping[str, str | int] | Sequence[str | int]
"""The headers of `medium`, `customer` and `time`, by those keys or in that order.

Without a header, their numbers from 1.
"""


def edge_list(columns: ColumnChoice | None, *, header: bool, timed: bool = False) -> Schema:
    names = {"medium": MEDIA, "customer": CUSTOMERS} | ({"time": TIMES} if timed else {})
    flags = "--columns MEDIUM CUSTOMER" + (" --time-column TIME" if timed else "")
    advice = (
        f"; name the columns with {flags}, or in the config as columns: "
        f"{{{': NAME, '.join(names)}: NAME}}. If there is no header, say --no-header or "
        "header: false, and give the columns' numbers"
    )
    schema = Schema(names, advice=advice if header else "", header="unless numbers")
    return with_columns(schema, columns, header=header)


def with_columns(schema: Schema, columns: ColumnChoice | None, *, header: bool) -> Schema:
    """The schema with the user's choice of columns. Without a header, they default to 1, 2, ..."""
    if header and not columns:
        return schema
    keys = "medium", "customer", "time"
    if isinstance(columns, str) or (
        isinstance(columns, Mapping) and columns.keys() - {*keys, *schema.names}
    ):
        raise InputError("columns must give the medium's column and the customer's")
    pairs = (
        columns.items() if isinstance(columns, Mapping) else zip(keys, columns or (), strict=False)
    )
    chosen = {column: (str(name),) for column, name in pairs}
    if header:
        return replace(schema, names={**schema.names, **chosen}, header="needed")
    if "time" in schema.names and "time" not in chosen:
        raise InputError(
            "without a header, give the number of the time column: --time-column 3, or in the "
            "config, columns: {medium: 1, customer: 2, time: 3}"
        )
    return replace(schema, names=schema.by_number() | chosen, header="none")
