"""What differs on a plan's page if his budget is a range."""

from typing import Any

from stackbudget.plans.points import Point, WhatIf
from stackbudget.plans.result import shown
from stackbudget.report.plan.figures import (
    OVER_RANGE,
    Series,
    steps_figure,
)
from stackbudget.report.plan.sections import ALT, BESIDE, Sections
from stackbudget.report.shared import remarks
from stackbudget.report.shared.render import picture
from stackbudget.report.shared.table import Table
from stackbudget.report.shared.words import (
    label,
    money,
    set_on_a_line,
)
from stackbudget.solvers.registry import BASELINE, lookup

_MIDDLE = "It is made for the middle of his range, and scored on all of it."


class RangeSections(Sections):
    """The scores are means over the range, and there is no worst case."""

    chief: Series = OVER_RANGE
    series: Series = OVER_RANGE
    at_best_reply = " on average over the rival's range"

    def __init__(self, found: WhatIf) -> None:
        super().__init__(found)
        assert found.result.follower_range
        self.range = found.result.follower_range

    def utility_tiles(self) -> list[tuple[str, str, str]]:
        plan = self.plan
        budgets = remarks.where_least(plan, self.range[1], bool(self.result.set_costs))
        return [
            ("Keeps", self.number(plan.leader_utility), "as a mean over his budgets"),
            ("Keeps least", self.number(remarks.least(plan)), f"if he has {budgets}"),
        ]

    def described(self, point: Point) -> tuple[str, str, bool]:
        name, meaning, unproven = super().described(point)
        if point.at == BASELINE or lookup(str(point.at)).takes_range:
            return name, meaning, unproven
        return f"{label(str(point.at))}, made for the middle", f"{meaning} {_MIDDLE}", False

    def steps(self) -> dict[str, Any]:
        """Each plan's utility against his budget, and his replies to this plan."""
        assert self.plan.replies
        greedy, lines, rows = self.found.algorithms[0].result, {}, []
        wider = {point.at: point for point in self.found.steps if point.replies}
        plans = self.plan, self.result.current, greedy and shown(greedy)
        for (key, name), plan in zip(BESIDE.items(), plans, strict=True):
            if plan and plan.replies:
                within = Point(key, replies=plan.replies, follower_range=self.range)
                lines[name] = wider.get(key, within)
                most = max(part["leader_utility"] for part in plan.replies)
                kept = plan.leader_utility, remarks.least(plan), most
                rows.append([name, *map(self.number, kept)])
        figure = steps_figure(lines, self.range, bool(self.result.set_costs), self.his_budget)
        replies, lowest = list(self.plan.replies), self.plan.lowest
        if lowest and lowest["budget"] > replies[-1]["from"]:  # at the very top of the range
            replies.append(lowest | {"from": lowest["budget"], "share": 0})
        parts = [
            [
                money(part["from"]),
                f"{part['share']:.1%}",
                self.number(part["leader_utility"]),
                set_on_a_line(part["media"]),
            ]
            for part in replies
        ]
        return {
            "picture": picture(ALT, figure),
            "table": Table("", ["Within his range", "Mean", "Least", "Most"], rows, keys=1),
            "parts": Table("", ["From", "Share", "You keep", "His reply"], parts, keys=1),
        }
