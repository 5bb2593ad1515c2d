"""A figure as a grid of panels, each with the settings that differ in one thing alone."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stackbudget.report.captions import family
from stackbudget.report.results import Setting
from stackbudget.report.words import labelled, shorten

MAX_PANELS = 48
_PANEL_INCHES = 3.7, 2.8

Legend = dict[str, Artist]
Plot = Callable[[Axes, list[Setting]], Legend]
"""Draws the settings at x = 0, 1, ..., and returns what the legend must explain."""


class Dimension(NamedTuple):
    label: str
    order: Callable[[Setting], Any]
    tick: Callable[[Setting], str]


def _number(label: str, value: Callable[[Setting], int]) -> Dimension:
    return Dimension(label, value, lambda setting: str(value(setting)))


LEADER = _number("Leader's budget", lambda setting: setting.leader_budget)
FOLLOWER = _number("Follower's budget", lambda setting: setting.follower_budget)
MEDIA = _number("Media", lambda setting: setting.graph.shape[0])
STRENGTH = Dimension(
    "Range of the recapture probability",
    lambda setting: setting.recapture.low + setting.recapture.high,
    lambda setting: f"{setting.recapture.low:g}–{setting.recapture.high:g}",
)


def panels(settings: Sequence[Setting], along: Dimension) -> list[list[Setting]]:
    groups = defaultdict(list)
    for setting in settings:
        key: dict[Dimension, object] = {
            MEDIA: setting.dataset.name,
            STRENGTH: setting.recapture.name,
            LEADER: setting.leader_budget,
            FOLLOWER: setting.follower_budget,
        }
        key[along] = family(setting.dataset) if along is MEDIA else None
        groups[*key.values(), setting.graph.data].append(setting)
    return [sorted(group, key=along.order) for group in groups.values()]


def grid(groups: list[list[Setting]], along: Dimension, plots: Sequence[Plot]) -> Figure:
    """One panel for each group and plot. Several plots of a group share a row."""
    cells = [(group, plot) for group in groups for plot in plots]
    shown = cells[:MAX_PANELS]
    crowded = max(len(group) * len(group[0].records) for group in groups) > 24
    columns = len(plots) if len(plots) > 1 else 1 if crowded else min(len(shown), 2)
    rows = math.ceil(len(shown) / columns)
    width, height = _PANEL_INCHES
    figure = Figure(figsize=(width * max(columns, 2), height * rows + 0.5))
    legend: Legend = {}
    for at, (group, plot) in enumerate(shown):
        axes = figure.add_subplot(rows, columns, at + 1)
        _frame(axes, group, along)
        legend |= plot(axes, group)
    figure.legend(
        legend.values(),
        legend.keys(),
        loc="outside upper center",
        ncols=_legend_columns(list(legend), figure.get_figwidth()),
    )
    if len(cells) > len(shown):
        figure.supxlabel(f"The first {len(shown)} of {len(cells)} panels. table1.csv has them all.")
    return figure


def _frame(axes: Axes, group: list[Setting], along: Dimension) -> None:
    first = group[0]
    name = " to ".join(dict.fromkeys([first.title, group[-1].title]))
    low, high = first.recapture.low, first.recapture.high
    fixed = {
        STRENGTH: f"{shorten(first.recapture.name, 14)} U({low:g}, {high:g})",
        LEADER: f"kL = {first.leader_budget}",
        FOLLOWER: f"kF = {first.follower_budget}",
    }
    detail = ", ".join(text for dimension, text in fixed.items() if dimension is not along)
    title = labelled(shorten(name, 38 if first.graph.data == "real" else 24), first.graph.data)
    axes.set_title(f"{title}\n{detail}")
    places = range(0, len(group), math.ceil(len(group) / 12))
    ticks = [along.tick(group[at]) for at in places]
    axes.set_xticks(places, ticks)
    if len(ticks) * (max(map(len, ticks)) + 1) > 42:
        axes.set_xticks(places, ticks, rotation=45, ha="right", rotation_mode="anchor")
    axes.set(xlabel=along.label, xlim=(-0.5, len(group) - 0.5))
    axes.locator_params(axis="y", nbins=5)
    axes.grid(axis="y")


def _legend_columns(labels: list[str], inches: float) -> int:
    """As many columns as fit, at about 13 letters to the inch and 8 for a symbol and its gaps."""
    for columns in range(len(labels), 1, -1):
        longest = sorted(map(len, labels))[-columns:]
        if sum(longest) + 8 * columns <= 13 * inches:
            return math.ceil(len(labels) / math.ceil(len(labels) / columns))
    return 1
