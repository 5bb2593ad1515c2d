"""One solved game as a figure: the leader's sets with their probabilities, and the reply."""

import textwrap
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from stackbudget.plans.result import Result, shown
from stackbudget.report import remarks
from stackbudget.report.figures.style import INK, drawing, looks, save
from stackbudget.report.words import count, label, money, shorten, status, usage

MAX_SETS = 10
MAX_MEDIA = 30


def draw_plan(
    record: dict[str, Any], titles: Mapping[str, str], path: Path, context: str = ""
) -> None:
    """Draw one `Result.to_json()` as PNG, PDF or SVG. `titles` maps ids to what is shown."""
    with drawing():
        save(plan_figure(record, titles, context), [path])


def plan_figure(record: dict[str, Any], titles: Mapping[str, str], context: str = "") -> Figure:
    result = Result.from_json(record)
    plan = shown(result)
    strategy = sorted(plan.strategy, key=lambda media: -plan.strategy[media])
    use, reply = usage(plan.strategy), plan.follower_response
    # The reply is never cut to make room for a medium that the leader seldom uses.
    kept = set(list(dict.fromkeys([*reply[: MAX_MEDIA // 2], *use, *reply]))[:MAX_MEDIA])
    every = list(dict.fromkeys([*use, *reply]))
    row = {medium: at for at, medium in enumerate(u for u in every if u in kept)}
    sets = strategy[:MAX_SETS]
    colour = looks([result.algorithm])[result.algorithm]["color"]

    figure = Figure(figsize=(7.4, 1))
    widths = min(max(len(sets), 3), 8), 3, 1.5
    left, middle, right = figure.subplots(1, 3, sharey=True, width_ratios=widths)
    for x, media in enumerate(sets):
        rows = sorted(row[medium] for medium in media if medium in row)
        left.plot([x] * len(rows), rows, "o-", color=colour, linewidth=1)
    costs = result.set_costs
    ticks = [
        remarks.chance(result, plan.strategy[media])
        + (f"\n{money(costs[media])}" if costs else "" if media else "\nnone")
        for media in sets
    ]
    crowded = len(sets) * max(len(line) for tick in ticks for line in tick.split()) > 24
    left.set_xticks(range(len(sets)), ticks, fontsize=7 if crowded else 9, rotation=90 * crowded)
    left.set(title="The leader's sets", xlim=(-0.5, len(sets) - 0.5))
    left.set_xlabel("Probability and cost" if costs else "Probability")
    left.set_yticks(range(len(row)), _names(titles, list(row)))
    left.set_ylim(max(len(row), 1) - 0.5, -0.5)

    used = [medium for medium in row if medium in use]
    bars = middle.barh([row[u] for u in used], [use[u] for u in used], 0.6, color=colour)
    middle.bar_label(bars, [_percent(use[medium]) for medium in used], padding=2, fontsize=8)
    middle.set(title="How often used", xlim=(0, 1.5), xticks=[])
    answered = [row[medium] for medium in reply if medium in row]
    right.plot([0] * len(answered), answered, "X", color=INK, markersize=8)
    right.set(title="Follower's\nreply", xlim=(-1, 1), xticks=[], xlabel="" if reply else "none")
    for axes in left, middle, right:
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.grid(axes is not middle, axis="y")

    number = remarks.numbers(plan)
    worst = "" if plan.worst_utility is None else f" (at worst {number(plan.worst_utility)})"
    lines = [
        context,
        f"{shorten(label(result.algorithm), 30)}, {status(result.goal, result.status)}",
        f"The leader gets {number(plan.leader_utility)}{worst}, "
        f"the follower {number(plan.follower_utility)}",
        *remarks.doubts(result, number),
    ]
    if len(sets) < len(strategy) or len(row) < len(every):
        lines.append(
            f"Shown: {len(sets)} of {count(len(strategy), 'set')}, likeliest first, "
            f"and {len(row)} of {count(len(every), 'medium', 'media')}"
        )
    lines = [part for line in lines for part in textwrap.wrap(line, 95)]
    figure.suptitle("\n".join(lines), fontsize=9)
    figure.set_figheight(1.5 + 0.26 * max(len(row), 2) + 0.17 * len(lines) + 0.4 * crowded)
    return figure


def _names(titles: Mapping[str, str], media: list[str]) -> list[str]:
    """What to show for each medium. Two that would look alike get their ids too."""
    shown = {medium: shorten(titles.get(medium, medium), 30) for medium in media}
    times = Counter(shown.values())
    return [
        name if times[name] == 1 else f"{shorten(name, 22)} [{shorten(medium, 10)}]"
        for medium, name in shown.items()
    ]


def _percent(probability: float) -> str:
    text = f"{probability:.0%}"
    if text == "100%" and probability < 1 - 1e-9:
        return ">99%"
    return "<1%" if text == "0%" else text
