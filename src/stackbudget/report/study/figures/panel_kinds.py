"""What one panel can show, with the algorithms side by side at each of several settings."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import ArrayLike

from stackbudget.experiment.statistics import Estimate
from stackbudget.game.model import Floats
from stackbudget.report.shared.style import INK, looks
from stackbudget.report.shared.words import UNPROVEN, shorten
from stackbudget.report.study.captions import mixers, single_set
from stackbudget.report.study.figures.grid import MEDIA, Dimension, Legend
from stackbudget.report.study.figures.steps import Steps, abreast
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import UTILITY, WORST, Setting
from stackbudget.report.study.tables.layout import heading


class Plots:
    """Each public method is a `Plot`, with one colour and one name for each algorithm."""

    def __init__(self, results: Results, along: Dimension) -> None:
        self._along = along
        self._algorithms = results.algorithms
        self._inexact = results.inexact
        self._looks = looks(results.algorithms)
        self._names = {name: figure_label(results.settings, name) for name in results.algorithms}
        self._mixers, self._single_set = mixers(results.config), single_set(results.config)
        self._tolerance = results.tolerance
        self.baseline = results.baseline

    def bars(self, axes: Axes, settings: list[Setting]) -> Legend:
        steps = self._bar_steps(axes, settings)
        legend = self._bars(axes, settings, steps, UTILITY)
        for name, x, _ in _side_by_side(self._algorithms, steps):
            legend |= _published(axes, x, settings, name)
        axes.set(ylabel="Leader's utility", ylim=(0, None))
        return legend

    def worst(self, axes: Axes, settings: list[Setting]) -> Legend:
        """Each plan's worst case, in front of its utility."""
        steps = self._bar_steps(axes, settings)
        legend = self._bars(axes, settings, steps, WORST)
        for name, x, width in _side_by_side(self._algorithms, steps):
            means, colour = [s.average(name) for s in settings], self._looks[name]["color"]
            axes.bar(x, means, width, fc=colour, alpha=0.3, zorder=0.9)
        axes.set(ylabel=f"Worst case at {self._tolerance}", ylim=(0, None))
        return legend | {"At his best reply": Patch(fc=INK, alpha=0.2)}

    def utility(self, axes: Axes, settings: list[Setting]) -> Legend:
        axes.set_ylabel("Leader's utility")
        estimates = {name: [s.mean(name) for s in settings] for name in self._algorithms}
        return self._lines(axes, settings, estimates)

    def gain(self, axes: Axes, settings: list[Setting]) -> Legend:
        axes.set_ylabel(f"Gain over {shorten(self._names[self.baseline], 16)}")
        return self._gains(axes, settings, self._algorithms, self.baseline)

    def worst_gain(self, axes: Axes, settings: list[Setting]) -> Legend:
        axes.set_ylabel(f"Worst case less {shorten(self._names[self.baseline], 10)}'s")
        return self._gains(axes, settings, self._algorithms, self.baseline, WORST)

    def over_pure(self, axes: Axes, settings: list[Setting]) -> Legend:
        axes.set_ylabel("Gain over the best single set")
        return self._gains(axes, settings, self._mixers, self._single_set)

    def mixed(self, axes: Axes, settings: list[Setting]) -> Legend:
        """A gain over Greedy need not come from mixing: a better single set may bring it."""
        legend: Legend = {}
        steps = self._along.steps(axes, settings)
        for name, x, _ in _side_by_side(self._algorithms, steps, 0.3):
            mixed = [_mixed(setting, name) for setting in settings]
            lines = axes.plot(x, 100 * np.array(mixed), ms=4, linewidth=1, **self._looks[name])
            legend[self._names[name]] = lines[0]
        axes.set(ylabel="% that mix", ylim=(-5, 105))
        return legend

    def seconds(self, axes: Axes, settings: list[Setting]) -> Legend:
        legend: Legend = {}
        x = self._along.steps(axes, settings).at()
        for name in self._algorithms:
            medians, look = [setting.seconds(name) for setting in settings], self._looks[name]
            (legend[self._names[name]],) = axes.plot(x, medians, ms=4, linewidth=1, **look)
        as_seconds(axes, "y")
        return legend

    def share(self, axes: Axes, settings: list[Setting]) -> Legend:
        legend: Legend = {}
        marks: Legend = {}
        axes.axhline(100, color=INK, linewidth=0.8)
        for name, x, _ in _side_by_side(self._inexact, self._bar_steps(axes, settings)):
            shares = 100 * np.array([setting.share(name) for setting in settings], dtype=float)
            look = self._looks[name]
            axes.vlines(x, shares, 100, look["color"], linewidth=1, linestyle=":")
            (legend[self._names[name]],) = axes.plot(x, shares, ls="", markersize=5, **look)
            marks |= marks_at(axes, x, shares, [setting.unproven(name) for setting in settings])
            bounded = [not setting.proven for setting in settings]
            marks |= marks_at(axes, x, shares, bounded, UNPROVEN, "share of a bound")
        low = min(axes.get_ylim()[0], 98)
        axes.set(ylabel="% of the optimum", ylim=(low, 100 + (100 - low) / 10))
        return legend | marks

    def spread(self, axes: Axes, settings: list[Setting]) -> Legend:
        legend: Legend = {}
        marks: Legend = {}
        steps = self._bar_steps(axes, settings)
        for name, x, room in _side_by_side(self._algorithms, steps):
            values = [s.values(name) - s.average(self.baseline) for s in settings]
            low, lower, median, upper, high = np.percentile(values, [0, 25, 50, 75, 100], axis=1)
            colour, width = self._looks[name]["color"], 0.875 * room
            axes.vlines(x, low, high, colour, linewidth=1)
            box = axes.bar(x, upper - lower, width, lower, fc=colour)
            axes.hlines(median, x - width / 2, x + width / 2, INK, linewidth=1)
            legend[self._names[name]] = box[0]
            marks |= marks_at(axes, x, high, [setting.unproven(name) for setting in settings])
        axes.use_sticky_edges = False
        axes.set_ylabel(f"Utility − {shorten(self._names[self.baseline], 12)}'s mean")
        return legend | marks

    def _bar_steps(self, axes: Axes, settings: list[Setting]) -> Steps:
        """Bars need room, so budgets stand at even steps under them."""
        return self._along.steps(axes, settings, to_scale=self._along is MEDIA)

    def _bars(self, axes: Axes, settings: list[Setting], steps: Steps, key: str) -> Legend:
        legend: Legend = {}
        marks: Legend = {}
        for name, x, width in _side_by_side(self._algorithms, steps):
            means, margins = with_margins([setting.mean(name, key) for setting in settings])
            legend[self._names[name]] = axes.bar(x, means, width, fc=self._looks[name]["color"])[0]
            axes.vlines(x, means - margins, means + margins, INK, linewidth=1)
            marks |= marks_at(axes, x, means + margins, [s.unproven(name) for s in settings])
            marks |= _unknown(axes, x, means)
        return legend | marks

    def _gains(
        self, axes: Axes, settings: list[Setting], names: list[str], base: str, key: str = UTILITY
    ) -> Legend:
        axes.axhline(0, color=self._looks[base]["color"], linewidth=1)
        gains = {a: [s.gain(a, base, key) for s in settings] for a in names if a != base}
        if not any(gain and (gain.mean or gain.sd) for row in gains.values() for gain in row):
            axes.set_ylim(-1, 1)  # or the axis would span a rounding error
        return self._lines(axes, settings, gains, base)

    def _lines(
        self,
        axes: Axes,
        settings: list[Setting],
        estimates: Mapping[str, Sequence[Estimate | None]],
        *baseline: str,
    ) -> Legend:
        legend: Legend = {}
        marks: Legend = {}
        for name, x, _ in _side_by_side(list(estimates), self._along.steps(axes, settings), 0.3):
            means, margins = with_margins(estimates[name])
            look = self._looks[name]
            axes.vlines(x, means - margins, means + margins, look["color"], linewidth=1)
            (legend[self._names[name]],) = axes.plot(x, means, ms=4, linewidth=1, **look)
            stopped = [any(map(setting.unproven, [name, *baseline])) for setting in settings]
            marks |= marks_at(axes, x, means, stopped) | _unknown(axes, x, means)
        return legend | marks


