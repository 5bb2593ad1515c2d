"""What the results say about the paper's table and its claims. The stand-in gets no verdict."""

import math
from collections import Counter
from typing import NamedTuple

from stackbudget.experiment import paper
from stackbudget.experiment.audit import PRINTED
from stackbudget.experiment.statistics import Estimate
from stackbudget.report.results import Results, Setting
from stackbudget.report.tables.content import by_setting, describe
from stackbudget.report.tables.table import Table
from stackbudget.report.words import count, decimals, label, percent

_OUTCOMES = {
    "better": "beats Greedy in",
    "worse": "loses to Greedy in",
    "same": "equals Greedy on every instance in",
    "unclear": "is not clearly different from Greedy in",
    "untested": "cannot be tested against Greedy in",
}


class Agreement(NamedTuple):
    """How a run's means stand to the paper's. Only a cell with a z counts."""

    cells: int
    within: int
    max_abs_z: float


def agreement(results: Results) -> Agreement:
    scores = [setting.z(name) for setting in results.settings for name in results.algorithms]
    sizes = [abs(z) for z in scores if z is not None]
    within = sum(size <= paper.AGREES for size in sizes)
    return Agreement(len(sizes), within, max(sizes, default=math.nan))


def headline(results: Results) -> str:
    found = agreement(results)
    if found.cells:
        return (
            f"{found.within} of {count(found.cells, 'cell')} compared with the paper agree with it "
            f"(|z| ≤ {paper.AGREES}). The largest |z| is {found.max_abs_z:.1f}."
        )
    if any(name in setting.published for setting in results.settings for name in setting.records):
        return "No cell can be tested against the paper: that takes instances whose utilities vary."
    return "No cell is compared with the paper: none has its real data, setting and algorithm."


def departures(results: Results) -> list[str]:
    """Where the cells that are compared with the paper do not follow its text."""
    found = []
    for setting in results.settings:
        compared = setting.published.keys() & setting.records.keys()
        if compared and setting.dataset.selection not in ("frequent", "degree"):
            found.append(f"{setting.title} is selected by the rule “{setting.dataset.selection}”")
        if compared and setting.recapture.high > PRINTED.strong_high:
            found.append("the strong follower is U(0.1, 1), not U(0.1, 0.9)")
        if "prop" in compared and results.config.prop.stop != PRINTED.stop:
            found.append("Prop.'s stop rule looks at the round in progress, not the last one")
    return list(dict.fromkeys(found))


def outcome(gain: Estimate) -> str:
    """What a paired difference shows, as a key of `_OUTCOMES`."""
    if gain.interval is None:
        return "same" if gain.sd == 0 and gain.mean == 0 else "untested"
    low, high = gain.interval
    return "better" if low > 0 else "worse" if high < 0 else "unclear"


def findings(results: Results) -> list[tuple[str, list[str]]]:
    """For each data set, what it is and then what each heuristic achieves on it."""
    found = []
    for settings in results.by_dataset:
        first = settings[0]
        subject = f"{first.title}: {first.graph.data} data; {describe(first)}."
        if first.graph.data == "stand-in":
            sentences = ["The data set is missing. No verdict rests on its stand-in."]
        else:
            sentences = [_graph(settings), *(_finding(settings, a) for a in results.heuristics)]
        found.append((subject, [sentence for sentence in sentences if sentence]))
    return found


def against_greedy(results: Results) -> list[Table]:
    """Setting by setting, each algorithm's paired difference from Greedy and what it shows."""

    def cell(setting: Setting, algorithm: str) -> str:
        gain = setting.gain(algorithm, "greedy")
        verdict = "" if setting.graph.data == "stand-in" else f"{outcome(gain)}: "
        if gain.interval is None:
            return f"{verdict}{gain.mean:.3g}"
        low, high = gain.interval
        places = decimals(high - gain.mean, 2)
        return f"{verdict}{gain.mean:.{places}f}\n[{low:.{places}f}, {high:.{places}f}]"

    others = [name for name in results.algorithms if name != "greedy"]
    if not others or "greedy" not in results.algorithms:
        return []
    subject = "utility less Greedy's, with its 95% interval"
    return [by_setting(subject, settings, others, cell) for settings in results.by_dataset]


def _graph(settings: list[Setting]) -> str:
    """A warning, if the means are compared with the paper's on a graph of another size."""
    first = settings[0]
    if not any(setting.published for setting in settings):
        return ""
    shape = paper.TABLE[first.dataset.source].shape
    if first.graph.shape == shape:
        return ""
    return f"This is not the paper's graph, which has (media, customers, edges) = {shape}."


def _finding(settings: list[Setting], algorithm: str) -> str:
    parts = []
    if algorithm != "greedy" and "greedy" in settings[0].records:
        tally = Counter(outcome(setting.gain(algorithm, "greedy")) for setting in settings)
        clauses = [f"{words} {tally[key]}" for key, words in _OUTCOMES.items() if tally[key]]
        clauses[0] += f" of {count(len(settings), 'setting')}"
        parts.append(", ".join(clauses))
    shares = [setting.share(algorithm) for setting in settings if setting.proven]
    if known := sorted(share for share in shares if share is not None):
        ends = dict.fromkeys(percent(share, proven=True) for share in (known[0], known[-1]))
        where = "" if len(shares) == len(settings) else " where that is proven"
        parts.append(f"reaches {' to '.join(ends)} of the optimum{where}")
    return f"{label(algorithm)} {'. It '.join(parts)}." if parts else ""
