"""What one panel can show when there are many algorithms: one setting, and a named row for each."""

import textwrap
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from stackbudget.experiment.statistics import Estimate
from stackbudget.report.shared.style import INK, looks
from stackbudget.report.shared.words import shorten
from stackbudget.report.study.captions import mixers, single_set
from stackbudget.report.study.figures.grid import Legend
from stackbudget.report.study.figures.panel_kinds import (
    as_seconds,
    figure_label,
    marks_at,
    with_margins,
)
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import UTILITY, WORST, Setting

_LETTERS = 24
"""A row's name is wrapped at this width."""


class Rows:
    """Each public method is a `Plot` of one setting, with the meaning that it has in `Plots`."""

    def __init__(self, results: Results) -> None:
        self._results, self._algorithms = results, results.algorithms
        self._looks = looks(results.algorithms)
        self._names = {
            name: textwrap.fill(figure_label(results.settings, name), _LETTERS)
            for name in self._algorithms
        }
        lines = max(name.count("\n") + 1 for name in self._names.values())
        self.height = 1.1 + len(self._algorithms) * (0.06 + 0.14 * lines)
        """Of a panel, in inches."""

    def bars(self, axes: Axes, settings: list[Setting]) -> Legend:
        [setting] = settings
        means = {name: setting.mean(name) for name in self._algorithms}
        legend = self._dots(axes, setting, means, "Leader's utility")
        if setting.published:
            theirs = [setting.published.get(name, np.nan) for name in means]
            legend["Paper"] = _rings(axes, theirs, "D")
        return legend

    def worst(self, axes: Axes, settings: list[Setting]) -> Legend:
        [setting] = settings
        worst = {name: setting.mean(name, WORST) for name in self._algorithms}
        legend = self._dots(axes, setting, worst, f"Worst case at {self._results.tolerance}")
        at_best = [setting.average(name) for name in worst]
        return legend | {"At his best reply": _rings(axes, at_best, "|")}

    def gain(self, axes: Axes, settings: list[Setting]) -> Legend:
        return self._over_baseline(axes, settings[0], UTILITY, "Gain over {}")

    def worst_gain(self, axes: Axes, settings: list[Setting]) -> Legend:
        return self._over_baseline(axes, settings[0], WORST, "Worst case less {}'s")

    def over_pure(self, axes: Axes, settings: list[Setting]) -> Legend:
        [setting], config = settings, self._results.config
        gains = {name: setting.gain(name, single_set(config)) for name in mixers(config)}
        axes.axvline(0, color=INK, linewidth=0.8)
        return self._dots(axes, setting, gains, "Gain over the best set", single_set(config))

    def share(self, axes: Axes, settings: list[Setting]) -> Legend:
        [setting] = settings
        shares = {name: setting.share(name) for name in self._results.inexact}
        points = {a: None if x is None else Estimate(1, 100 * x, None) for a, x in shares.items()}
        axes.axvline(100, color=INK, linewidth=0.8)
        label = "% of the optimum" if setting.proven else "% of a bound on the optimum"
        return self._dots(axes, setting, points, label)

    def spread(self, axes: Axes, settings: list[Setting]) -> Legend:
        [setting] = settings
        legend: Legend = {}
        rows = np.arange(len(self._algorithms), dtype=float)
        for y, name in enumerate(self._algorithms):
            low, lower, median, upper, high = np.percentile(
                setting.values(name), [0, 25, 50, 75, 100]
            )
            axes.hlines(y, low, high, self._looks[name]["color"], linewidth=1)
            axes.barh(y, upper - lower, 0.6, lower, fc=self._looks[name]["color"])
            axes.vlines(median, y - 0.4, y + 0.4, INK, linewidth=1)
            if setting.unproven(name):
                legend = marks_at(axes, 0 * rows + high, rows, rows == y, beside=True)
        axes.use_sticky_edges = False
        _name_rows(axes, list(self._names.values()), "Leader's utility")
        return legend

    def seconds(self, axes: Axes, settings: list[Setting]) -> Legend:
        [setting] = settings
        medians = {name: Estimate(1, setting.seconds(name), None) for name in self._algorithms}
        legend = self._dots(axes, setting, medians, "")
        as_seconds(axes, "x")
        return legend

    def _over_baseline(self, axes: Axes, setting: Setting, key: str, label: str) -> Legend:
        base = self._results.baseline
        gains = {name: setting.gain(name, base, key) for name in self._algorithms if name != base}
        axes.axvline(0, color=INK, linewidth=0.8)
        name = shorten(figure_label([setting], base), 12)
        if setting.variants[base].swept:
            name = "the first variant" if base == self._algorithms[0] else "the baseline"
        return self._dots(axes, setting, gains, label.format(name), base)

    def _dots(
        self,
        axes: Axes,
        setting: Setting,
        estimates: Mapping[str, Estimate | None],
        label: str,
        *baseline: str,
    ) -> Legend:
        means, margins = with_margins(list(estimates.values()))
        rows, legend = np.arange(len(means), dtype=float), {}
        for y, (name, mean, margin) in enumerate(zip(estimates, means, margins, strict=True)):
            if np.isnan(mean):
                text = "failed" if any(map(setting.failed, [name, *baseline])) else "unknown"
                axes.text(0.02, y, text, va="center", transform=axes.get_yaxis_transform())
            elif any(map(setting.unproven, [name, *baseline])):
                legend = marks_at(axes, means + margins, rows, rows == y, beside=True)
            axes.hlines(y, mean - margin, mean + margin, self._looks[name]["color"], linewidth=1.2)
            axes.plot(mean, y, ms=5, ls="", **self._looks[name])
        _name_rows(axes, [self._names[name] for name in estimates], label)
        return legend


def _name_rows(axes: Axes, names: list[str], label: str) -> None:
    axes.set_yticks(range(len(names)), names, fontsize=8)
    axes.set(xlabel=label, ylim=(len(names) - 0.5, -0.5))
    axes.xaxis.set(major_locator=MaxNLocator(3), major_formatter="{x:z,.7g}")
    axes.tick_params(axis="y", length=0)
    axes.grid()
    axes.title.set(x=1, ha="right")  # the names push the axes to the right


def _rings(axes: Axes, values: list[float], marker: str) -> Line2D:
    """A second value in each row, as an outline."""
    return axes.plot(values, range(len(values)), marker, ms=7, mfc="none", mec=INK, mew=0.8)[0]