def figure_label(settings: Sequence[Setting], algorithm: str, *, optimum: bool = True) -> str:
    """An algorithm's heading. Swept options are never cut, as they tell variants apart.

    Against other rivals, no plan is to be called the `optimum`.
    """
    label = heading(settings, algorithm) if optimum else settings[0].label(algorithm)
    name, bracket, options = label.partition(" (")
    return shorten(name, 24 if bracket else 32) + bracket + options


def as_seconds(axes: Axes, side: Literal["x", "y"]) -> None:
    """Make one axis a logarithmic one of times. Its usual labels need mathematics, which is off."""
    axis = axes.xaxis if side == "x" else axes.yaxis
    if not 0 < axis.get_data_interval()[1] < np.inf:  # every run failed
        axes.set(**{f"{side}lim": (0.1, 1)})
    axes.set(**{f"{side}scale": "log"})
    low, high = sorted(axis.get_view_interval())
    # The axis spans at least a factor of ten, or the noise in the timing would look like a finding.
    room = max(1, 10 * low / high) ** 0.5
    axes.set(**{f"{side}lim": (low / room, high * room)})
    axis.set_label_text("Median seconds")
    axis.set_major_locator(LogLocator(subs=(1, 3) if high < 30 * low else (1,), numticks=5))
    axis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())


