"""Each plan against each rival, in one setting: a row for a rival, and in it a dot for a plan."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from stackbudget.report.shared.style import INK, Look, looks
from stackbudget.report.shared.words import shorten
from stackbudget.report.study.figures.grid import Legend
from stackbudget.report.study.figures.panel_kinds import figure_label, marks_at, with_margins
from stackbudget.report.study.figures.steps import abreast
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import Setting
from stackbudget.report.study.tables.rivals import is_clear_loss

_RING: Look = {"marker": "o", "ms": 7, "mfc": "none", "mec": INK, "mew": 0.6, "ls": ""}


class AgainstRivals:
    """`gains` is a `Plot`. With no algorithm but the baseline, it shows what that one keeps."""

    def __init__(self, results: Results) -> None:
        self._results, self._looks = results, looks(results.algorithms)
        self._others = [name for name in results.algorithms if name != results.baseline]
        self.height = 1.4 + len(results.config.rivals) * max(0.3, 0.08 * len(self._others))
        """Of a panel, in inches."""

    def gains(self, axes: Axes, settings: list[Setting]) -> Legend:
        [setting], baseline = settings, self._results.baseline
        scored = list(map(setting.against, setting.scores))
        names, rows = self._others or [baseline], np.arange(len(scored))
        legend: Legend = {}
        marks: Legend = {}
        for name, shift in zip(names, abreast(len(names), 0.8), strict=True):
            found = [s.gain(name, baseline) if self._others else s.mean(name) for s in scored]
            (means, margins), y, look = with_margins(found), rows + shift, self._looks[name]
            axes.hlines(y, means - margins, means + margins, look["color"], linewidth=1)
            label = figure_label(self._results.settings, name, optimum=False)
            (legend[label],) = axes.plot(means, y, ms=3.5, ls="", **look)
            if any(lost := [is_clear_loss(each, name) for each in scored]):
                axes.plot(means[lost], y[lost], **_RING)
                marks["clear loss"] = Line2D([], [], **_RING)
            stopped = any(map(setting.unproven, [name, baseline]))
            marks |= marks_at(axes, means + margins, y, stopped & ~np.isnan(means), beside=True)
            marks |= marks_at(
                axes, 0 * y, y, np.isnan(means), "?", "failed or unknown", beside=True
            )
        for row in rows[::2]:
            axes.axhspan(row - 0.5, row + 0.5, color="#f2f2f2", linewidth=0, zorder=0)
        axes.axvline(0, color=INK, linewidth=0.8)
        axes.set_yticks(rows, [shorten(rival, 18) for rival in setting.scores])
        over = f"Gain over {shorten(figure_label([setting], baseline, optimum=False), 24)}"
        axes.set(xlabel=over if self._others else "Leader's utility", ylim=(len(rows) - 0.5, -0.5))
        axes.margins(x=0.1)
        axes.xaxis.set(major_locator=MaxNLocator(4), major_formatter="{x:z,.7g}")
        axes.tick_params(axis="y", length=0)
        return legend | marks
