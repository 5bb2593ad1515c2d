"""The tables of a run, for people."""

from dataclasses import replace

import numpy as np

from stackbudget.data.dataset import TERMS
from stackbudget.experiment import paper
from stackbudget.report.shared.table import Table
from stackbudget.report.shared.words import UNPROVEN, count, decimals, listed, percent
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import WORST, Setting
from stackbudget.report.study.tables.layout import blank, one_graph, parts, table

TIMES = "seconds per instance, median (longest)"

_CAVEATS = {
    "stand-in": "Stand-in: the data set is missing, and a generated graph takes its place. "
    "These numbers say nothing about the data set or the paper.",
    "modified": "Modified: the rows differ from the published data set, so nothing is compared "
    "with the paper.",
}


def table1(results: Results) -> list[Table]:
    """For each data set, the paper's table and then the shares of the optimum."""
    datasets = [replace(results, settings=settings) for settings in results.by_dataset]
    return [each for dataset in datasets for each in (*utilities(dataset), *shares(dataset))]


def utilities(results: Results) -> list[Table]:
    return [_utilities(results, settings) for settings in parts(results)]


def shares(results: Results) -> list[Table]:
    return [
        _shares(results, settings)
        for settings in parts(results.without_ranges)
        if results.inexact and any(setting.ceiling is not None for setting in settings)
    ]


def z_scores(results: Results) -> list[Table]:
    """For each data set with a value in the paper, how far each mean is from it."""
    tables = []
    for settings in parts(results):
        compared = [setting for setting in settings if setting.published]
        names = [name for name in results.algorithms if any(name in s.published for s in compared)]
        if names:
            note = (
                "z is our mean less the paper's, in standard errors of that difference. "
                f"A cell agrees when z is between -{paper.AGREES} and {paper.AGREES}."
            )
            tables.append(table("z against the paper", compared, names, _z, [note]))
    return tables


def worst_cases(results: Results) -> list[Table]:
    return [_worst_cases(results, settings) for settings in parts(results.without_ranges)]


def running_times(results: Results) -> list[Table]:
    return [
        table(TIMES, settings, results.algorithms, time_cell, has_intervals=False)
        for settings in parts(results)
    ]


def time_cell(setting: Setting, algorithm: str) -> str:
    if setting.failed(algorithm):
        return blank(setting, algorithm)
    seconds = setting.values(algorithm, "seconds")
    median, longest = (f"{s:.{decimals(s, 2)}f}" for s in (np.median(seconds), seconds.max()))
    return f"{median} ({longest})"


def describe(setting: Setting) -> str:
    """The size of a setting's graph, in words."""
    media, customers, edges = setting.graph.shape
    sizes = count(media, "medium", "media"), count(customers, "customer"), count(edges, "edge")
    extras = [TERMS[key] for key in setting.dataset.terms]
    first = " in the first instance's graph" if setting.dataset.redraw else ""
    return ", ".join(sizes) + first + (f", with {listed(extras)}" if extras else "")


def number_format(settings: list[Setting]) -> str:
    """Two decimals as in the paper, or more to show three digits. Large values need fewer."""
    means = (setting.mean(name) for setting in settings for name in setting.records)
    largest = max((each.mean for each in means if each), default=0)
    if settings[0].dataset.values and largest >= 1000:
        return f",.{decimals(largest, 5)}f"
    return f".{max(2, decimals(largest, 3))}f"


def unproven_note(settings: list[Setting]) -> list[str]:
    if any(setting.unproven(name) for setting in settings for name in setting.records):
        return [f"{UNPROVEN} This many instances are not proven optimal: see runs.csv."]
    return []


def caveats(settings: list[Setting]) -> list[str]:
    """What the data is, where it is not real."""
    kinds = {setting.graph.data for setting in settings}
    notes = [caveat for kind, caveat in _CAVEATS.items() if kind in kinds]
    synthetic = [setting for setting in settings if setting.graph.data == "synthetic"]
    if redrawn := list(dict.fromkeys(s.title for s in synthetic if s.dataset.redraw)):
        notes.append(f"Each instance of {listed(redrawn)} has a generated graph of its own.")
    elif synthetic and not one_graph(synthetic):  # whose note says so too
        notes.append("Synthetic: the graph is generated.")
    return notes


def marked(text: str, setting: Setting, algorithm: str) -> str:
    unproven = setting.unproven(algorithm)
    return f"{text} ({UNPROVEN}{unproven})" if unproven else text


def _utilities(results: Results, settings: list[Setting]) -> Table:
    style = number_format(settings)

    def cell(setting: Setting, algorithm: str) -> str:
        if not (utility := setting.mean(algorithm)):
            return blank(setting, algorithm)
        text = format(utility.mean, style)
        if algorithm in setting.published:
            return f"{text} ({setting.published[algorithm]:.2f})"
        return marked(text, setting, algorithm)

    first = settings[0]
    budgets = "budgets"
    if first.dataset.costs or first.dataset.units:
        budgets += ", in money" if first.dataset.costs else ", in units"
    notes = [f"{describe(first)}. kL and kF are the leader's and the follower's {budgets}."]
    if first.dataset.costs and set(paper.ALGORITHMS) & set(results.config.algorithms):
        notes.append("The paper's algorithms have no rule for costs, so they follow ours.")
    if first.dataset.units:
        notes.append("The paper buys each medium only once, so its guarantee does not cover units.")
    if first.dataset.values:
        notes.append("Utilities are in the unit of the values.")
    if any(name in setting.published for setting in settings for name in results.algorithms):
        notes.append("The paper's value is in brackets.")
    notes += unproven_note(settings)
    notes += caveats(settings)
    subject = f"the leader's mean utility over {count(results.config.instances, 'instance')}"
    return table(subject, settings, results.algorithms, cell, notes)


def _worst_cases(results: Results, settings: list[Setting]) -> Table:
    style = number_format(settings)

    def cell(setting: Setting, algorithm: str) -> str:
        if worst := setting.mean(algorithm, WORST):
            return marked(format(worst.mean, style), setting, algorithm)
        return blank(setting, algorithm, key=WORST)

    notes = unproven_note(settings)
    if any(s.missing(name, WORST) > s.failed(name) for s in settings for name in s.records):
        notes.append(
            "Unknown: on this many instances the worst case was too costly to prove, so there is "
            "no mean. Set tolerance in the config to lift the cap on that work."
        )
    subject = f"the mean worst case, at a tolerance of {results.tolerance}"
    return table(subject, settings, results.algorithms, cell, notes)


def _shares(results: Results, settings: list[Setting]) -> Table:
    def cell(setting: Setting, algorithm: str) -> str:
        share = setting.share(algorithm)
        if share is None:
            return blank(setting, algorithm) if setting.failed(algorithm) else "-"
        return marked(percent(share, setting.proven), setting, algorithm)

    notes = []
    if not all(setting.proven for setting in settings):
        notes.append(f"{UNPROVEN} The optimum is not proven: this is the share of a bound on it.")
    if any(setting.unproven(name) for setting in settings for name in results.inexact):
        notes.append(f"({UNPROVEN}n) The algorithm stopped short of its proof on n instances.")
    if any(s.proven and s.ceiling is not None and not s.ceiling.any() for s in settings):
        notes.append("There is no share where the optimum is 0.")
    return table(
        "share of the optimum", settings, results.inexact, cell, notes, has_intervals=False
    )


def _z(setting: Setting, algorithm: str) -> str:
    z = setting.z(algorithm)
    return "-" if z is None else f"{z:+z.1f}"
