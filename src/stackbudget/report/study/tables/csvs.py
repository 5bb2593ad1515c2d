"""The result files for programs. docs/results.md describes their columns."""

import json
from collections.abc import Iterable, Iterator
from itertools import combinations, product
from operator import itemgetter
from pathlib import Path

from stackbudget.experiment.statistics import Estimate
from stackbudget.files import atomic, write_csv
from stackbudget.report.study.results import Results, variant_name
from stackbudget.report.study.setting import FAILED, UTILITY, WORST, Record, Setting

_SETTING = "recapture", "leader_budget", "follower_budget"
_OUTCOME = "leader_utility", "follower_utility", "upper_bound", "status", "seconds"
_GAINS = {
    UTILITY: ("difference", "low", "high"),
    WORST: ("worst_difference", "worst_low", "worst_high"),
}


def write_rows(path: Path | str, rows: Iterable[Record], header: Iterable[str]) -> None:
    header = list(header)
    write_csv(path, header, ([row.get(column) for column in header] for row in rows))


def write_runs(results: Results, path: Path | str) -> None:
    rows = (r | _keys(setting) | {"options": _options(r)} for setting, r in results.runs())
    header = "dataset", *_SETTING, "instance", "algorithm", *_OUTCOME, "data", WORST, "options"
    write_rows(path, rows, [*header, "note"])


def write_rival_runs(results: Results, path: Path | str) -> None:
    rows = (
        scores[run["algorithm"]][run["instance"]] | _keys(setting) | {"rival": rival}
        for setting, run in results.runs()
        for rival, scores in setting.scores.items()
    )
    header = "dataset", *_SETTING, "data", "instance", "algorithm", "rival"
    write_rows(path, rows, [*header, UTILITY, "follower_utility", "note"])


def write_plans(results: Results, path: Path | str) -> None:
    """For each row of runs.csv that has a plan, a line with the JSON of `solve` and its place."""
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        for setting, record in results.runs():
            if record["status"] != FAILED:
                place = {"dataset": setting.dataset.name, "data": setting.graph.data}
                print(json.dumps(place | record), file=file)


def _options(record: Record) -> str:
    return json.dumps(record["options"], ensure_ascii=False, sort_keys=True)


def write_graphs(results: Results, path: Path | str) -> None:
    rows = (
        (first.dataset.name, first.graph.data, first.graph.selection, *first.graph.shape)
        for first, *_ in results.by_dataset
    )
    write_csv(path, ["dataset", "data", "selection", "media", "customers", "edges"], rows)


CELL = "dataset", "data", *_SETTING, "algorithm", "instances", "mean", "sd", "paper", "z"


def cells(results: Results) -> Iterator[Record]:
    """One row for each algorithm in each setting."""
    for setting in results.settings:
        for algorithm in results.algorithms:
            worst = setting.mean(algorithm, WORST)
            # Only a run that gave a plan knows the defaults of the options.
            run = min(setting.records[algorithm], key=lambda record: record["status"] == FAILED)
            yield _mean(setting, algorithm) | {
                "paper": setting.published.get(algorithm),
                "z": setting.z(algorithm),
                "share": setting.share(algorithm) if setting.proven else None,
                "unproven": setting.unproven(algorithm),
                "worst_mean": worst and worst.mean,
                "worst_unknown": setting.missing(algorithm, WORST),
                "options": _options(run),
                "failed": setting.failed(algorithm),
            }


def write_table(results: Results, path: Path | str) -> None:
    header = *CELL, "share", "unproven", "worst_mean", "worst_unknown", "options", "failed"
    write_rows(path, cells(results), header)


def write_rivals(results: Results, path: Path | str) -> None:
    rows, baseline = [], results.baseline
    for setting in results.settings:
        against = {rival: setting.against(rival) for rival in setting.scores}
        for algorithm, (rival, scored) in product(results.algorithms, against.items()):
            row = {"rival": rival, "missing": scored.missing(algorithm), "baseline": baseline}
            gain = scored.gain(algorithm, baseline)
            rows.append(_mean(scored, algorithm) | row | _gain(gain, _GAINS[UTILITY]))
    header = "dataset", *_SETTING, "algorithm", "rival", "data", "instances", "mean", "sd"
    write_rows(path, rows, [*header, "missing", *_GAINS[UTILITY], "baseline"])


def write_comparisons(results: Results, path: Path | str) -> None:
    """Each pair once. Its baseline is the study's, or else the one that the config lists first."""
    first = results.baseline
    pairs = list(combinations(sorted(results.algorithms, key=lambda name: name != first), 2))
    rows = []
    for setting in results.settings:
        for baseline, algorithm in pairs:
            row = _keys(setting) | {"algorithm": algorithm, "baseline": baseline}
            for key, columns in _GAINS.items():
                row |= _gain(setting.gain(algorithm, baseline, key), columns)
            rows.append(row)
    header = "dataset", *_SETTING, "algorithm", "baseline", *_GAINS[UTILITY], "data", *_GAINS[WORST]
    write_rows(path, rows, header)


def write_guarantees(results: Results, rows: list[Record], path: Path | str) -> None:
    place, variants = itemgetter("dataset", *_SETTING), results.config.variants()
    settings = {place(_keys(s)): (at, s.graph.data) for at, s in enumerate(results.settings)}
    header = [column for column in rows[0] if column not in ("algorithm", "options")]
    named = (
        row | {"data": settings[place(row)][1], "algorithm": variant_name(variants, row)}
        for row in sorted(rows, key=lambda row: (settings[place(row)], row["instance"]))
    )
    write_rows(path, named, [*header, "data", "algorithm"])


def _mean(setting: Setting, algorithm: str) -> Record:
    found = setting.mean(algorithm)
    row = {"algorithm": algorithm, "instances": setting.config.instances}
    return _keys(setting) | row | {"mean": found and found.mean, "sd": found and found.sd}


def _gain(gain: Estimate | None, columns: Iterable[str]) -> Record:
    low, high = (gain and gain.interval) or (None, None)
    return dict(zip(columns, (gain and gain.mean, low, high), strict=True))


def _keys(setting: Setting) -> Record:
    return {
        "dataset": setting.dataset.name,
        "data": setting.graph.data,
        "recapture": setting.recapture.name,
        "leader_budget": setting.leader_budget,
        "follower_budget": setting.follower_budget,
    }
