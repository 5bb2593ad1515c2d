"""Tables with a row for each medium or customer: costs, values, rates, units and groups."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from os import PathLike
from typing import Any, TypeVar, cast

import numpy as np

from stackbudget.errors import InputError, nearest, warn
from stackbudget.game.groups import Group
from stackbudget.game.units import MOST_UNITS
from stackbudget.reading import unused
from stackbudget.reading.archives import Opened
from stackbudget.reading.cells import OTHERS, Batch, Ids
from stackbudget.reading.edges import CUSTOMERS, ID_COLUMNS, MEDIA, SEGMENTS
from stackbudget.reading.ids import Positions, is_dashes, tidy
from stackbudget.reading.libraries import pd
from stackbudget.reading.money import Amounts
from stackbudget.reading.others import columns_of, headers_of, warn_of_other_media
from stackbudget.reading.table.frames import read_frame
from stackbudget.reading.table.rows import Table, not_a_table, read_table
from stackbudget.reading.table.schema import Schema, match, names_all, split_unit
from stackbudget.reading.text import BROKEN, STORED_NUMBER, cell_text, quoted

Source = Table | Mapping[Any, Any] | pd.Series
T = TypeVar("T")

_COSTS = Schema(
    {
        "medium": MEDIA,
        "cost": ("cost", "costs", "leader_cost", "price"),
        "follower_cost": ("follower_cost", "follower_costs", "rival_cost", "cost_f"),
    },
    {"cost": ("spend",), "follower_cost": ("rival_costs", "competitor_cost", "competitor_costs")},
    optional=("follower_cost",),
)
_VALUES = Schema(
    {"customer": CUSTOMERS, "value": ("value", "values")},
    {"customer": SEGMENTS, "value": ("size", "segment_size")},
    advice=". Call the ids 'customer', and their worth, size or survey weight 'value'",
)
_SIZES = Schema({"size": _VALUES.fallbacks["value"]})
_UNITS = Schema(
    {"medium": MEDIA, "units": ("units",)},
    advice=". Call the ids 'medium', and how many times each may be bought 'units'",
)
_GROUPS = Schema({"medium": MEDIA, "group": ("group",), "limit": ("limit",)})

_SPEAKS_OF_COST = re.compile(r"(?i)cost(?![au])|pric[ei]|(rival|competitor|follower).*spend")
_SPEAKS_OF_CURRENCY = re.compile(r"(?i)currenc|\bccy\b")


def read_costs(
    source: Source, media: Sequence[str], *, encoding: str | None = None, quiet: bool = False
) -> dict[str, tuple[Decimal, Decimal]]:
    """What each medium costs her and him. `quiet` drops the warning about rows for others."""

    table = whole_table(source, _COSTS, "costs", encoding, media)
    for header in filter(_SPEAKS_OF_COST.search, table.other_headers):
        warn(
            f"{table.name}: the column {quoted(header)} is passed over; the costs are those under "
            f"{quoted(table.headers['cost'])}, and the rival's need the header 'follower_cost'"
        )

    def costs(rows: list[int]) -> Iterable[tuple[Decimal, Decimal]]:
        has_his = "follower_cost" in table.cells
        his = [
            "follower_cost" if has_his and table.text("follower_cost", at) else "cost"
            for at in rows
        ]
        places = [*(("cost", at) for at in rows), *zip(his, rows, strict=True)]
        amounts = amounts_in(table, places, list(table.headers)[1:])
        return zip(amounts[: len(rows)], amounts[len(rows) :], strict=True)

    return _for_each(table, media, "cost", costs, quiet)


def read_values(
    source: Source,
    customers: Sequence[str],
    media: Sequence[str] = (),
    *,
    encoding: str | None = None,
    quiet: bool = False,
) -> dict[str, float]:
    """What each customer is worth. The game's `media` are only for a warning."""
    table = whole_table(source, _VALUES, "values", encoding, customers, media)
    for at in match(table.other_headers, _SIZES).get("size", ()):
        size, value = quoted(table.other_headers[at]), quoted(table.headers["value"])
        warn(
            f"{table.name}: the column {size} is passed over, so a whole segment is worth what "
            f"{value} says. If that is the worth of one person, write {size} times {value} there"
        )

    def values(rows: list[int]) -> Iterable[float]:
        return map(float, amounts_in(table, [("value", at) for at in rows], ["value"]))

    return _for_each(table, customers, "value", values, quiet)


