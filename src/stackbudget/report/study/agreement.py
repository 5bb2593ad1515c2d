"""How a run's means stand to those of the paper's table."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from stackbudget.experiment import paper
from stackbudget.experiment.audit import PRINTED
from stackbudget.report.shared.words import count, listed
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import Setting


class Agreement(NamedTuple):
    """How a run's means stand to the paper's. Only a cell with a z counts."""

    cells: int
    within: int
    max_abs_z: float


def agreement(results: Results, algorithms: Sequence[str] | None = None) -> Agreement:
    names = results.algorithms if algorithms is None else algorithms
    scores = [setting.z(name) for setting in results.settings for name in names]
    sizes = [abs(z) for z in scores if z is not None]
    within = sum(size <= paper.AGREES for size in sizes)
    return Agreement(len(sizes), within, max(sizes, default=math.nan))


def _by_stop_rule(results: Results) -> dict[str, Agreement]:
    """Each stop rule is counted by itself, together with the other algorithms' cells."""
    variants = results.config.variants()
    compared = dict.fromkeys(name for setting in results.compared for name in setting.published)
    stops = {name: variants[name].options.get("stop") for name in compared}
    return {
        rule: agreement(results, [name for name in stops if stops[name] in (rule, None)])
        for rule in stops.values()
        if rule
    }


def _agreeing(found: Agreement) -> str:
    verb = "agrees" if found.within == 1 else "agree"
    return f"{found.within} of {count(found.cells, 'cell')} compared with the paper {verb} with it"


def on_the_paper(results: Results) -> str:
    found, by_rule = agreement(results), _by_stop_rule(results)
    if found.cells and len(by_rule) > 1:
        (rule, first), (other_rule, second) = by_rule.items()
        return (
            f"With Prop.'s stop rule {rule}, {_agreeing(first)}. "
            f"With {other_rule}, {second.within} of {second.cells} do."
        )
    if found.cells:
        return f"{_agreeing(found)}."
    if any(s.failed(name) for s in results.compared for name in s.published):
        return "No cell can be tested against the paper, as runs failed."
    if results.compared:
        return "No cell can be tested against the paper: that takes instances whose utilities vary."
    return "No cell is compared with the paper: none has its real data, setting and algorithm."


def departures(results: Results) -> list[str]:
    """Where the cells that are compared with the paper do not follow its text."""
    found = []
    for setting in results.compared:
        if setting.dataset.selection not in ("frequent", "degree"):
            found.append(f"{setting.title} is selected by the rule “{setting.dataset.selection}”")
        if setting.recapture.high > PRINTED.strong_high:
            found.append("the strong follower is U(0.1, 1), not U(0.1, 0.9)")
    rules = _by_stop_rule(results)
    for rule in rules.keys() - {PRINTED.stop}:
        name = f" “{rule}”" if len(rules) > 1 else ""
        found.append(f"Prop.'s stop rule{name} looks at the round in progress, not the last one")
    return list(dict.fromkeys(found))


def on_the_graph(settings: list[Setting]) -> str:
    """A warning, if the means are compared with the paper's on a graph of another size."""
    first = settings[0]
    if not any(setting.published for setting in settings):
        return ""
    shape = paper.TABLE[first.dataset.source].shape
    if first.graph.shape == shape:
        return ""
    return f"This is not the paper's graph, which has (media, customers, edges) = {shape}."


def roughness(results: Results) -> str:
    if (instances := results.config.instances) >= paper.INSTANCES:
        return ""
    return (
        f"With only {count(instances, 'instance')} a cell, where the paper has {paper.INSTANCES}, "
        "this comparison is rough: a cell can miss by chance alone."
    )


def closeness(results: Results) -> str:
    found, readings = agreement(results), len(departures(results))
    if not found.cells:
        return ""
    gaps = [f"{each.max_abs_z:.1f} with {rule}" for rule, each in _by_stop_rule(results).items()]
    gap = listed(gaps) if len(gaps) > 1 else f"{found.max_abs_z:.1f}"
    text = (
        f"A cell agrees when our mean is within {paper.AGREES} standard errors of the paper's, "
        f"and the largest gap (|z|) is {gap}."
    )
    return (
        f"{text} The run departs from the paper's text in {count(readings, 'place')}."
        if readings
        else text
    )
