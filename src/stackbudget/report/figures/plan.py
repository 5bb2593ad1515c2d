"""One solved game as a figure: the leader's sets with their probabilities, and the reply."""

import textwrap
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from stackbudget.report.figures.style import INK, drawing, looks, save
from stackbudget.report.words import STATUS, count, label, shorten, usage

MAX_SETS = 10
MAX_MEDIA = 30


def draw_plan(result: dict[str, Any], titles: Mapping[str, str], path: Path) -> None:
    """Draw one `Result.to_json()` as PNG, PDF or SVG. `titles` maps ids to what is shown."""
    with drawing():
        save(plan_figure(result, titles), [path])


def plan_figure(result: dict[str, Any], titles: Mapping[str, str], context: str = "") -> Figure:
    strategy = sorted(result["strategy"], key=lambda entry: -entry["probability"])
    use = usage(result)
    reply = result["follower_response"]
    # The reply is never cut to make room for a medium that the leader seldom uses.
    kept = set(list(dict.fromkeys([*reply[: MAX_MEDIA // 2], *use, *reply]))[:MAX_MEDIA])
    every = list(dict.fromkeys([*use, *reply]))
    row = {medium: at for at, medium in enumerate(u for u in every if u in kept)}
    sets = strategy[:MAX_SETS]
    colour = looks([result["algorithm"]])[result["algorithm"]]["color"]

    figure = Figure(figsize=(7.4, 1.7 + 0.26 * max(len(row), 2)))
    widths = min(max(len(sets), 3), 8), 3, 1.5
    left, middle, right = figure.subplots(1, 3, sharey=True, width_ratios=widths)
    for x, entry in enumerate(sets):
        rows = sorted(row[medium] for medium in entry["media"] if medium in row)
        left.plot([x] * len(rows), rows, "o-", color=colour, linewidth=1)
    ticks = [_percent(e["probability"]) + ("" if e["media"] else "\nnone") for e in sets]
    left.set_xticks(range(len(sets)), ticks, fontsize=9 if len(sets) < 7 else 7)
    left.set(title="The leader's sets", xlabel="Probability", xlim=(-0.5, len(sets) - 0.5))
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

    lines = [
        context,
        f"{shorten(label(result['algorithm']), 30)}, {STATUS[result['status']]}: "
        f"the leader gets {result['leader_utility']:.2f}, "
        f"the follower {result['follower_utility']:.2f}",
    ]
    if len(sets) < len(strategy) or len(row) < len(every):
        lines.append(
            f"Shown: {len(sets)} of {count(len(strategy), 'set')}, likeliest first, "
            f"and {len(row)} of {count(len(every), 'medium', 'media')}"
        )
    figure.suptitle("\n".join(textwrap.fill(line, 95) for line in lines if line), fontsize=9)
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