def read_units(
    source: Source, media: Sequence[str], *, encoding: str | None = None, quiet: bool = False
) -> dict[str, int]:
    """How many times each medium may be bought."""
    table = whole_table(source, _UNITS, "units", encoding, media)

    def units(rows: list[int]) -> Iterable[int]:
        own = table.take(rows)
        bad = ~np.isin(own.numbers("units"), range(1, MOST_UNITS + 1))
        own.refuse("units", bad, f"is not a whole number from 1 to {MOST_UNITS}")
        return own.counts("units")

    return _for_each(table, media, "unit count", units, quiet)


def media_of(table: Batch) -> set[str]:
    return {tidy(cell.decode()) for cell in table.cells["medium"].tolist()}


def rates_in(table: Batch, media: Sequence[str]) -> dict[str, tuple[float, float]]:
    """The p and p_f of each medium, from a table of `RATES`."""

    def rates(rows: list[int]) -> Iterable[tuple[float, float]]:
        own = table.take(rows)
        return zip(own.probabilities("p").tolist(), own.probabilities("p_f").tolist(), strict=True)

    return _for_each(table, media, "rate", rates, quiet=False)


def read_groups(
    path: Source, media: Sequence[str], *, encoding: str | None = None, quiet: bool = False
) -> list[Group]:
    """Read the groups of media, of each of which the leader may take only so many.

    Args:
        path: A table of `medium, group, limit`: the path of a file, or a pandas DataFrame. A
            mapping such as `{"tv": ("on air", 1)}` will do too. A medium with a blank group, or
            with no row, is in no group.
        media: The ids of the game's media, as `game.media` has them.
        encoding: That of a file which is not Unicode, such as "cp1251".
        quiet: True drops the warning about rows for media that the game does not have.

    Returns:
        The groups in the order of their names, for the `groups` of `solve`.

    Raises:
        InputError: The table cannot be read, a medium is in two groups, or a group has two limits.
    """
    table = whole_table(path, _GROUPS, "groups", encoding, media)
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


def whole_table(
    source: Source | Opened,
    schema: Schema,
    what: str,
    encoding: str | None,
    ids: Sequence[str] = (),
    media: Sequence[str] = (),
) -> Batch:
    """The whole table in one batch, with the `ids` that it should have as its first column.

    Its other columns are noted as unused. A table that has no column of `media` needs the game's.
    """
    table = _in_one_batch(source, replace(schema, keeps_others=True), what, encoding, ids)
    columns = columns_of(table)
    for column in columns:
        column.look_at(table)
    unused.note(table.name, headers_of(columns))

    # The table may also serve as the edge list, or as the groups, which may be named after media.
    header, served = [*table.other_headers, *table.headers.values()], set[int]()
    for other in ID_COLUMNS, _GROUPS:
        if names_all(header, other):
            served.update(*match(header, other).values())
    warn_of_other_media(
        table.name,
        [column for column in columns if column.at not in served],
        media_of(table).union(ids) if "medium" in table.cells else set(media),
        "Only the table of reach links media to customers, and only groups tie media together",
    )
    return table


def _in_one_batch(
    source: Source | Opened, schema: Schema, what: str, encoding: str | None, ids: Sequence[str]
) -> Batch:
    if isinstance(source, str | PathLike | Opened):
        return Batch.join(list(read_table(cast(str | Opened, source), schema, encoding=encoding)))
    key, *others = schema.names
    if isinstance(source, Mapping | pd.Series):
        if isinstance(source, pd.Series) and source.dtype.kind == "f":
            # Its items() would widen a float32, and make 2000.1 into 2000.0999755859375.
            rows: list[tuple[Any, ...]] = list(zip(source.index, source.to_numpy(), strict=True))
        else:
            rows = [(name, *(v if np.ndim(v) == 1 else [v])) for name, v in source.items()]
        for name, *given in rows:
            if not len(schema.required) - 1 <= len(given) <= len(others):
                raise InputError(f"{what}: give ({', '.join(others)}) for {key} {name!r}")
        padded = [[*row, *[None] * (len(schema.names) - len(row))] for row in rows]
        source = pd.DataFrame(padded, columns=list(schema.names), dtype=object)
    elif not isinstance(source, pd.DataFrame):
        raise not_a_table(f"{what} must be a file, a DataFrame or a mapping by {key}", source)
    elif _is_indexed_by(source, schema, key, ids):
        source = source.rename_axis(key)
    return read_frame(source, schema, what)


def _is_indexed_by(frame: pd.DataFrame, schema: Schema, key: str, ids: Sequence[str]) -> bool:
    """Whether the ids are in the index. It wins over a column such as `segment` if it has any."""
    index, header = frame.index, list(map(str, frame.columns))
    is_counter = isinstance(index, pd.RangeIndex) and index.name is None
    if is_counter or index.nlevels > 1 or key in match(header, schema, strict=True):
        return False
    return key not in match(header, schema) or not set(ids).isdisjoint(map(cell_text, index))


