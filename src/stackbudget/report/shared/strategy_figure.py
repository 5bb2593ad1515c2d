"""One solved game as a figure: the leader's sets with their probabilities, and the reply."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stackbudget.plans.result import Result, shown
from stackbudget.report.shared import remarks
from stackbudget.report.shared.style import INK, drawing, lay_out, looks, save
from stackbudget.report.shared.words import count, label, mean_units, money, shorten, status, usage

WIDTH = 7.4
MAX_SETS = 10
MAX_MEDIA = 30


def draw_plan(
    record: dict[str, Any], titles: Mapping[str, str], path: Path, context: str = ""
) -> None:
    """Draw one `Result.to_json()` as PNG, PDF or SVG. `titles` maps ids to what is shown."""
    with drawing():
        save(plan_figure(record, titles, context), [path])


def plan_figure(
    record: dict[str, Any], titles: Mapping[str, str], context: str = "", colour: str = ""
) -> Figure:
    """The sets, each medium's use and the reply side by side, under the plan's scores."""
    drawn = _Drawing(Result.from_json(record), titles, colour)
    heading = [context, *drawn.scores(), drawn.left_out()]
    figure = drawn.figure(WIDTH, heading, [min(max(len(drawn.sets), 3), 8), 3, 1.5])
    drawn.draw_sets(figure.axes[0], room=24)
    drawn.draw_use(figure.axes[1])
    drawn.draw_reply(figure.axes[2])
    return figure


def plan_tiles(
    record: dict[str, Any], titles: Mapping[str, str], context: str, colour: str = ""
) -> list[Figure]:
    """The same as two figures of half the width, which a phone shows one under the other."""
    drawn = _Drawing(Result.from_json(record), titles, colour)
    sets = drawn.figure(WIDTH / 2, [context, *drawn.scores(), drawn.left_out()], [1])
    drawn.draw_sets(sets.axes[0], room=20)
    use = drawn.figure(WIDTH / 2, [context], [2, 1])
    drawn.draw_use(use.axes[0])
    drawn.draw_reply(use.axes[1])
    # On a wide screen the two stand side by side, so their rows must be level.
    use.set_figheight(sets.get_figheight())
    lay_out(sets)
    lay_out(use)
    rows = sets.axes[0].get_position()
    for axes in use.axes:
        box = axes.get_position()
        axes.set_position((box.x0, rows.y0, box.width, rows.height))
    return [sets, use]


class _Drawing:
    """The part of a plan that fits a figure, and the panels that show it. A row is a medium."""

    def __init__(self, result: Result, titles: Mapping[str, str], colour: str) -> None:
        self.result, self.plan, self.titles = result, shown(result), titles
        strategy, reply = self.plan.strategy, self.plan.follower_response
        self.sets = sorted(strategy, key=lambda media: -strategy[media])[:MAX_SETS]
        self.use = usage(strategy)
        self.media = list(dict.fromkeys([*self.use, *reply]))
        # The reply is never cut to make room for a medium that the leader seldom uses.
        kept = list(dict.fromkeys([*reply[: MAX_MEDIA // 2], *self.media]))[:MAX_MEDIA]
        self.row = {medium: at for at, medium in enumerate(u for u in self.media if u in kept)}
        self.colour = colour or looks([result.algorithm])[result.algorithm]["color"]

    def figure(self, inches: float, heading: list[str], widths: list[float]) -> Figure:
        """A figure with the media's names and an empty panel for each of `widths`."""
        names, row_height = _names(self.titles, list(self.row)), 0.26
        if inches < WIDTH:
            names = [textwrap.fill(name, 20) for name in names]
            row_height = max([row_height, *(0.18 * (1 + name.count("\n")) for name in names)])
        letters = int(95 * inches / WIDTH)
        lines = [part for line in heading for part in textwrap.wrap(line, letters)]
        figure = Figure(figsize=(inches, 1.5 + row_height * max(len(names), 2) + 0.17 * len(lines)))
        figure.suptitle("\n".join(lines), fontsize=9)
        figure.subplots(1, len(widths), sharey=True, width_ratios=widths)
        figure.axes[0].set_yticks(range(len(names)), names)
        figure.axes[0].set_ylim(max(len(names), 1) - 0.5, -0.5)
        for axes in figure.axes:
            axes.tick_params(length=0)
            axes.spines[:].set_visible(False)
        return figure

    def draw_sets(self, axes: Axes, room: int) -> None:
        """`room` is how many letters fit under the panel. If the labels need more, they turn."""
        for x, media in enumerate(self.sets):
            rows = self._mark_units(axes, x, media)
            axes.plot([x] * len(rows), rows, "o-", color=self.colour, linewidth=1)
        costs = self.result.set_costs
        ticks = [
            remarks.chance(self.result, self.plan.strategy[media])
            + (f"\n{money(costs[media])}" if costs else "" if media else "\nnone")
            for media in self.sets
        ]
        crowded = len(ticks) * max(len(line) for tick in ticks for line in tick.split()) > room
        axes.set_xticks(
            range(len(ticks)), ticks, fontsize=7 if crowded else 9, rotation=90 * crowded
        )
        axes.set(title="The leader's sets", xlim=(-0.5, len(ticks) - 0.5))
        axes.set_xlabel("Probability and cost" if costs else "Probability")
        axes.grid(axis="y")
        figure = cast(Figure, axes.figure)
        figure.set_figheight(figure.get_figheight() + 0.4 * crowded)

    def draw_use(self, axes: Axes) -> None:
        """How often each medium is used. With units, how many she buys or what she spends."""
        title, amounts, spell = "How often used", self.use, _percent
        if self.result.units:
            costs, units = self.result.unit_costs, mean_units(self.plan.strategy)
            amounts = {u: float(k) * (costs[u] if costs else 1) for u, k in units.items()}
            title, spell = "Spend" if costs else "Units", _amount
            title = f"Mean {title.lower()}" if len(self.plan.strategy) > 1 else title
        used = {at: amounts[medium] for medium, at in self.row.items() if medium in amounts}
        bars = axes.barh(list(used), list(used.values()), 0.6, color=self.colour)
        axes.bar_label(bars, list(map(spell, used.values())), padding=2, fontsize=8)
        longest = max(used.values(), default=0) if self.result.units else 1
        axes.set(
            title=title, xlim=(0, (1.8 if self.result.units else 1.5) * longest or 1), xticks=[]
        )

    def draw_reply(self, axes: Axes) -> None:
        reply = self.plan.follower_response
        rows = self._mark_units(axes, 0, reply)
        axes.plot([0] * len(rows), rows, "X", color=INK, markersize=8)
        axes.set(title="Follower's\nreply", xlim=(-1, 1), xticks=[], xlabel="" if reply else "none")
        axes.grid(axis="y")

    def _mark_units(self, axes: Axes, x: int, media: Sequence[str]) -> list[int]:
        """Write a set's units beside its points, where they are several. Returns its rows."""
        units = Counter(self.row[medium] for medium in media if medium in self.row)
        for row in (row for row in units if units[row] > 1):
            axes.annotate(
                f"×{units[row]}", (x, row), (5, 1), textcoords="offset points", fontsize=7
            )
        return sorted(units)

    def scores(self) -> list[str]:
        result, plan = self.result, self.plan
        number = remarks.numbers(plan)
        worst = "" if plan.worst_utility is None else f" (at worst {number(plan.worst_utility)})"
        proof, lead = status(remarks.goal(result), result.status), _against_its_rival(result)
        start = "At his best reply, the" if lead else "The"
        return [
            f"{shorten(label(result.algorithm), 30)}, {proof}",
            *lead,
            f"{start} leader gets {number(plan.leader_utility)}{worst}, "
            f"the follower {number(plan.follower_utility)}",
            *_on_the_range(result),
            *remarks.doubts(result, number),
        ]

    def left_out(self) -> str:
        sets = len(self.plan.strategy)
        if len(self.sets) == sets and len(self.row) == len(self.media):
            return ""
        return (
            f"Shown: {len(self.sets)} of {count(sets, 'set')}, likeliest first, "
            f"and {len(self.row)} of {count(len(self.media), 'medium', 'media')}"
        )


