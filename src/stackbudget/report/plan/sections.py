"""The words, tables and figures of each part of a plan's page."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from stackbudget.plans.points import OUT_OF_TIME, Point, WhatIf
from stackbudget.plans.result import Plan, Result, shown
from stackbudget.report.plan.figures import (
    AT_BEST_REPLY,
    AT_WORST,
    Bar,
    Series,
    curve_figure,
    draws_figure,
    plans_figure,
    rivals_figure,
)
from stackbudget.report.plan.rivals import rivals_table
from stackbudget.report.plan.spending import spending
from stackbudget.report.shared import remarks
from stackbudget.report.shared.render import picture
from stackbudget.report.shared.table import Table
from stackbudget.report.shared.words import (
    UNPROVEN,
    count,
    decimals,
    label,
    listed,
    money,
    one_line,
    rounded_up,
    share,
    status,
    usage,
    with_counts,
)
from stackbudget.solvers.registry import BASELINE, BEST_SINGLE_SET, BEST_WORST_CASE, OPTIMUM, lookup

# For each goal: its plan's name, the name where that is not proven, and what the plan is.
# The baseline has no goal.
_PLANS = {
    None: (
        "Greedy",
        "",
        "Adds the media that win most, one by one, as if there were no rival.",
    ),
    BEST_SINGLE_SET: (
        "Best single set",
        "Best single set found",
        "The best plan that needs no draw.",
    ),
    OPTIMUM: ("The optimum", "Best mix found", "The best plan if the rival never errs."),
    BEST_WORST_CASE: (
        "Robust plan",
        "Most robust plan found",
        "The plan with the best worst case.",
    ),
}
BESIDE = {"plan": "This plan", "current": "Today's plan", BASELINE: "Greedy"}
ALT = "A chart of what you keep, with the numbers of the table that follows."
_UNKNOWN = "–"
_MOST_CAUSES = 3


class Sections:
    """What the template is given, part by part, where he has one budget."""

    chief: Series = AT_BEST_REPLY
    """The score that a figure shows if it has room for only one."""
    series: Series = AT_BEST_REPLY | AT_WORST
    at_best_reply = " once the rival has replied"

    def __init__(self, found: WhatIf) -> None:
        self.found, self.result, self.plan = found, found.result, shown(found.result)
        others = [point.leader_utility or 0 for point in found.leader_budgets]
        scale = self.plan.leader_utility or max(self.plan.follower_utility, *others)
        self.digits = decimals(scale, 4)
        self.ends = found.result.follower_range or (found.result.follower_budget,)
        self.counted = "units" if found.result.units else "media"
        """What a budget counts, where there are no costs."""
        unit = "" if found.result.set_costs else f", in {self.counted}"
        self.her_budget, self.his_budget = f"Your budget{unit}", f"The rival's budget{unit}"

    def number(self, value: float | None) -> str:
        return _UNKNOWN if value is None else f"{value:z,.{self.digits}f}"

    def top(self) -> dict[str, Any]:
        result, plan = self.result, self.plan
        today = result.current
        costs = [result.set_costs[s] if result.set_costs else len(s) for s in plan.strategy]
        spent = " to ".join(map(money, sorted({min(costs), max(costs)})))
        his = " to ".join(map(money, self.ends))
        budgets = f"of your {money(result.leader_budget)}; the rival has {his}"
        sentences = remarks.doubts(result, self.number)
        if remarks.is_fragile(result):
            sentences.append(self._advice())
        method = [
            f"Method: {label(result.algorithm)}, {status(remarks.goal(result), result.status)}"
        ]
        if result.status != "optimal" and result.objective_bound is not None:
            bound = self.number(rounded_up(result.objective_bound, self.digits))
            method.append(f"The best can be no more than {bound}{remarks.when(result)}")
            method.append("A wide gap may be the bound's fault, and not the plan's")
        elif remarks.is_made_for_the_middle(result):
            method.append(
                f"It planned for the middle of the range, {money(result.follower_budget)}"
            )
        for name, media in ("Required", result.require), ("Excluded", result.exclude):
            method += [f"{name}: {listed(with_counts(media))}"] if media else []
        return {
            "headline": self._headline(),
            "tiles": [
                ("Costs" if result.set_costs else f"{self.counted.title()} used", spent, budgets),
                *self.utility_tiles(),
                self._floor_tile(),
            ],
            "sets": _sets(result, plan),
            "spending": result.units and spending(plan.strategy, today, result.unit_costs),
            "method": ". ".join(method) + ".",
            "reply": list(map(one_line, with_counts(plan.follower_response))),
            "reply_cost": None if plan.follower_cost is None else money(plan.follower_cost),
            "middle": result.follower_range and money(result.follower_budget),
            "remarks": sentences,
        }

    def _headline(self) -> str:
        """The score against the rival that the plan is made for."""
        result = self.result
        unit = "in value" if result.has_values else "customers"
        when = remarks.when(result, "the rival") or self.at_best_reply
        headline = f"This plan keeps {self.number(result.objective(self.plan))} {unit}{when}"
        if result.current:
            headline += (
                f", against {self.number(result.objective(result.current))} with today's plan"
            )
        return f"{headline}."

    def _floor_tile(self) -> tuple[str, str, str]:
        his = self._budget(self.ends[-1])
        note = f"at the least, if he has {his}"
        if self.plan.floor is None:
            note = f"unknown: {remarks.no_floor(self.plan)}"
        return "Whatever he buys", self.number(self.plan.floor), note

    def _budget(self, amount: float) -> str:
        if self.result.set_costs:
            return money(amount)
        return count(int(amount), "unit" if self.result.units else "medium", self.counted)

    def utility_tiles(self) -> list[tuple[str, str, str]]:
        result, plan = self.result, self.plan
        worst = f"if he {remarks.mistake(result.tolerance)}"
        if plan.worst_utility is None:
            worst = f"unknown: {_cause(result.worst_note or '')}"
        return [
            ("Keeps", self.number(plan.leader_utility), "against the rival's best reply"),
            ("Keeps at worst", self.number(plan.worst_utility), worst),
        ]

    def _advice(self) -> str:
        [robust] = (p for p in self.found.algorithms if lookup(str(p.at)).goal == BEST_WORST_CASE)
        sentence = "This plan loses value if the rival is slightly off. "
        if robust.worst_utility is None:
            return sentence + "For the plan that stands it best, use --algorithm robust."
        return sentence + (
            f"The robust plan (--algorithm robust) keeps {self.number(robust.worst_utility)} "
            f"even at worst{'' if robust.proven else UNPROVEN}."
        )

    def comparison(self) -> dict[str, Any]:
        result, bars, plans = self.result, [], []
        if result.current:
            bars.append(Bar("Today's plan", _point(result.current), False, False))
            plans.append(
                ("Today's plan", "It may break your limits.", _sets(result, result.current))
            )
        for point in self.found.algorithms:
            name, meaning, unproven = self.described(point)
            chosen = point.result is result
            bars.append(Bar(f"{name} (this plan)" if chosen else name, point, chosen, unproven))
            if point.result:
                plans.append((name, meaning, _sets(point.result, shown(point.result))))
        if not any(bar.chosen for bar in bars):
            rival = f" for {result.made_for.name}" if result.made_for else ""
            name = f"{label(result.algorithm)}{rival} (this plan)"
            bars.append(Bar(name, _point(self.plan), True, False))
        notes = _notes([bar.point for bar in bars], any(bar.unproven for bar in bars))
        rows = [[bar.name, *self._cells(bar.point, self.series)] for bar in bars]
        caption = " ".join([remarks.GREEDY, *notes])
        return {
            "comparison": picture(caption, plans_figure(bars, self.series, self.number)),
            "plans": plans,
            "plans_table": Table("What each keeps", _header("Plan", self.series), rows, keys=1),
        }

    def described(self, point: Point) -> tuple[str, str, bool]:
        """A standard plan's name, what it is, and whether it is marked as not proven."""
        name, unsure, meaning = _PLANS[lookup(str(point.at)).goal]
        unproven = bool(unsure and point.result and not point.proven)
        return f"{unsure}{UNPROVEN}" if unproven else name, meaning, unproven

    def steps(self) -> dict[str, Any] | None:
        """The part that only a range has."""
        return None

    def curves(self) -> dict[str, Any]:
        found, result = self.found, self.result
        hers, his = self.her_budget, self.his_budget
        return {
            "leader_budgets": self._curve(hers, found.leader_budgets, result.leader_budget),
            "follower_budgets": self._curve(his, found.follower_budgets, result.follower_budget),
            "tolerances": self._curve(
                "He may miss his best by", found.tolerances, result.tolerance or 0, percent=True
            ),
        }

    def _curve(
        self, name: str, points: Sequence[Point], own: float, percent: bool = False
    ) -> dict[str, Any]:
        series, spell = (AT_WORST, share) if percent else (self.series, money)
        rows = [
            [spell(float(p.at)) + _mark(p) + " (as given)" * (p.at == own), *self._cells(p, series)]
            for p in points
        ]
        known = sum(getattr(point, next(iter(series))) is not None for point in points) > 1
        return {
            "picture": known and picture(ALT, curve_figure(points, series, own, name, percent)),
            "table": Table("", _header(name, series), rows, _notes(points), keys=1),
        }

    def rivals(self) -> dict[str, Any]:
        """Each plan against each rival, and the sets of the safest plan if it is another."""
        plans, safest = {}, None
        for point in self.found.rivals:
            if point.against and point.result is not self.result:
                name = BESIDE.get(str(point.at))
                if name is None:
                    name, safest = f"Safest plan{_mark(point)}", point.result
                plans[name] = point.against
        points = [
            point for point in self.found.rivals if point.against is None or point.at not in BESIDE
        ]
        notes = _notes(points)
        if not plans:
            return {"table": Table("", [], [], notes), "picture": None, "safest": None}
        table = rivals_table(plans, self.result, self.number, self._budget)
        titles = [f"{row[0]}: {row[-1]}" for row in table.rows]
        rows = [row[:-1] for row in table.rows]
        return {
            "picture": picture(ALT, rivals_figure(plans, titles)),
            "table": Table("", table.header[:-1], rows, [*table.notes, *notes], keys=1),
            "safest": safest and _sets(safest, shown(safest)),
        }

    def draws(self) -> dict[str, Any]:
        points, own = self.found.medium_draws, self.plan.leader_utility
        values = [point.leader_utility for point in points if point.leader_utility is not None]
        spread = [min(values), fmean(values), max(values)] if values else [None] * 3
        names = "As given", "The worst trial", "The mean", "The best trial"
        rows = [[name, self.number(x)] for name, x in zip(names, [own, *spread], strict=True)]
        missing = [point for point in points if point.leader_utility is None]
        notes = [f"{len(missing)} of the trials are left out.", *_notes(missing)] if missing else []
        return {
            "picture": values and picture(ALT, draws_figure(values, self.chief, own)),
            "table": Table("", _header("Probabilities", self.chief), rows, notes, keys=1),
        }

    def without(self) -> dict[str, Any]:
        use, own = usage(self.plan.strategy), self.result.objective(self.plan)
        plans = {p.at: p.result and shown(p.result) for p in self.found.without}
        kept = {u: self.result.objective(plan) if plan else None for u, plan in plans.items()}
        lost = {u: own - x for u, x in kept.items() if x is not None and own is not None}
        points = sorted(self.found.without, key=lambda p: (p.at not in lost, -lost.get(p.at, 0)))
        rows = [
            [
                one_line(str(p.at)) + _mark(p),
                f"{use[str(p.at)]:.2%}",
                self.number(kept[p.at]),
                self.number(lost.get(p.at)),
            ]
            for p in points
        ]
        header = ["Medium", "How often used", "Kept without it", "Loss"]
        most = max([0, *lost.values()]) or 1
        return {
            "without_when": remarks.when(self.result),
            "without": Table("", header, rows, _notes(points)),
            "bars": [f"{max(lost.get(p.at, 0), 0) / most:.1%}" for p in points],
        }

    def _cells(self, point: Point, series: Series) -> list[str]:
        return [self.number(getattr(point, key)) for key in series]


def _point(plan: Plan) -> Point:
    return Point("", plan.leader_utility, plan.worst_utility)


def _sets(result: Result, plan: Plan) -> list[tuple[str, list[str], str | None]]:
    costs = result.set_costs
    return [
        (
            remarks.chance(result, x),
            list(map(one_line, with_counts(media))),
            money(costs[media]) if costs else None,
        )
        for media, x in plan.strategy.items()
    ]


def _header(name: str, series: Series) -> list[str]:
    return [name, *(title for title, _ in series.values())]


def _mark(point: Point) -> str:
    return UNPROVEN if point.result and not point.proven else ""


def _cause(note: str) -> str:
    more = "; a longer --time-limit gives more" if note == OUT_OF_TIME else ""
    return note.replace("follower", "rival") + more  # the page never uses the paper's word


def _notes(points: Sequence[Point], is_marked: bool | None = None) -> list[str]:
    causes = dict.fromkeys(point.note for point in points if point.note)
    notes = [f"Unknown: {_cause(cause)}." for cause in list(causes)[:_MOST_CAUSES]]
    if any(map(_mark, points)) if is_marked is None else is_marked:
        notes.append(f"{UNPROVEN}\N{NO-BREAK SPACE}Not proven: a better plan may exist.")
    return notes