def _side_by_side(
    algorithms: list[str], steps: Steps, width: float = 0.8
) -> Iterator[tuple[str, Floats, Floats]]:
    """Each algorithm with its x at each step, and the width that it has there."""
    for name, shift in zip(algorithms, abreast(len(algorithms), width), strict=True):
        half = width / len(algorithms) / 2
        left, right = steps.at(shift - half), steps.at(shift + half)
        yield name, (left + right) / 2, right - left


def _mixed(setting: Setting, algorithm: str) -> float:
    """The share of its plans that have more than one set."""
    if setting.failed(algorithm):
        return np.nan
    return float(np.mean([len(record["strategy"]) > 1 for record in setting.records[algorithm]]))


def with_margins(estimates: Sequence[Estimate | None]) -> tuple[Floats, Floats]:
    margins = [each.interval[1] - each.mean if each and each.interval else 0 for each in estimates]
    return np.array([each.mean if each else np.nan for each in estimates]), np.array(margins)


def _published(axes: Axes, x: Floats, settings: list[Setting], algorithm: str) -> Legend:
    values = np.array([setting.published.get(algorithm, np.nan) for setting in settings])
    if np.isnan(values).all():
        return {}
    size = min(6.0, 140 / (len(settings) * len(settings[0].records)))
    return {"Paper": axes.plot(x, values, "D", ms=size, mfc="none", mec=INK, mew=0.8)[0]}


def marks_at(
    axes: Axes,
    x: Floats,
    y: Floats,
    marked: ArrayLike,
    sign: str = UNPROVEN,
    meaning: str = "not proven",
    *,
    beside: bool = False,
) -> Legend:
    places = np.flatnonzero(marked)
    shift = (4, -3) if beside else (0, 4)
    for at in places:
        axes.annotate(sign, (x[at], y[at]), shift, textcoords="offset points", ha="center")
    return {f"{sign} {meaning}": Line2D([], [], ls="")} if places.size else {}


def _unknown(axes: Axes, x: Floats, means: Floats) -> Legend:
    return marks_at(axes, x, np.zeros_like(x), np.isnan(means), "?", "failed or unknown")