def _against_its_rival(result: Result) -> list[str]:
    """The score that the plan is made for, if that is not the one at his best reply."""
    plan, when = shown(result), remarks.when(result, "the follower")
    if not when or (kept := result.objective(plan)) is None:
        return []
    return [f"The leader gets {remarks.numbers(plan)(kept)}{when}"]


def _on_the_range(result: Result) -> list[str]:
    if not result.follower_range:
        return []
    ends, middle = " to ".join(map(money, result.follower_range)), money(result.follower_budget)
    return [f"These are means over his budgets from {ends}. The reply is the one at {middle}"]


def _names(titles: Mapping[str, str], media: list[str]) -> list[str]:
    """What to show for each medium. Two that would look alike get their ids too."""
    shown = {medium: shorten(titles.get(medium, medium), 30) for medium in media}
    times = Counter(shown.values())
    return [
        name if times[name] == 1 else f"{shorten(name, 22)} [{shorten(medium, 10)}]"
        for medium, name in shown.items()
    ]


def _amount(value: float) -> str:
    return money(round(value, 0 if value >= 1000 else 2))


def _percent(value: float) -> str:
    text = f"{value:.0%}"
    if text == "100%" and value < 1 - 1e-9:
        return ">99%"
    return "<1%" if text == "0%" else text
