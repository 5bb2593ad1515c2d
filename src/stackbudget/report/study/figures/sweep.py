"""Utility and time against each swept option, in one setting."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from stackbudget.experiment.sweeps import spelt
from stackbudget.report.shared.style import Look, looks, marker
from stackbudget.report.shared.words import shorten
from stackbudget.report.study.figures.grid import Legend, Plot
from stackbudget.report.study.figures.panel_kinds import as_seconds, marks_at, with_margins
from stackbudget.report.study.figures.steps import Steps, abreast
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import Setting

_DASHES = "--", ":", "-."
"""For lines that share a colour, and for the level ones, which often lie on one another."""


class _Option(NamedTuple):
    """One swept option of one algorithm."""

    label: str
    values: list[Any]
    lines: dict[str, list[str]]
    """A line for each combination of the other swept options: its name, and its variants."""
    first_line: int
    """How many lines the options before it have."""


def sweep_plots(results: Results) -> list[Plot]:
    """Two for each swept option: first the utility, and then the time."""
    first = results.settings[0]
    options = list(_options(first))
    look = looks(results.algorithms)
    return [partial(plot, option, look) for option in options for plot in (_utility, _seconds)]


def _unswept(setting: Setting) -> list[str]:
    return [name for name, variant in setting.variants.items() if not variant.swept]


def _options(setting: Setting) -> Iterator[_Option]:
    swept = dict.fromkeys((v.algorithm, key) for v in setting.variants.values() for key in v.swept)
    drawn = 0
    for algorithm, key in swept:
        variants = [v for v in setting.variants.values() if v.algorithm == algorithm]
        if all(isinstance(variant.options[key], int | float) for variant in variants):
            variants.sort(key=lambda variant: variant.options[key])
        lines = defaultdict(list)
        for variant in variants:
            others = [other for other in variant.swept if other != key]
            lines[setting.label(variant.name, others)].append(variant.name)
        values = [setting.variants[name].options[key] for name in next(iter(lines.values()))]
        label = f"{shorten(key, 20)} of {shorten(setting.label(variants[0].name, ()), 20)}"
        yield _Option(label, values, lines, drawn)
        drawn += len(lines)


def _utility(option: _Option, look: dict[str, Look], axes: Axes, settings: list[Setting]) -> Legend:
    [setting], legend = settings, dict[str, Artist]()
    steps = _steps(axes, option)
    shifts = abreast(len(option.lines), 0.25)  # or the intervals overlap
    for shift, (line, names, style) in zip(shifts, _lines(option, look), strict=True):
        means, margins = with_margins([setting.mean(name) for name in names])
        shifted = steps.at(shift)
        axes.vlines(shifted, means - margins, means + margins, style["color"], linewidth=1)
        (legend[line],) = axes.plot(shifted, means, ms=4, linewidth=1, **style)
        legend |= marks_at(axes, shifted, means, [setting.unproven(name) for name in names])
    for at, name in enumerate(_unswept(setting)):
        mean, dashes = setting.average(name), _DASHES[at % len(_DASHES)]
        legend[setting.label(name)] = axes.axhline(mean, color=look[name]["color"], lw=1, ls=dashes)
    axes.set_ylabel("Leader's utility")
    return legend


def _seconds(option: _Option, look: dict[str, Look], axes: Axes, settings: list[Setting]) -> Legend:
    [setting], legend = settings, dict[str, Artist]()
    x = _steps(axes, option).at()
    for line, names, style in _lines(option, look):
        medians = [setting.seconds(name) for name in names]
        (legend[line],) = axes.plot(x, medians, ms=4, linewidth=1, **style)
    as_seconds(axes, "y")
    return legend


def _lines(option: _Option, look: dict[str, Look]) -> Iterator[tuple[str, list[str], Look]]:
    """Each line has its algorithm's colour, so its marker and dashes tell it from the others."""
    for at, (line, names) in enumerate(option.lines.items()):
        dashes = {"linestyle": ("-", *_DASHES)[at % (1 + len(_DASHES))]}
        yield line, names, look[names[0]] | marker(option.first_line + at) | dashes


def _steps(axes: Axes, option: _Option) -> Steps:
    are_sizes = all(type(value) in (int, float) for value in option.values)
    names = [shorten(spelt(value), 14) for value in option.values]
    return Steps(axes, option.label, names, option.values if are_sizes else None)
