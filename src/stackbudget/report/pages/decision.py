"""One plan as a page, for a reader who has to defend it and has not read the paper."""

from collections.abc import Sequence
from importlib.metadata import version
from statistics import fmean
from typing import Any

from stackbudget.plans.points import ERROR, OUT_OF_TIME, Point, WhatIf
from stackbudget.plans.result import Plan, Result, shown
from stackbudget.report import remarks
from stackbudget.report.figures.decision import (
    SERIES,
    Bar,
    curve_figure,
    draws_figure,
    plans_figure,
)
from stackbudget.report.figures.style import drawing
from stackbudget.report.pages.render import picture, render
from stackbudget.report.tables.table import Table
from stackbudget.report.words import (
    UNPROVEN,
    decimals,
    label,
    listed,
    money,
    one_line,
    share,
    status,
    usage,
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
_BOTH = list(SERIES)
_ALT = "A chart of what you keep, with the numbers of the table that follows."
_UNKNOWN = "–"
_MOST_CAUSES = 3


def decision_page(found: WhatIf, files: Sequence[str], made_up: bool = False) -> str:
    """`files` are the names of the inputs, the game's first."""
    page = _Page(found)
    with drawing():
        return render(
            "decision.html",
            name=files[0],
            made_up=remarks.MADE_UP if made_up else "",
            inputs=f"Read from {listed(list(dict.fromkeys(files)))}.",
            version=version("stackbudget"),
            has_values=found.result.has_values,
            **page.top(),
            **page.comparison(),
            **page.curves(),
            draws=page.draws(),
            trials=len(found.draws),
            error=share(ERROR),
            **page.without(),
        )


class _Page:
    def __init__(self, found: WhatIf) -> None:
        self.found, self.result, self.plan = found, found.result, shown(found.result)
        others = [point.leader_utility or 0 for point in found.leader_budgets]
        scale = self.plan.leader_utility or max(self.plan.follower_utility, *others)
        self.digits = decimals(scale, 4)

    def number(self, value: float | None) -> str:
        return _UNKNOWN if value is None else f"{value:z,.{self.digits}f}"

    def top(self) -> dict[str, Any]:
        result, plan = self.result, self.plan
        unit = "in value" if result.has_values else "customers"
        headline = (
            f"This plan keeps {self.number(plan.leader_utility)} {unit} once the rival has replied"
        )
        if today := result.current:
            headline += f", against {self.number(today.leader_utility)} with today's plan"
        costs = [result.set_costs[s] if result.set_costs else len(s) for s in plan.strategy]
        spent = " to ".join(map(money, sorted({min(costs), max(costs)})))
        worst = (
            f"if he {remarks.mistake(result.tolerance)}"
            if plan.worst_utility is not None
            else f"unknown: {_cause(result.worst_note or '')}"
        )
        budgets = (
            f"of your {money(result.leader_budget)}; the rival has {money(result.follower_budget)}"
        )
        sentences = remarks.doubts(result, self.number)
        if remarks.is_fragile(result):
            sentences.append(self._advice())
        method = [f"Method: {label(result.algorithm)}, {status(result.goal, result.status)}"]
        if result.status != "optimal" and result.objective_bound is not None:
            method.append(f"The best can be no more than {self.number(result.objective_bound)}")
        for name, media in ("Required", result.require), ("Excluded", result.exclude):
            method += [f"{name}: {listed(media)}"] if media else []
        return {
            "headline": f"{headline}.",
            "tiles": [
                ("Costs" if result.set_costs else "Media used", spent, budgets),
                ("Keeps", self.number(plan.leader_utility), "against the rival's best reply"),
                ("Keeps at worst", self.number(plan.worst_utility), worst),
            ],
            "sets": _sets(result, plan),
            "method": ". ".join(method) + ".",
            "reply": list(map(one_line, plan.follower_response)),
            "reply_cost": None if plan.follower_cost is None else money(plan.follower_cost),
            "remarks": sentences,
        }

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
            name, unsure, meaning = _PLANS[lookup(str(point.at)).goal]
            unproven = bool(unsure and point.result and not point.proven)
            name = f"{unsure}{UNPROVEN}" if unproven else name
            chosen = point.result is result
            bars.append(Bar(f"{name} (this plan)" if chosen else name, point, chosen, unproven))
            if point.result:
                plans.append((name, meaning, _sets(point.result, shown(point.result))))
        if not any(bar.chosen for bar in bars):
            bars.append(
                Bar(f"{label(result.algorithm)} (this plan)", _point(self.plan), True, False)
            )
        notes = _notes([bar.point for bar in bars], BASELINE)
        rows = [[bar.name, *self._cells(bar.point, _BOTH)] for bar in bars]
        caption = " ".join(["Greedy goes for the widest reach, as if there were no rival.", *notes])
        return {
            "comparison": picture(caption, plans_figure(bars, self.number)),
            "plans": plans,
            "plans_table": Table("What each keeps", _header("Plan", _BOTH), rows, keys=1),
        }

    def curves(self) -> dict[str, Any]:
        found, result = self.found, self.result
        unit = "" if result.set_costs else ", in media"
        hers, his = f"Your budget{unit}", f"The rival's budget{unit}"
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
        keys, spell = (["worst_utility"], share) if percent else (_BOTH, money)
        rows = [
            [spell(float(p.at)) + _mark(p) + " (as given)" * (p.at == own), *self._cells(p, keys)]
            for p in points
        ]
        known = sum(getattr(point, keys[0]) is not None for point in points) > 1
        return {
            "picture": known and picture(_ALT, curve_figure(points, keys, own, name, percent)),
            "table": Table("", _header(name, keys), rows, _notes(points), keys=1),
        }

    def draws(self) -> dict[str, Any]:
        points, own = self.found.draws, self.plan.leader_utility
        values = [point.leader_utility for point in points if point.leader_utility is not None]
        spread = [min(values), fmean(values), max(values)] if values else [None] * 3
        names = "As given", "The worst trial", "The mean", "The best trial"
        rows = [[name, self.number(x)] for name, x in zip(names, [own, *spread], strict=True)]
        missing = [point for point in points if point.leader_utility is None]
        notes = [f"{len(missing)} of the trials are left out.", *_notes(missing)] if missing else []
        return {
            "picture": values and picture(_ALT, draws_figure(values, own)),
            "table": Table("", _header("Probabilities", ["leader_utility"]), rows, notes, keys=1),
        }

    def without(self) -> dict[str, Any]:
        use, own = usage(self.plan.strategy), remarks.objective(self.result, self.plan)
        kept = {p.at: remarks.objective(self.result, p) for p in self.found.without}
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
        when = ", at worst" if self.result.goal.at_worst else ""
        header = ["Medium", "How often used", f"Kept without it{when}", "Loss"]
        most = max([0, *lost.values()]) or 1
        return {
            "without": Table("", header, rows, _notes(points)),
            "bars": [f"{max(lost.get(p.at, 0), 0) / most:.1%}" for p in points],
        }

    def _cells(self, point: Point, keys: Sequence[str]) -> list[str]:
        return [self.number(getattr(point, key)) for key in keys]


def _point(plan: Plan) -> Point:
    return Point("", plan.leader_utility, plan.worst_utility)


def _sets(result: Result, plan: Plan) -> list[tuple[str, list[str], str | None]]:
    costs = result.set_costs
    return [
        (
            remarks.chance(result, x),
            list(map(one_line, media)),
            money(costs[media]) if costs else None,
        )
        for media, x in plan.strategy.items()
    ]


def _header(name: str, keys: Sequence[str]) -> list[str]:
    return [name, *(SERIES[key][0] for key in keys)]


def _mark(point: Point) -> str:
    return UNPROVEN if point.result and not point.proven else ""


def _cause(note: str) -> str:
    more = "; a longer --time-limit gives more" if note == OUT_OF_TIME else ""
    return note.replace("follower", "rival") + more  # the page never uses the paper's word


def _notes(points: Sequence[Point], claims_nothing: str | None = None) -> list[str]:
    causes = dict.fromkeys(point.note for point in points if point.note)
    notes = [f"Unknown: {_cause(cause)}." for cause in list(causes)[:_MOST_CAUSES]]
    if any(_mark(point) for point in points if point.at != claims_nothing):
        notes.append(f"{UNPROVEN}\N{NO-BREAK SPACE}Not proven: a better plan may exist.")
    return notes
