"""The audit's files, verdict and page."""

import base64
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from stackbudget.data.selection import RULES
from stackbudget.experiment import paper
from stackbudget.experiment.audit import DEFAULT, PRINTED, Readings
from stackbudget.files import write_csv
from stackbudget.report.shared.table import Table
from stackbudget.report.shared.words import count, labelled
from stackbudget.report.study.agreement import agreement
from stackbudget.report.study.captions import AUDIT_CAPTIONS
from stackbudget.report.study.page import run_page
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import Record
from stackbudget.report.study.tables import csvs
from stackbudget.report.study.tables.content import table1

Audit = Mapping[Readings, Results]

READINGS = {"selection": "selection", "strong_high": "strong follower", "stop": "stop rule"}


def as_printed(reading: str) -> Readings:
    """The default readings, but for this one."""
    return DEFAULT._replace(**{reading: getattr(PRINTED, reading)})


def write_summary(audit: Audit, path: Path | str) -> None:
    rows = ((*readings, *agreement(results)) for readings, results in audit.items())
    write_csv(path, [*Readings._fields, "cells", "cells_within_3", "max_abs_z"], rows)


def write_cells(audit: Audit, path: Path | str) -> None:
    rows = (r._asdict() | cell for r, results in audit.items() for cell in csvs.cells(results))
    csvs.write_rows(path, rows, [*Readings._fields, *csvs.CELL])


def write_rules(searches: list[Record], path: Path | str) -> None:
    rows = (
        (search["dataset"], search["data"], rule, *shape, rule in _matches(search))
        for search in searches
        for rule, shape in search["shapes"].items()
    )
    write_csv(path, ["dataset", "data", "rule", "media", "customers", "edges", "matches"], rows)


def headline(audit: Audit) -> str:
    default, printed = agreement(audit[DEFAULT]), agreement(audit[PRINTED])
    return (
        f"With the default readings, {default.within} of {default.cells} cells agree with the "
        f"paper (|z| ≤ {paper.AGREES}). With the text as printed, {printed.within} of "
        f"{printed.cells} do."
    )


def findings(audit: Audit, searches: list[Record]) -> list[str]:
    largest = {readings: agreement(results).max_abs_z for readings, results in audit.items()}
    best = min(largest, key=largest.__getitem__)
    which = "the default one" if best == DEFAULT else f"not the default one, but {_name(best)}"
    if ties := list(largest.values()).count(largest[best]) - 1:
        which += f", level with {count(ties, 'other')}"
    instances = count(audit[DEFAULT].config.instances, "instance")
    found = [
        f"The data is the real MovieLens 100K, with {instances} a cell to the paper's "
        f"{paper.INSTANCES}.",
        f"Of the {len(audit)} combinations, the closest to the paper is {which}: its largest |z| "
        f"is {largest[best]:.1f}, and that of the text as printed is {largest[PRINTED]:.1f}.",
    ]
    for reading, words in READINGS.items():
        cells, within, worst = agreement(audit[as_printed(reading)])
        found.append(
            f"With only the {words} as printed, {within} of {cells} cells agree, "
            f"and the largest |z| is {worst:.1f}."
        )
    for search in searches:
        rules = " and ".join(f"“{rule}”" for rule in _matches(search)) or "none"
        found.append(
            f"{labelled(search['title'], search['data'])}: of {len(search['shapes'])} selection "
            f"rules, the paper's {paper.TABLE[search['source']].shape} comes from {rules}."
        )
    return found


def summary(audit: Audit) -> Table:
    remarks = {DEFAULT: " (default)", PRINTED: " (the text)"}
    rows = []
    for readings, results in audit.items():
        cells, within, worst = agreement(results)
        selection, high, stop = readings
        named = [selection, f"U(0.1, {high:g})", stop + remarks.get(readings, "")]
        rows.append([*named, f"{within} of {cells}", f"{worst:.1f}"])
    header = [*map(str.capitalize, READINGS.values()), "Cells that agree", "Largest |z|"]
    note = "z is our mean less the paper's, in standard errors of that difference."
    return Table("Each combination of readings against the paper", header, rows, [note], keys=3)


def audit_page(audit: Audit, searches: list[Record], figures: Path) -> str:
    means = [
        replace(table, title=f"{name}. {table.title}")
        for name, readings in {"Default readings": DEFAULT, "As printed": PRINTED}.items()
        for table in table1(audit[readings])
    ]
    return run_page(
        "audit.html",
        audit[DEFAULT],
        figures={name: _saved(figures, name) for name in AUDIT_CAPTIONS},
        headline=headline(audit),
        findings=findings(audit, searches),
        summary=summary(audit),
        searches=[_search_table(search) for search in searches],
        means=means,
    )


def _saved(folder: Path, name: str) -> Record:
    """A figure that is on disk, as `picture` would give it."""
    data = base64.b64encode((folder / f"{name}.png").read_bytes()).decode()
    return {"caption": AUDIT_CAPTIONS[name], "images": [f"data:image/png;base64,{data}"]}


def _name(readings: Readings) -> str:
    return f"{readings.selection}, U(0.1, {readings.strong_high:g}), {readings.stop}"


def _matches(search: Record) -> list[str]:
    wanted = paper.TABLE[search["source"]].shape
    return [rule for rule, shape in search["shapes"].items() if tuple(shape) == wanted]


def _search_table(search: Record) -> Table:
    title, wanted = labelled(search["title"], search["data"]), paper.TABLE[search["source"]].shape
    rows = [
        [rule, RULES[rule].description, *map(str, shape), "yes" if rule in _matches(search) else ""]
        for rule, shape in search["shapes"].items()
    ]
    header = ["Rule", "Keeps", "Media", "Customers", "Edges", "Match"]
    return Table(f"{title}: the paper has (media, customers, edges) = {wanted}", header, rows)
