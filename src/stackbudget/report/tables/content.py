"""The tables of a run, for people."""

from collections.abc import Callable, Sequence

import numpy as np

from stackbudget.experiment import paper
from stackbudget.report.captions import is_exact
from stackbudget.report.results import Results, Setting
from stackbudget.report.tables.table import Table
from stackbudget.report.words import UNPROVEN, count, decimals, label, labelled, percent

BUDGETS = "(kL, kF)"

CAVEATS = {
    "stand-in": "Stand-in: the data set is missing, and a generated graph takes its place. "
    "These numbers say nothing about the data set or the paper.",
    "synthetic": "Synthetic: the graph is generated.",
    "modified": "Modified: the rows differ from the published data set, so nothing is compared "
    "with the paper.",
}


def table1(results: Results) -> list[Table]:
    """For each data set, the paper's table and then the shares of the optimum."""
    tables = []
    for settings in results.by_dataset:
        tables.append(_utilities(results, settings))
        if results.heuristics and any(setting.ceiling is not None for setting in settings):
            tables.append(_shares(results, settings))
    return tables


def z_scores(results: Results) -> list[Table]:
    """For each data set with a value in the paper, how far each mean is from it."""
    tables = []
    for settings in results.by_dataset:
        compared = [setting for setting in settings if setting.published]
        names = [name for name in results.algorithms if any(name in s.published for s in compared)]
        if names:
            note = (
                "z is our mean less the paper's, in standard errors of that difference. "
                f"A cell agrees when z is between -{paper.AGREES} and {paper.AGREES}."
            )
            tables.append(by_setting("z against the paper", compared, names, _z, [note]))
    return tables


def running_times(results: Results) -> list[Table]:
    def cell(setting: Setting, algorithm: str) -> str:
        seconds = setting.values(algorithm, "seconds")
        median, longest = (f"{s:.{decimals(s, 2)}f}" for s in (np.median(seconds), seconds.max()))
        return f"{median} ({longest})"

    subject = "seconds per instance, median (longest)"
    return [by_setting(subject, group, results.algorithms, cell) for group in results.by_dataset]


def by_setting(
    subject: str,
    settings: list[Setting],
    algorithms: Sequence[str],
    cell: Callable[[Setting, str], str],
    notes: Sequence[str] = (),
    heading: Callable[[str], str] = label,
) -> Table:
    """One data set in the paper's layout: a row for each setting, a column for each algorithm."""
    return Table(
        f"{labelled(settings[0].title, settings[0].graph.data)}: {subject}",
        ["Follower", BUDGETS, *map(heading, algorithms)],
        [[s.follower, s.budgets, *(cell(s, name) for name in algorithms)] for s in settings],
        list(notes),
    )


def heading(settings: Sequence[Setting], algorithm: str) -> str:
    """An algorithm's name. Only one that proved every instance here is called the optimum."""
    if not is_exact(algorithm) or any(setting.unproven(algorithm) for setting in settings):
        return label(algorithm)
    alone = sum(map(is_exact, settings[0].records)) == 1
    return "Optimum" if alone else f"{label(algorithm)} (optimum)"


def describe(setting: Setting) -> str:
    """The size of a setting's graph, in words."""
    media, customers, edges = setting.graph.shape
    sizes = count(media, "medium", "media"), count(customers, "customer"), count(edges, "edge")
    return ", ".join(sizes) + (", with group limits" if setting.dataset.groups else "")


def _utilities(results: Results, settings: list[Setting]) -> Table:
    # Two decimals as in the paper, and more where that would leave under three digits.
    largest = max(s.utility(name).mean for s in settings for name in results.algorithms)
    places = max(2, decimals(largest, 3))

    def cell(setting: Setting, algorithm: str) -> str:
        text = f"{setting.utility(algorithm).mean:.{places}f}"
        if algorithm in setting.published:
            return f"{text} ({setting.published[algorithm]:.2f})"
        if unproven := setting.unproven(algorithm):
            return f"{text} ({UNPROVEN}{unproven})"
        return text

    first = settings[0]
    notes = [f"{describe(first)}. kL and kF are the leader's and the follower's budgets."]
    if any(name in setting.published for setting in settings for name in results.algorithms):
        notes.append("The paper's value is in brackets.")
    if any(setting.unproven(name) for setting in settings for name in results.algorithms):
        notes.append(f"{UNPROVEN} This many instances are not proven optimal: see runs.csv.")
    if first.graph.data in CAVEATS:
        notes.append(CAVEATS[first.graph.data])
    subject = f"the leader's mean utility over {count(results.config.instances, 'instance')}"
    return by_setting(
        subject, settings, results.algorithms, cell, notes, lambda name: heading(settings, name)
    )


def _shares(results: Results, settings: list[Setting]) -> Table:
    def cell(setting: Setting, algorithm: str) -> str:
        share = setting.share(algorithm)
        return "-" if share is None else percent(share, setting.proven)

    notes = []
    if not all(setting.proven for setting in settings):
        notes.append(f"{UNPROVEN} The optimum is not proven: this is the share of a bound on it.")
    if any(setting.proven and setting.share(results.heuristics[0]) is None for setting in settings):
        notes.append("There is no share where the optimum is 0.")
    return by_setting("share of the optimum", settings, results.heuristics, cell, notes)


def _z(setting: Setting, algorithm: str) -> str:
    z = setting.z(algorithm)
    return "-" if z is None else f"{z:+z.1f}"
