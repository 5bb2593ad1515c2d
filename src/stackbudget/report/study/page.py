"""A run as one page."""

from typing import Any

import yaml

from stackbudget.pipeline.software import versions
from stackbudget.report.shared.render import picture, render
from stackbudget.report.shared.strategy_figure import plan_tiles
from stackbudget.report.shared.style import drawing
from stackbudget.report.shared.table import Table
from stackbudget.report.study import agreement, opening, verdicts
from stackbudget.report.study.captions import CAPTIONS
from stackbudget.report.study.figures.drawing import chart, example_plan
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import WORST
from stackbudget.report.study.tables import content, gains, layout, rivals
from stackbudget.report.study.tables.example import example

_MAX_TILES = 24
"""A picture on the page shows about this many panels. Its file holds more."""


def report_page(results: Results) -> str:
    shown, stand_in = results.only(stand_in=False), results.only(stand_in=True)
    present = {setting.dataset.name for setting in results.settings}
    names = {*shown.figures} - {"paper"} if shown.settings else set()
    if not (plan := shown.example):
        names.discard("example")
    with drawing():
        pictures = {name: _picture(shown, name) for name in names}
        if shown.compared:
            pictures["paper"] = _picture(shown, "paper")
        stand_in_picture = stand_in.settings and _picture(stand_in, "utility")
    return run_page(
        "report.html",
        results,
        failures=opening.failures(results),
        plugins=opening.on_the_plugins(results),
        baseline=results.baseline_label,
        verdict=verdicts.verdict(results),
        departures=agreement.departures(results),
        purposes={
            _family(results, name): entry.purpose
            for name in results.algorithms
            if (entry := results.config.builtin(name))
        },
        findings=verdicts.findings(results),
        skipped=[d.title or d.name for d in results.config.datasets if d.name not in present],
        pictures=pictures,
        tables=_tables(shown),
        example=plan and example(*plan),
        tolerance=results.tolerance,
        has_range=any(setting.has_range for setting in results.settings),
        valued=[bool(first.dataset.values) for first, *_ in results.by_dataset],
        worst_findings=verdicts.worst_findings(results),
        rivals=rivals.rival_words(results.config),
        rival_findings=verdicts.rival_findings(results),
        stand_in_picture=stand_in_picture,
        stand_in_tables=_tables(stand_in),
        times=content.running_times(results),
    )


def run_page(template: str, results: Results, **contents: Any) -> str:
    """Fill a template that extends run.html."""
    config = yaml.safe_dump(
        results.config.public(), sort_keys=False, allow_unicode=True, default_flow_style=None
    )
    sources = [(first.title, first.graph) for first, *_ in results.by_dataset]
    return render(template, **contents, config=config, versions=versions(), sources=sources)


def _family(results: Results, algorithm: str) -> str:
    """An algorithm's name, which its variants share."""
    first = results.settings[0]
    is_swept = first.variants[algorithm].swept
    return (
        first.label(algorithm, keys=()) if is_swept else layout.heading(results.settings, algorithm)
    )


def _picture(results: Results, name: str) -> dict[str, Any]:
    if name == "example" and (plan := results.example):
        return picture(CAPTIONS[name], *plan_tiles(*example_plan(*plan)))
    whole, caption = chart(results, name), CAPTIONS[name]
    most = max(1, _MAX_TILES // max(len(whole.plots), 3 if whole.along else 2))
    if len(whole.groups) > most:
        caption += f" These are the first panels; figures/{name}.png has more."
    return picture(caption, *whole._replace(groups=whole.groups[:most]).tiles())


def _tables(results: Results) -> dict[str, list[Table]]:
    worst_gains = gains.against_baseline(results.without_ranges, WORST, "worst case")
    return {
        "utility": content.utilities(results),
        "z": content.z_scores(results),
        "gain": gains.against_baseline(results),
        "rivals": rivals.rival_tables(results),
        "share": content.shares(results),
        "worst": content.worst_cases(results) + worst_gains,
        "mixing": gains.against_pure(results),
    }
