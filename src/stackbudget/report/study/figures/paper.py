"""Our means against the paper's, cell by cell."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from stackbudget.experiment import paper
from stackbudget.experiment.statistics import estimate
from stackbudget.report.shared.style import INK, looks
from stackbudget.report.shared.words import shorten
from stackbudget.report.study.figures.grid import Legend
from stackbudget.report.study.setting import Setting


def cells(axes: Axes, settings: list[Setting]) -> Legend:
    """A `Plot` that is turned on its side: a row for each cell, with both means beside it."""
    rows = [(s, a) for s in settings for a in s.records if a in s.published and not s.failed(a)]
    if not rows:
        return {}
    places = np.arange(len(rows)) + np.array([settings.index(s) for s, _ in rows]) / 2
    theirs = np.array([setting.published[name] for setting, name in rows])
    ours = [estimate(setting.values(name)) for setting, name in rows]
    off = 100 * (np.array([each.mean for each in ours]) / theirs - 1)
    errors = np.array([paper.standard_error(each.sd or 0, each.count) for each in ours])
    room = 100 * paper.AGREES * errors / theirs

    bars = axes.barh(places, 2 * room, 0.7, -room, fc="#dddddd")
    axes.axvline(0, color=INK, linewidth=0.8)
    for (_, name), x, y in zip(rows, off, places, strict=True):
        axes.plot(x, y, ms=5, **looks(list(settings[0].records))[name])
    reach = 1.15 * max(room.max(), np.abs(off).max(), 0.1)
    first = settings[0]
    draw = first.recapture.formula
    axes.set(
        title=f"{shorten(first.title, 38)}\n{shorten(first.recapture.name, 14)} follower, {draw}",
        xlabel="Our mean less the paper's",
        xlim=(-reach, reach),
        ylim=(places[-1] + 0.6, -0.6),
    )
    axes.xaxis.set(major_locator=MaxNLocator(3, symmetric=True), major_formatter="{x:g}%")
    names = [f"{_label(setting, name)}, budget {setting.leader_budget:g}" for setting, name in rows]
    axes.set_yticks(places, names, fontsize=8)
    axes.grid(False)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)

    numbers = axes.secondary_yaxis("right")
    pairs = [f"{each.mean:.2f} ({value:.2f})" for each, value in zip(ours, theirs, strict=True)]
    numbers.set_yticks(places, pairs, fontsize=8)
    numbers.tick_params(length=0)
    numbers.spines[:].set_visible(False)
    dot = Line2D([], [], color=INK, marker="o", ms=5, ls="")
    agrees = {f"Within {paper.AGREES} standard errors": bars[0]} if room.any() else {}
    return {"Our mean, with the paper's in brackets": dot} | agrees


def _label(setting: Setting, algorithm: str) -> str:
    """Variants that are compared have the paper's options, so only a stop rule can differ."""
    variant, label = setting.variants[algorithm], setting.label(algorithm, keys=())
    return f"{label} {variant.options['stop']}" if "stop" in variant.swept else label
