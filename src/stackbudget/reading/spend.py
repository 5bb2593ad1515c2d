"""Spend tables: what one player buys, with a row for each medium."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from stackbudget.errors import InputError, nearest, warn
from stackbudget.files import FORMULA_STARTS, write_csv
from stackbudget.reading import unused
from stackbudget.reading.archives import Opened
from stackbudget.reading.cells import Batch
from stackbudget.reading.edges import ID_COLUMNS, MEDIA, RATES
from stackbudget.reading.ids import Positions, is_total
from stackbudget.reading.lookup_tables import Source, amounts_in, whole_table
from stackbudget.reading.table.schema import Schema, match, names_all
from stackbudget.reading.table.sieve import TOTAL, Notes
from stackbudget.reading.text import quoted


def _may_be_another_table(header: Sequence[str]) -> bool:
    """Any table with a column of media would pass. Beside rates, `units` are those for sale."""
    found = match(header, _SPEND)
    return "spend" not in found and ("units" not in found or names_all(header, RATES))


_SPEND = Schema(
    {"medium": MEDIA} | {column: (column,) for column in ("units", "spend", "chance", "mix")},
    optional=("units", "spend", "chance", "mix"),
    advice=". A spend table has the column 'medium', and may have 'units' and 'spend'",
    is_unlikely=_may_be_another_table,
)
_SPEAKS_OF_A_PURCHASE = re.compile(r"(?i)spend|budget|units")
_SAME_AMOUNT = Fraction(1, 10**13)
"""Amounts that differ by less than this share are the same: a spreadsheet keeps only 15 digits."""
_MEANS = (
    "so this table holds the means of a mix of several sets, which do not say what was bought "
    "together. Give a table of one set; or to score the mix, give `evaluate` its JSON"
)
_KEPT_BY_A_SPREADSHEET = re.compile(r"0|[1-9][0-9]{0,14}|'.*")
_CONVERTED_BY_A_SPREADSHEET = re.compile(  # To a number, a truth value, a time or a date.
    r"(?i)[\W\d]+|[\d.]+e[+-]?\d+|true|false|[\d: ]+[ap]m"
    r"|(?=.*\d)[\W\d]*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}[\W\d]*"
)


def read_spend(
    source: Source | Opened,
    media: Sequence[str],
    *,
    units: Mapping[str, int] | None = None,
    costs: Mapping[str, Decimal] | None = None,
    encoding: str | None = None,
) -> tuple[str, ...]:
    """The media that a table buys, in the game's order and once for each unit.

    `units` says how many of each are for sale, and `costs` what this player pays for one.
    """
    table = whole_table(source, _SPEND, "the spend table", encoding, media)
    chances = _chances_of_one_set(table)
    _check_columns(table, has_costs=costs is not None)
    position, notes = Positions(media), Notes()
    found = {at: _find(table.text("medium", at), position) for at in range(len(table.lines))}
    for at in [at for at, u in found.items() if u is None and is_total(table.text("medium", at))]:
        notes.add(TOTAL, table.lines[at])
        del found[at]
    counted = _filled(table, "units", list(found))
    counts = dict(zip(counted, table.take(counted).counts("units") if counted else (), strict=True))
    for_sale = {at: units[media[u]] for at, u in found.items() if units and u is not None}
    if _has_rates(table) and for_sale and for_sale.items() <= counts.items():
        counts = {}  # This is the table of units too, so its spend alone says what is bought.
    priced = _filled(table, "spend", list(found))
    amounts = amounts_in(table, [("spend", at) for at in priced], ["spend"]) if priced else ()
    spends = dict(zip(priced, amounts, strict=True))

    bought: dict[int, tuple[int, int]] = {}  # By medium: its units, and its row.
    for at, u in found.items():
        count, spend = counts.get(at), spends.get(at)
        if not table.cells.keys() & {"units", "spend"}:
            count = 1
        if u is None:
            if count or spend:
                raise table.fault(at, _no_such_medium(table.text("medium", at), media))
            notes.add("buys nothing of a medium that the game does not have", table.lines[at])
            continue
        who = f"medium {quoted(media[u])}"
        if u in bought:
            cause = (
                f"is also on {table.place(bought[u][1])}; give it one row, with all that it buys"
            )
            raise table.fault(at, f"{who} {cause}")
        if spend is not None:
            count = _units_of(table, at, who, spend, costs[media[u]] if costs else None, count)
        if count is None:
            notes.add("has a blank for what it buys, which is read as nothing", table.lines[at])
        elif count > 1 and not units:
            raise table.fault(at, f"{who} has {count:,} units, which needs --units")
        elif units and count > units[media[u]]:
            cause = f"has {count:,} units, but only {units[media[u]]} are for sale"
            raise table.fault(at, f"{who} {cause}")
        if count and chances.get(at) == 0:
            raise table.fault(at, f"{who} has a chance of 0, but is bought. Make the two agree")
        bought[u] = count or 0, at
    notes.warn(table.name, table.unit)
    return tuple(media[u] for u in sorted(bought) for _ in range(bought[u][0]))


def _filled(table: Batch, column: str, rows: Sequence[int]) -> list[int]:
    """Those of the rows that have more than a blank or a dash in a column, if the table has it."""
    return [at for at in rows if column in table.cells and table.text(column, at).strip("-–—")]


def _chances_of_one_set(table: Batch) -> dict[int, float]:
    """The `chance` of each row that has one, which is 0 or 1. The table of a mix is refused."""
    rows = [at for at in range(len(table.lines)) if not is_total(table.text("medium", at))]
    for at in _filled(table, "mix", rows):
        if table.text("mix", at).startswith("mean of"):
            raise table.fault(at, f"says {quoted(table.text('mix', at))}, {_MEANS}")
    if not (rows := _filled(table, "chance", rows)):
        return {}
    own = table.take(rows)
    chances = own.probabilities("chance")
    own.refuse("chance", (chances > 0) & (chances < 1), f"is under 1, {_MEANS}")
    return dict(zip(rows, chances.tolist(), strict=True))


def _has_rates(table: Batch) -> bool:
    return names_all([*table.headers.values(), *table.other_headers], RATES)


def _check_columns(table: Batch, has_costs: bool) -> None:
    others = list(filter(None, table.other_headers))
    header = [*table.headers.values(), *others]
    if _may_be_another_table(header):
        for kind, schema in ("reach", ID_COLUMNS), ("rates", RATES):
            if names_all(header, schema):
                raise InputError(
                    f"{table.name}: is a table of {kind}, and does not say what is bought. Give "
                    "it a column 'spend', or give a table of only 'medium' and 'units'"
                )
    used = [table.headers[column] for column in ("units", "spend") if column in table.cells]
    if others and not used:
        warn(
            f"{table.name}: has no column 'units' or 'spend', so each row is one unit. If "
            f"{unused.listed(others)} should count, give it one of those headers"
        )
    for other in filter(_SPEAKS_OF_A_PURCHASE.search, others if used else ()):
        warn(
            f"{table.name}: the column {quoted(other)} is passed over; what is bought is that "
            f"under {unused.listed(used)}"
        )
    if {"units", "spend"} <= table.cells.keys() and not has_costs:
        warn(
            f"{table.name}: {quoted(table.headers['spend'])} is passed over, as there are no costs"
        )


def _find(cell: str, position: Positions) -> int | None:
    """The medium that a cell names, with or without the apostrophes of `_as_text`."""
    exact = position.get(cell)
    return position.get(cell.lstrip("'")) if exact is None else exact


def _no_such_medium(name: str, media: Sequence[str]) -> str:
    if not name:
        return "medium is missing"
    near = nearest(name, media, cutoff=0) or ""
    return f"the game has no medium {quoted(name)}; the nearest is {quoted(near)}"


def _units_of(
    table: Batch, at: int, who: str, spend: Decimal, cost: Decimal | None, count: int | None
) -> int:
    """The units that a row's spend pays for. They must be its `count`, if it has one."""
    if not cost:
        if cost is not None and spend:
            raise table.fault(at, f"{who} is free, but its spend is {spend:,f}")
        if count is None:
            why = "there are no costs; give --costs, or" if cost is None else "it is free; give"
            cause = f"the spend does not say how much of {who} is bought, as {why} a column 'units'"
            raise table.fault(at, cause)
        return count
    exact = Fraction(spend) / Fraction(cost)
    whole = round(exact) if count is None else count
    if abs(exact - whole) <= _SAME_AMOUNT * whole:
        return whole
    if count is not None:
        raise table.fault(
            at,
            f"for {who}, units and spend disagree: {count:,} at {cost:,f} each "
            f"come to {count * cost:,f}, not to {spend:,f}",
        )
    low, high = math.floor(exact), math.ceil(exact)
    raise table.fault(
        at,
        f"for {who}, a spend of {spend:,f} is no whole number of units at {cost:,f} each. "
        f"The nearest are {low * cost:,f} for {low:,} and {high * cost:,f} for {high:,}",
    )


