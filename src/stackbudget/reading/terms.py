"""Tables with a row for each medium or customer: costs, values, rates and groups."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from stackbudget.errors import InputError, nearest
from stackbudget.game.groups import Group
from stackbudget.reading.cells import Batch, Ids
from stackbudget.reading.edges import CUSTOMERS, MEDIA
from stackbudget.reading.ids import is_dashes, positions, tidy
from stackbudget.reading.money import Amounts
from stackbudget.reading.table.frames import read_frame
from stackbudget.reading.table.rows import Table, read_table
from stackbudget.reading.table.schema import Schema, match
from stackbudget.reading.text import quoted

Source = Table | Mapping[Any, Any] | pd.Series
T = TypeVar("T")

_COSTS = Schema(
    {
        "medium": MEDIA,
        "cost": ("cost", "costs", "leader_cost", "price"),
        "follower_cost": ("follower_cost", "follower_costs", "rival_cost", "cost_f"),
    },
    optional=("follower_cost",),
)
_VALUES = Schema({"customer": CUSTOMERS, "value": ("value", "values")})
_RATES = Schema({"medium": MEDIA, "p": ("p",), "p_f": ("p_f",)})
_GROUPS = Schema({"medium": MEDIA, "group": ("group",), "limit": ("limit",)})


def read_costs(
    source: Source, media: Sequence[str], *, encoding: str | None = None, quiet: bool = False
) -> dict[str, tuple[Decimal, Decimal]]:
    """What each medium costs her and him. `quiet` drops the warning about rows for others."""

    def costs(table: Batch, rows: list[int]) -> Iterable[tuple[Decimal, Decimal]]:
        amount = _amounts(table, "cost", "follower_cost")
        has_his = "follower_cost" in table.cells
        for at in rows:
            his = "follower_cost" if has_his and table.text("follower_cost", at) else "cost"
            yield amount("cost", at), amount(his, at)

    return _for_each(_whole(source, _COSTS, "costs", encoding), media, "cost", costs, quiet)


def read_values(
    source: Source, customers: Sequence[str], *, encoding: str | None = None, quiet: bool = False
) -> dict[str, float]:
    """What each customer is worth."""

    def values(table: Batch, rows: list[int]) -> Iterable[float]:
        amount = _amounts(table, "value")
        return (float(amount("value", at)) for at in rows)

    return _for_each(_whole(source, _VALUES, "values", encoding), customers, "value", values, quiet)


def read_rates(
    source: Source, media: Sequence[str], *, encoding: str | None = None
) -> dict[str, tuple[float, float]]:
    """The p and p_f of each medium."""

    def rates(table: Batch, rows: list[int]) -> Iterable[tuple[float, float]]:
        own = table.take(rows)
        return zip(own.probabilities("p").tolist(), own.probabilities("p_f").tolist(), strict=True)

    return _for_each(_whole(source, _RATES, "rates", encoding), media, "rate", rates, quiet=False)


def read_groups(
    path: Source, media: Sequence[str], *, encoding: str | None = None, quiet: bool = False
) -> list[Group]:
    """Read a table of `medium, group, limit`, for a game with these media."""
    table = _whole(path, _GROUPS, "groups", encoding)
    own, others = _rows_by_id(table, media)
    names = [tidy(table.text("group", at)) for at in range(len(table.lines))]
    names = ["" if is_dashes(name) else name for name in names]
    # A misspelt medium would escape its limit, so others pass only if none of the game's is absent.
    if absent := [media[u] for u in sorted(set(range(len(media))) - set(own.values()))]:
        for at in (at for at in others if names[at]):
            medium = tidy(table.text("medium", at))
            raise table.fault(at, f"the game has no medium {quoted(medium)}{_near(medium, absent)}")
    for at in [at for at in own if not names[at] and table.text("limit", at).strip("-–—")][:1]:
        cause = "has a limit but no group, so that limit does not apply"
        table.warn(at, cause)
    grouped = [at for at in own if names[at]]
    limits: dict[str, tuple[int, int]] = {}
    for at, limit in zip(grouped, table.take(grouped).counts("limit"), strict=True):
        first, where = limits.setdefault(names[at], (limit, at))
        if first != limit:
            cause = f"has two limits: {limit} here, and {first} on {table.place(where)}"
            raise table.fault(at, f"group {quoted(names[at])} {cause}")
    group_of = _once(table, own, (names[at] for at in own), media, "is in two groups")
    if not quiet:
        _warn_of_others(table, others)
    spellings = Ids("group")
    spellings.encode(table.take(grouped))
    members: dict[str, list[str]] = {name: [] for name in sorted(spellings.names(table.name))}
    for medium, name in group_of.items():
        if name:
            members[name].append(medium)
    return [Group(name, tuple(ids), limits[name][0]) for name, ids in members.items()]


def _whole(source: Source, schema: Schema, what: str, encoding: str | None) -> Batch:
    """The whole table in one batch, with the ids as its first column."""
    if isinstance(source, str | PathLike):
        return Batch.join(list(read_table(Path(cast(str, source)), schema, encoding=encoding)))
    key, *others = schema.names
    if isinstance(source, Mapping | pd.Series):
        rows = [(name, *(v if np.ndim(v) == 1 else [v])) for name, v in source.items()]
        for name, *given in rows:
            if not len(schema.required) - 1 <= len(given) <= len(others):
                raise InputError(f"{what}: give ({', '.join(others)}) for {key} {name!r}")
        padded = [[*row, *[None] * (len(schema.names) - len(row))] for row in rows]
        source = pd.DataFrame(padded, columns=list(schema.names), dtype=object)
    elif not isinstance(source, pd.DataFrame):
        raise InputError(f"{what} must be a file, a DataFrame or a mapping by {key}")
    elif key not in match(list(map(str, source.columns)), schema) and source.index.nlevels == 1:
        is_counter = isinstance(source.index, pd.RangeIndex) and source.index.name is None
        source = source if is_counter else source.rename_axis(key)
    return read_frame(source, schema, what)


def _rows_by_id(table: Batch, ids: Sequence[str]) -> tuple[dict[int, int], list[int]]:
    """The position in `ids` of each row that has one, and the other rows."""
    key, position = next(iter(table.cells)), positions(ids)
    own, others = {}, []
    for at, cell in enumerate(table.cells[key].tolist()):
        name = cell.decode()
        if (found := position.get(name, position.get(tidy(name)))) is not None:
            own[at] = found
        elif tidy(name):
            others.append(at)
        else:
            raise table.fault(at, f"{key} is missing")
    return own, others


def _for_each(
    table: Batch,
    ids: Sequence[str],
    what: str,
    read: Callable[[Batch, list[int]], Iterable[T]],
    quiet: bool,
) -> dict[str, T]:
    """What `read` makes of each id's row. Every id must have one."""
    key = next(iter(table.cells))
    own, others = _rows_by_id(table, ids)
    found = _once(table, own, read(table, list(own)), ids, f"has two {what}s")
    if absent := [name for name in ids if name not in found]:
        more = f", nor have {len(absent) - 1:,} more" if absent[1:] else ""
        near = _near(absent[0], [table.text(key, at) for at in others[:10_000]])
        raise InputError(f"{table.name}: {key} {quoted(absent[0])} has no {what}{more}{near}")
    if not quiet:
        _warn_of_others(table, others)
    return found