def _rows_by_id(table: Batch, ids: Sequence[str]) -> tuple[dict[int, int], list[int]]:
    """The position in `ids` of each row that has one, and the other rows."""
    key, position = next(iter(table.cells)), Positions(ids)
    names = [cell.decode() for cell in table.cells[key].tolist()]
    exact = list(map(position.exactly, names))
    own, others, taken = {}, [], set(exact)
    for at, found in enumerate(exact):
        if found is None and (alike := position.get(names[at])) not in taken:
            found = alike  # It has other spaces, and no row spells the id exactly.
        if found is not None:
            own[at] = found
        elif table.text(key, at):
            others.append(at)
        else:
            raise table.fault(at, f"{key} is missing")
    return own, others


def _for_each(
    table: Batch,
    ids: Sequence[str],
    what: str,
    read: Callable[[list[int]], Iterable[T]],
    quiet: bool,
) -> dict[str, T]:
    """What `read` makes of each id's row. Every id must have one."""
    key = next(iter(table.cells))
    own, others = _rows_by_id(table, ids)
    found = _once(table, own, read(list(own)), ids, f"has two {what}s")
    if absent := [name for name in ids if name not in found]:
        more = f", nor have {len(absent) - 1:,} more" if absent[1:] else ""
        near = _near(absent[0], [table.text(key, at) for at in others[:10_000]])
        if others and not near:
            stray = quoted(table.text(key, others[0]))
            near = f"; {table.place(others[0])} is for {stray}, which the game does not have"
        advice = near or f"; give it a row, or if it is no {key}, take it out of the game's table"
        raise InputError(f"{table.name}: {key} {quoted(absent[0])} has no {what}{more}{advice}")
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


def amounts_in(table: Batch, places: list[tuple[str, int]], columns: list[str]) -> list[Decimal]:
    """The amount at each column and row. All those in `columns` share one way of writing."""
    key = next(iter(table.headers))
    cells = {column: [cell.decode() for cell in table.cells[column]] for column in columns}
    if table.origin == "workbook":
        cells = {column: list(map(_as_shown, texts)) for column, texts in cells.items()}
    amounts = Amounts(chain(*cells.values()), comma_separated=table.origin == "commas")
    found = []
    for column, at in places:
        try:
            found.append(amounts[cells[column][at]])
        except InputError as error:
            cause = error if table.text(column, at) else "is missing"
            who = f"{key} {quoted(table.text(key, at))}"
            raise table.fault(at, f"for {who}, {column} {cause}") from None
    for cell in amounts.assumed[:1]:
        example = f"{quoted(cell.strip())} is read as {amounts[cell]}"
        warn(f"{table.name}: a comma in an amount is taken to mark thousands, so {example}")
    _check_currencies(table, columns, {at for _, at in places})
    return found


def _as_shown(cell: str) -> str:
    """A stored number at the 15 digits that a spreadsheet keeps, where 3000 × 1.1 is 3300."""
    return f"{float(cell.strip()):.15g}{STORED_NUMBER}" if cell.endswith(STORED_NUMBER) else cell


def _check_currencies(table: Batch, columns: list[str], rows: set[int]) -> None:
    """Currencies may also be named in the amounts' headers, or in a column of their own."""
    headers = [table.headers[column] for column in columns]
    if len({split_unit(header)[1].upper().removeprefix("IN ") for header in headers} - {""}) > 1:
        both = " and ".join(map(quoted, headers))
        raise InputError(f"{table.name}: {both} are in two currencies; convert them to one")
    for at, header in enumerate(table.other_headers):
        if _SPEAKS_OF_CURRENCY.search(header):
            cells = {cell.decode(errors="ignore") for cell in table.cells[OTHERS][list(rows), at]}
            names = sorted({cell.strip().upper() for cell in cells if BROKEN not in cell} - {""})
            if len(names) > 1:
                warn(
                    f"{table.name}: the column {quoted(header)} names two currencies, "
                    f"{quoted(names[0])} and {quoted(names[1])}, but no amount is converted"
                )


def _near(name: str, others: Sequence[str]) -> str:
    near = nearest(name, others)
    return f"; is {quoted(near)} the same one?" if near else ""


def _warn_of_others(table: Batch, rows: list[int]) -> None:
    if rows:
        key = next(iter(table.cells))
        more = f" ({len(rows):,} rows are for others)" if rows[1:] else ""
        cause = f"the game has no {key} {quoted(table.text(key, rows[0]))}, so it is passed over"
        table.warn(rows[0], cause + more)
