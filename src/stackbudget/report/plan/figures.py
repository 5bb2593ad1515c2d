"""The figures of the decision page. They hold no ids, and are narrow enough for a phone."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from stackbudget.plans.points import Point
from stackbudget.plans.result import Against
from stackbudget.report.shared.remarks import Number
from stackbudget.report.shared.style import COLOURS, INK
from stackbudget.report.shared.words import shorten

WIDTH = 4.2
Series = Mapping[str, tuple[str, str]]
"""For each attribute of a point that is drawn, its name and colour."""

AT_BEST_REPLY = {"leader_utility": ("After his best reply", COLOURS[0])}
AT_WORST = {"worst_utility": ("At worst", COLOURS[1])}
OVER_RANGE = {"leader_utility": ("Mean over his range", COLOURS[0])}
_AS_GIVEN: dict[str, Any] = {"color": INK, "linestyle": ":", "linewidth": 1, "label": "As given"}


class Bar(NamedTuple):
    name: str
    point: Point
    chosen: bool
    unproven: bool


def plans_figure(bars: Sequence[Bar], series: Series, number: Number) -> Figure:
    """Each plan's utilities, under its name."""
    figure = Figure(figsize=(WIDTH, 0.45 + (0.26 + 0.15 * len(series)) * len(bars)))
    axes = figure.subplots()
    longest = max(bar.point.leader_utility or 0 for bar in bars) or 1
    thickness = 0.24 if len(series) > 1 else 0.36
    for row, bar in enumerate(bars):
        axes.text(0, row - 0.27, bar.name, va="center", weight="bold" if bar.chosen else None)
        if bar.chosen:
            axes.axhspan(row - 0.48, row + 0.48, color="#eaf2f8", zorder=0)
        heights = (row, row + 0.27) if len(series) > 1 else (row + 0.15,)
        for y, (key, (_, colour)) in zip(heights, series.items(), strict=True):
            value = getattr(bar.point, key)
            hatch = "////" if bar.unproven else None
            drawn = axes.barh(
                y, value or 0, thickness, color=colour, hatch=hatch, edgecolor="white"
            )
            text = "unknown" if value is None else number(value)
            axes.bar_label(drawn, [text], padding=3, fontsize=8)
    axes.set(xlim=(-0.02 * longest, 1.3 * longest), ylim=(len(bars) - 0.5, -0.5))
    axes.set_axis_off()
    handles = [Patch(color=colour, label=name) for name, colour in series.values()]
    figure.legend(handles=handles, loc="outside lower left", ncols=2)
    return figure


def curve_figure(
    points: Sequence[Point], series: Series, own: float, name: str, percent: bool = False
) -> Figure:
    """Utilities against what was changed. A hollow point is not proven, and a gap is unknown."""
    figure = Figure(figsize=(WIDTH, 2.8))
    axes = figure.subplots()
    at = [float(point.at) for point in points]
    # Where the two agree, the first shows between the dashes and around the dots of the second.
    for key, line, size in zip(series, ("-", "--"), (36, 14), strict=False):
        label, colour = series[key]
        values = [math.nan if (y := getattr(point, key)) is None else y for point in points]
        axes.plot(at, values, line, color=colour, label=label)
        faces = [colour if point.proven else "white" for point in points]
        axes.scatter(at, values, size, faces, edgecolors=colour, zorder=3, clip_on=False)
    axes.axvline(own, **_AS_GIVEN)
    handles = list(axes.lines)
    if any(point.result and not point.proven for point in points):
        handles.append(Line2D([], [], ls="", marker="o", mfc="white", mec=INK, label="Not proven"))
    axes.set(xlabel=name, ylabel="What you keep")
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    axes.grid(axis="y")
    whole = all(x == int(x) for x in at)
    axes.xaxis.set_major_locator(
        MaxNLocator(8 if max(at) < 1000 and whole else 4, integer=whole, steps=[1, 2, 5, 10])
    )
    axes.xaxis.set_major_formatter(PercentFormatter(1, 0) if percent else _tick)
    axes.yaxis.set_major_formatter(_tick)
    _legend(figure, handles)
    return figure


def steps_figure(
    plans: Mapping[str, Point], ends: tuple[float, float], in_money: bool, name: str
) -> Figure:
    """What each plan keeps against each budget of his, with the range between `ends` marked."""
    figure = Figure(figsize=(WIDTH, 3.1))
    axes = figure.subplots()
    shift = 0 if in_money else 0.5  # a count's step is centred on it
    looks = (COLOURS[0], "-", 2.2), (COLOURS[1], "--", 1.5), (COLOURS[2], ":", 1.7)
    for (plan, point), (colour, line, width) in zip(plans.items(), looks, strict=False):
        assert point.replies and point.follower_range
        starts = [part["from"] - shift for part in point.replies]
        end = point.follower_range[1] + shift
        kept = [part["leader_utility"] for part in point.replies]
        style: dict[str, Any] = {"color": colour, "ls": line, "lw": width, "zorder": width}
        axes.stairs(kept, [*starts, end], baseline=None, label=plan, **style)
    axes.axvspan(ends[0] - shift, ends[1] + shift, color="#e6edf3", zorder=0, label="His range")
    axes.set(xlabel=name, ylabel="What you keep", xmargin=0)
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    axes.grid(axis="y")
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=not in_money, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(_tick)
    axes.yaxis.set_major_formatter(_tick)
    _legend(figure, axes.patches)
    return figure


def rivals_figure(plans: Mapping[str, Against], titles: Sequence[str]) -> Figure:
    """Under each rival's title, a bar for each plan. `titles` are in the first plan's order."""
    step = 1 / (len(plans) + 2.3)
    figure = Figure(figsize=(WIDTH, 0.75 + 0.105 * len(titles) / step))
    axes, rivals = figure.subplots(), list(next(iter(plans.values())))
    for place, (plan, against) in enumerate(plans.items()):
        kept = [against[rival]["leader_utility"] or 0 for rival in rivals]
        heights = [row + (place + 1.3) * step for row in range(len(rivals))]
        axes.barh(heights, kept, 0.85 * step, color=COLOURS[place], label=plan, zorder=2)
    for row, title in enumerate(titles):
        axes.text(
            0, row, shorten(title, 58), va="center", size=8.5, bbox={"color": "white", "pad": 0.5}
        )
    axes.set(xlabel="What you keep", yticks=[], ylim=(len(rivals) - step, -step))
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(_tick)
    _legend(figure, axes.get_legend_handles_labels()[0])
    return figure


def draws_figure(values: Sequence[float], series: Series, own: float) -> Figure:
    """One dot for each draw, lowest first."""
    figure = Figure(figsize=(WIDTH, 2.4))
    axes = figure.subplots()
    label, colour = series["leader_utility"]
    dots = axes.scatter(range(len(values)), sorted(values), 18, colour, label=label, clip_on=False)
    line = axes.axhline(own, **_AS_GIVEN)
    axes.set(xlabel="Trials, from the worst to the best", ylabel="What you keep", xticks=[])
    axes.set_ylim(0, 1.15 * max(own, *values) or 1)
    axes.grid(axis="y")
    axes.yaxis.set_major_formatter(_tick)
    _legend(figure, [dots, line])
    return figure


def _legend(figure: Figure, handles: Sequence[Artist]) -> None:
    columns = 3 if len(handles) < 4 else 2
    figure.legend(handles=handles, loc="outside upper center", ncols=columns, columnspacing=1.2)


def _tick(value: float, _: object) -> str:
    for size, name in (1e9, "bn"), (1e6, "M"):
        if value >= size:
            return f"{value / size:,g} {name}"
    return f"{value:,g}"
