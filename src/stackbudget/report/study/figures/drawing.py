"""The figures of a run."""

from pathlib import Path

from matplotlib.figure import Figure

from stackbudget.report.shared.strategy_figure import plan_figure
from stackbudget.report.shared.style import drawing, looks, save
from stackbudget.report.shared.words import labelled, shorten
from stackbudget.report.study.agreement import on_the_paper
from stackbudget.report.study.captions import CAPTIONS, FORMATS, SERIES
from stackbudget.report.study.figures import paper
from stackbudget.report.study.figures.column import column
from stackbudget.report.study.figures.grid import (
    FOLLOWER,
    LEADER,
    MEDIA,
    STRENGTH,
    Chart,
    Plot,
    panels,
)
from stackbudget.report.study.figures.panel_kinds import Plots
from stackbudget.report.study.figures.rivals import AgainstRivals
from stackbudget.report.study.figures.rows import Rows
from stackbudget.report.study.figures.sweep import sweep_plots
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import Record, Setting
from stackbudget.solvers.registry import ALGORITHMS

_SERIES = {"strength": STRENGTH, "follower-budget": FOLLOWER, "media": MEDIA}
_IN_A_COLUMN = "gain", "rivals", "sweep", "time"
"""The figures that a paper is most likely to take."""


def write_figures(results: Results, folder: Path) -> None:
    """Draw the figures that suit the results, and remove those that an earlier config left."""
    with drawing():
        for name in CAPTIONS:
            paths = [folder / f"{name}.{kind}" for kind in FORMATS]
            if name in results.figures:
                save(draw(results, name), paths)
            else:
                for path in paths:
                    path.unlink(missing_ok=True)


def draw(results: Results, name: str) -> Figure:
    if name == "example":
        plan = results.example
        return plan_figure(*example_plan(*plan)) if plan else _notice("Every run failed.")
    if name == "paper" and not results.compared:  # the config promised it, and the data did not fit
        return _notice(on_the_paper(results))
    whole = chart(results, name)
    return column(whole) if name in _IN_A_COLUMN else whole.grid()


def _notice(text: str) -> Figure:
    """Stands in for a figure that the workflow has promised, where there is nothing to draw."""
    figure = Figure(figsize=(7.4, 0.6))
    figure.suptitle(text, fontsize=9)
    return figure


def chart(results: Results, name: str) -> Chart:
    if name == "paper":
        return Chart(panels(results.compared, LEADER), LEADER, [paper.cells])
    if name in ("worst", "share"):
        results = results.without_ranges
    one_by_one = [[setting] for setting in results.settings]
    if name == "sweep":
        return Chart(one_by_one, None, sweep_plots(results))
    if name == "rivals":
        against = AgainstRivals(results)
        return Chart(one_by_one, None, [against.gains], against.height)
    if name in _SERIES:
        return _series(results, name)
    if results.settings[0].is_crowded:
        rows = Rows(results)
        return Chart(one_by_one, None, _plots(rows, results, name), rows.height)
    # With few leader budgets, a panel for each step of a series would hold next to nothing.
    series = [along for figure, along in _SERIES.items() if figure in results.figures]
    along = series[0] if series and len(results.config.leader_budgets) < SERIES else LEADER
    return Chart(
        panels(results.settings, along), along, _plots(Plots(results, along), results, name)
    )


def _plots(kind: Plots | Rows, results: Results, name: str) -> list[Plot]:
    contents: dict[str, list[Plot]] = {
        "utility": [kind.bars],
        "gain": [kind.gain],
        "worst": [kind.worst, kind.worst_gain] if len(results.algorithms) > 1 else [kind.worst],
        "mixing": [kind.over_pure],
        "share": [kind.share],
        "spread": [kind.spread],
        "time": [kind.seconds],
    }
    return contents[name]


def _series(results: Results, name: str) -> Chart:
    """A line for each algorithm, along the followers, his budgets or the sizes."""
    along = _SERIES[name]
    plots = Plots(results, along)
    curves = [plots.utility, plots.gain] if len(results.algorithms) > 1 else [plots.utility]
    groups = panels(results.settings, along)
    if along is MEDIA:
        return Chart([group for group in groups if len(group) > 1], along, [*curves, plots.seconds])
    return Chart(groups, along, [*curves, plots.mixed])


def example_plan(setting: Setting, record: Record) -> tuple[Record, dict[str, str], str, str]:
    """The example's record, its media's titles, which instance it is, and its colour."""
    name, swept = record["algorithm"], setting.variants[record["algorithm"]].swept
    shown = setting.variants[name].algorithm
    if setting.config.plugin(shown):
        shown = setting.label(name, keys=())
        shown += " (plugin)" * (shown in ALGORITHMS)  # or it would get the built-in's label
    variant = f", with {', '.join(setting.variants[name].written(swept))}" if swept else ""
    context = (
        f"{labelled(shorten(setting.title, 40), setting.graph.data)}, {setting.follower}, "
        f"budgets {setting.budgets}, instance {record['instance']}{variant}"
    )
    colour = looks(list(setting.variants))[name]["color"]
    return record | {"algorithm": shown}, setting.graph_titles, context, colour