def write_spend(
    path: Path | str,
    strategy: Mapping[tuple[str, ...], float],
    media: Sequence[str],
    costs: Mapping[str, Decimal] | None = None,
) -> None:
    """Write a row for each medium that a plan buys. For a mix of sets, the numbers are means.

    `costs` are what she pays for a unit. A plan that buys nothing gets a 0 for every medium.
    """
    shares = {ids: Fraction(str(share)) for ids, share in strategy.items() if share > 0}
    total = sum(shares.values())
    units, chance = dict.fromkeys(media, Fraction(0)), dict.fromkeys(media, Fraction(0))
    for ids, share in shares.items():
        for medium, count in Counter(ids).items():
            units[medium] += count * share / total
            chance[medium] += share / total
    listed = [medium for medium in media if chance[medium]] or media
    position = Positions(media)
    columns = {
        "medium": [_as_text(medium, position) for medium in listed],
        "units": [_number(units[medium]) for medium in listed],
    }
    if costs:
        columns["spend"] = [_amount(units[medium] * Fraction(costs[medium])) for medium in listed]
    columns["chance"] = [_number(chance[medium]) for medium in listed]
    if len(shares) > 1 and set(columns["chance"]) == {"1"}:
        # Its sets differ only in their units, so nothing else would tell it from a single set.
        columns["mix"] = [f"mean of {len(shares)} sets"] * len(listed)
    write_csv(path, list(columns), zip(*columns.values(), strict=True))


def _as_text(medium: str, position: Positions) -> str:
    """An id, behind an apostrophe if a spreadsheet would run it (`=A1`) or change it (`007`)."""
    is_changed = _CONVERTED_BY_A_SPREADSHEET.fullmatch(medium)
    is_safe = _KEPT_BY_A_SPREADSHEET.fullmatch(medium) or not is_changed
    if is_safe and not medium.startswith((*FORMULA_STARTS, "#", "%")):  # Or it is a comment.
        return medium
    while position.get(medium) is not None:  # The game may have `'=A1` as well.
        medium = f"'{medium}"
    return medium


def _number(value: Fraction) -> str:
    return f"{Decimal(value.numerator) / value.denominator:f}"


def _amount(value: Fraction) -> str:
    """With three decimals, 1.125 could be read as 1,125. So it gets a fourth."""
    return re.sub(r"\.[0-9]{3}$", r"\g<0>0", _number(value))
