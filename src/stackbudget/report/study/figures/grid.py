"""Panels, each with the settings that differ in one thing alone: in a grid, or one by one."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import product
from operator import attrgetter
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stackbudget.experiment.budgets import ends
from stackbudget.report.shared.style import lay_out
from stackbudget.report.shared.words import labelled, shorten
from stackbudget.report.study.captions import family
from stackbudget.report.study.figures.steps import Steps, thin_ticks
from stackbudget.report.study.setting import Setting

MAX_PANELS = 48
PANEL_WIDTH, PANEL_HEIGHT = 3.7, 2.8
"""In inches."""

Legend = dict[str, Artist]
Plot = Callable[[Axes, list[Setting]], Legend]
"""Draws a group of settings, and returns what the legend must explain."""


class Dimension(NamedTuple):
    label: str
    order: Callable[[Setting], Any]
    tick: Callable[[Setting], str]
    size: Callable[[Setting], Any] = lambda setting: None
    """A number, where the setting has one that an axis can show to scale."""

    def steps(self, axes: Axes, settings: list[Setting], *, to_scale: bool = True) -> Steps:
        """Make this the x axis of a panel."""
        sizes = list(map(self.size, settings))
        to_scale &= all(isinstance(size, int | float) for size in sizes)
        return Steps(axes, self.label, list(map(self.tick, settings)), sizes if to_scale else None)


_HERS = attrgetter("leader_budget")
LEADER = Dimension("Leader's budget", _HERS, lambda s: s.amount(s.leader_budget), _HERS)
FOLLOWER = Dimension(
    "Follower's budget",
    lambda setting: (setting.has_range, ends(setting.follower_budget)),
    lambda setting: setting.amount(setting.follower_budget),
    attrgetter("follower_budget"),
)


def _media(setting: Setting) -> int:
    return setting.graph.shape[0]


MEDIA = Dimension("Media", _media, lambda setting: str(_media(setting)), _media)


def _range_or_name(setting: Setting) -> str:
    both = setting.recapture.uniform_range
    return f"{both[0]:g}–{both[1]:g}" if both else shorten(setting.recapture.name, 14)


STRENGTH = Dimension("Recapture probability", lambda s: s.recapture.mean, _range_or_name)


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


class Chart(NamedTuple):
    """One panel for each group of settings and each plot."""

    groups: list[list[Setting]]
    along: Dimension | None
    """What the settings of a group differ in. If None, each group has one."""
    plots: Sequence[Plot]
    height: float = PANEL_HEIGHT

    def grid(self) -> Figure:
        """All in one figure. The plots of a group share a row, or pairs of them do."""
        cells = list(product(self.groups, self.plots))
        shown = cells[:MAX_PANELS]
        columns = len(self.plots) if len(self.plots) % 2 else 2
        columns = columns if columns > 1 else min(len(shown), self._abreast)
        note = left_out(len(shown), len(cells))
        return self._figure(shown, columns, max(columns, 2), "outside upper center", note)

    def tiles(self) -> list[Figure]:
        """Each panel as a figure, in the order that reads best two abreast."""
        cells = list(product(self.groups, self.plots))
        if len(self.plots) % 2:
            cells = [(group, plot) for plot in self.plots for group in self.groups]
        return [self._figure([c], 1, 2 // self._abreast, "outside lower center") for c in cells]

    @property
    def _abreast(self) -> int:
        marks = max(len(group) * len(group[0].records) for group in self.groups)
        return 1 if self.along and marks > 24 else 2

    def _figure(
        self,
        cells: list[tuple[list[Setting], Plot]],
        columns: int,
        widths: int,
        legend_at: Any,
        note: str = "",
    ) -> Figure:
        rows = math.ceil(len(cells) / columns)
        width, height = PANEL_WIDTH, self.height
        figure = Figure(figsize=(width * widths, height * rows))
        legend: Legend = {}
        for at, (group, plot) in enumerate(cells):
            axes = figure.add_subplot(rows, columns, at + 1)
            axes.set_title("\n".join(heading(group, self.along)))
            legend |= fill(axes, group, plot)
        abreast = legend_columns(list(legend), 13 * figure.get_figwidth())
        figure.set_figheight(height * rows + 0.2 + 0.2 * math.ceil(len(legend) / abreast))
        if legend:
            figure.legend(legend.values(), legend.keys(), loc=legend_at, ncols=abreast)
        if note:
            figure.supxlabel(note)
        lay_out(figure)
        thin_ticks(figure)
        return figure


def fill(axes: Axes, group: list[Setting], plot: Plot) -> Legend:
    legend = plot(axes, group)
    if max(map(abs, axes.get_ylim())) >= 10_000:
        axes.yaxis.set_major_formatter("{x:z,.0f}")
    return legend


def left_out(shown: int, wanted: int) -> str:
    return f"The first {shown} of {wanted} panels. The CSV files have all." * (shown < wanted)


def heading(group: list[Setting], along: Dimension | None) -> tuple[str, str]:
    """A panel's data set, and all else that its settings share."""
    first = group[0]
    name = " to ".join(dict.fromkeys([first.title, group[-1].title]))
    fixed = {
        STRENGTH: f"{shorten(first.recapture.name, 14)} {shorten(first.recapture.formula, 30)}",
        LEADER: f"kL\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{LEADER.tick(first)}",
        FOLLOWER: f"kF\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{FOLLOWER.tick(first)}",
    }
    detail = ", ".join(text for dimension, text in fixed.items() if dimension is not along)
    title = labelled(shorten(name, 38 if first.graph.data == "real" else 24), first.graph.data)
    return title, textwrap.fill(detail, 45).replace("\N{NO-BREAK SPACE}", " ")


def legend_columns(labels: list[str], letters: float) -> int:
    """As many columns as fit in a line of so many letters. A symbol and its gaps take 6."""
    for columns in range(len(labels), 1, -1):
        longest = sorted(map(len, labels))[-columns:]
        if sum(longest) + 6 * columns <= letters:
            return math.ceil(len(labels) / math.ceil(len(labels) / columns))
    return 1
