"""A chart as wide as one column of a two-column article."""

import math
import textwrap
from typing import NamedTuple

from matplotlib.figure import Figure, SubFigure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from stackbudget.report.shared.style import lay_out
from stackbudget.report.study.figures import grid
from stackbudget.report.study.figures.grid import LEADER, MAX_PANELS, Chart, Legend, Plot
from stackbudget.report.study.figures.steps import thin_ticks
from stackbudget.report.study.setting import Setting

WIDTH, PAGE_HEIGHT = 3.3, 7.2
"""In inches. The height leaves room for a caption."""
POINTS = 7.5
"""The size of all text. It stays above 7 in LaTeX's own columns, which are a little narrower."""
_LETTERS = 52
"""About how many fit in a line."""
_LOWEST, _HIGHEST = 1.35, 2.0
"""The height of a band whose panels have no named rows."""
_MOST_ABREAST = 3


class _Band(NamedTuple):
    """Panels side by side, under one title and over one label."""

    title: tuple[str, str]
    cells: list[tuple[list[Setting], Plot]]
    shares_rows: bool = False
    """Whether the panels are her budgets, with the names of the rows at the left alone."""


def column(chart: Chart) -> Figure:
    bands = _bands(chart)
    shown = bands[: MAX_PANELS // len(bands[0].cells)]
    # At a low resolution, text would be measured too narrow for so small a margin.
    engine = ConstrainedLayoutEngine(h_pad=0.025, w_pad=0.04)
    figure = Figure(figsize=(WIDTH, PAGE_HEIGHT), dpi=300, layout=engine)
    parts = figure.subfigures(len(shown), squeeze=False, hspace=0.04).flat
    legend: Legend = {}
    for part, band in zip(parts, shown, strict=True):
        legend |= _draw(part, band)
    labels = [textwrap.fill(label, _LETTERS - 6) for label in legend]
    abreast = grid.legend_columns(labels, _LETTERS + 6)  # the last column needs no gap
    top = 0.16 * math.ceil(sum(label.count("\n") + 1 for label in labels) / abreast)
    height = min(max((PAGE_HEIGHT - top) / len(shown), _LOWEST), _HIGHEST)
    figure.set_figheight(
        top + len(shown) * (0.85 * chart.height if shown[0].shares_rows else height)
    )
    if legend:
        figure.legend(
            legend.values(), labels, loc="outside upper center", ncols=abreast, fontsize=POINTS
        )
    if note := grid.left_out(*(sum(len(b.cells) for b in each) for each in (shown, bands))):
        figure.supxlabel(note)
    for axes in figure.axes:
        axes.tick_params(labelsize=POINTS, pad=2)
    for text in figure.findobj(Text):
        text.set_fontsize(POINTS)
    lay_out(figure)
    thin_ticks(figure)
    return figure


def _bands(chart: Chart) -> list[_Band]:
    """A panel with a row for each name is narrow, so those of her budgets share a band."""
    if chart.along or len(chart.plots) > 1:
        pairs = [chart.plots[at : at + 2] for at in range(0, len(chart.plots), 2)]
        return [
            _Band(grid.heading(group, chart.along), [(group, plot) for plot in pair])
            for pair in pairs
            for group in chart.groups
        ]
    bands, [plot] = [], chart.plots
    for settings in grid.panels([setting for [setting] in chart.groups], LEADER):
        step = math.ceil(len(settings) / math.ceil(len(settings) / _MOST_ABREAST))
        for at in range(0, len(settings), step):
            cells = [([setting], plot) for setting in settings[at : at + step]]
            bands.append(_Band(grid.heading(settings, LEADER), cells, shares_rows=True))
    return bands


def _draw(part: SubFigure, band: _Band) -> Legend:
    legend: Legend = {}
    panels = part.subplots(1, len(band.cells), squeeze=False)[0]
    for axes, (group, plot) in zip(panels, band.cells, strict=True):
        legend |= grid.fill(axes, group, plot)
        if band.shares_rows:
            axes.set_title(f"kL = {LEADER.tick(group[0])}", x=0.5, ha="center", pad=3)
            axes.tick_params(labelleft=axes is panels[0])
    fits = len(", ".join(band.title)) <= _LETTERS
    part.suptitle((", " if fits else "\n").join(band.title))
    if len(panels) > 1 or band.shares_rows:
        part.supxlabel(textwrap.fill(panels[0].get_xlabel(), _LETTERS))
        for axes in panels:
            axes.set_xlabel("")
    return legend
