"""The units and the spend of each medium, as the screen and the page both show them."""

from collections.abc import Mapping
from decimal import Decimal

from stackbudget.plans.result import Plan
from stackbudget.plans.terms import Ids
from stackbudget.report.shared.table import Table
from stackbudget.report.shared.words import mean_units, money, one_line

Mix = Mapping[Ids, float]


def spending(plan: Mix, today: Plan | None, costs: Mapping[str, float] | None) -> Table:
    """A row for each medium that either plan buys, and one for the totals. `costs` are per unit."""
    plans = {"": plan} | ({" today": today.strategy} if today else {})
    units = {suffix: mean_units(mix) for suffix, mix in plans.items()}
    price = {u: Decimal(str(costs[u] if costs else 1)) for each in units.values() for u in each}
    media = sorted(price, key=lambda u: [-each.get(u, 0) * price[u] for each in units.values()])
    columns = {"Medium": [*map(one_line, media), "Total"]}
    for suffix, mix in plans.items():
        counts = [units[suffix].get(u, Decimal(0)) for u in media]
        is_mean = len(mix) > 1
        columns[f"Units{suffix}"] = _column(counts, 2 if is_mean else None)
        if costs:
            amounts = [count * price[u] for count, u in zip(counts, media, strict=True)]
            places = 0 if sum(amounts) >= 1000 else 2
            columns[f"Spend{suffix}"] = _column(amounts, places if is_mean else None)
    notes = ["These are means over the draw. What you buy is one of the sets."] * (len(plan) > 1)
    return Table("", list(columns), list(map(list, zip(*columns.values(), strict=True))), notes, 1)


def _column(amounts: list[Decimal], places: int | None) -> list[str]:
    """The amounts and their total. A mean is rounded to `places`, and all else is exact."""
    amounts = [*amounts, sum(amounts, Decimal(0))]
    return [money(x) if places is None or not x else f"{x:,.{places}f}" for x in amounts]