def _once(
    table: Batch, own: dict[int, int], entries: Iterable[T], ids: Sequence[str], clash: str
) -> dict[str, T]:
    """Each id's entry, in the order of `ids`. Rows that repeat an id must agree."""
    found: dict[int, tuple[T, int]] = {}
    repeats = []
    for (at, position), entry in zip(own.items(), entries, strict=True):
        first, where = found.setdefault(position, (entry, at))
        if first != entry:
            who = f"{next(iter(table.cells))} {quoted(ids[position])}"
            raise table.fault(at, f"{who} {clash}, here and on {table.place(where)}")
        if where != at:
            repeats.append((at, where))
    if repeats:
        table.warn_of_repeats(*repeats[0], len(repeats))
    return {ids[position]: found[position][0] for position in sorted(found)}


def _amounts(table: Batch, *columns: str) -> Callable[[str, int], Decimal]:
    """A reader of the amount in a column and a row. The columns share one way of writing."""
    key = next(iter(table.cells))
    cells = {c: [cell.decode() for cell in table.cells.get(c, ())] for c in columns}
    amounts = Amounts(cell for column in cells.values() for cell in column)

    def amount(column: str, at: int) -> Decimal:
        try:
            return amounts[cells[column][at]]
        except InputError as error:
            cause = error if table.text(column, at) else "is missing"
            who = f"{key} {quoted(table.text(key, at))}"
            raise table.fault(at, f"for {who}, {column} {cause}") from None

    return amount


def _near(name: str, others: Sequence[str]) -> str:
    near = nearest(name, others)
    return f"; is {quoted(near)} the same one?" if near else ""


def _warn_of_others(table: Batch, rows: list[int]) -> None:
    if rows:
        key = next(iter(table.cells))
        more = f" ({len(rows):,} rows are for others)" if rows[1:] else ""
        cause = f"the game has no {key} {quoted(table.text(key, rows[0]))}, so it is passed over"
        table.warn(rows[0], cause + more)
