"""A run as one page, which needs no other file and makes no request."""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from stackbudget.pipeline.provenance import versions
from stackbudget.report import verdicts
from stackbudget.report.captions import CAPTIONS
from stackbudget.report.pages.render import render
from stackbudget.report.results import Results
from stackbudget.report.tables import content
from stackbudget.report.tables.table import Table
from stackbudget.report.words import count, label, labelled

_MAX_SETS = 20


def report_page(results: Results, figures: Path) -> str:
    """`figures` is the folder that `write_figures` filled."""
    present = {first.dataset.name for first, *_ in results.by_dataset}
    return run_page(
        "report.html",
        results,
        figures=embed(figures, {name: CAPTIONS[name] for name in results.figures}),
        headline=verdicts.headline(results),
        departures=verdicts.departures(results),
        findings=verdicts.findings(results),
        skipped=[d.title or d.name for d in results.config.datasets if d.name not in present],
        tables=content.table1(results),
        z_scores=content.z_scores(results),
        comparisons=verdicts.against_greedy(results),
        example=_example(results),
        times=content.running_times(results),
    )


def run_page(template: str, results: Results, **contents: Any) -> str:
    """Fill a template, and close it with the record of what `results` were made from."""
    config = yaml.safe_dump(
        results.config.public(), sort_keys=False, allow_unicode=True, default_flow_style=None
    )
    sources = [(first.title, first.graph) for first, *_ in results.by_dataset]
    return render(template, **contents, config=config, versions=versions(), sources=sources)


def embed(folder: Path, captions: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    figures = {}
    for name, caption in captions.items():
        path = folder / f"{name}.png"
        data = base64.b64encode(path.read_bytes()).decode()
        figures[name] = {
            "caption": caption,
            "images": [f"data:image/png;base64,{data}"],
            "inches": 7.4,
        }
    return figures


def _example(results: Results) -> Table:
    setting, record = results.example
    titles = setting.graph_titles

    def names(media: list[str]) -> str:
        shown = (u if titles[u] == u else f"{titles[u]} [{u}]" for u in media)
        return "; ".join(shown) or "no medium"

    sets = sorted(record["strategy"], key=lambda entry: -entry["probability"])
    notes = [f"The follower replies with {names(record['follower_response'])}."]
    if len(sets) > _MAX_SETS:
        notes.append(f"These are the likeliest {_MAX_SETS} of {count(len(sets), 'set')}.")
    return Table(
        f"{labelled(setting.title, setting.graph.data)}, {setting.follower}, "
        f"budgets {setting.budgets}, instance {record['instance']}: {label(record['algorithm'])}",
        ["Probability", "The leader's media"],
        [[f"{entry['probability']:.4g}", names(entry["media"])] for entry in sets[:_MAX_SETS]],
        notes,
    )
