"""How a cell for each algorithm in each setting becomes tables, and the notes that all carry."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from stackbudget.experiment import paper
from stackbudget.report.shared.table import Table
from stackbudget.report.shared.words import labelled, listed, shorten
from stackbudget.report.study.captions import is_exact
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import UTILITY, Setting

BUDGETS = "(kL, kF)"

Cell = Callable[[Setting, str], str]
"""The text for one algorithm in one setting."""


def parts(results: Results) -> list[list[Setting]]:
    """The settings of each table: a data set's, or with many algorithms only one follower's."""
    is_crowded = any(setting.is_crowded for setting in results.settings)
    return by_follower(results.settings) if is_crowded else results.by_dataset


def table(
    subject: str,
    settings: list[Setting],
    algorithms: Sequence[str],
    cell: Cell,
    notes: Sequence[str] = (),
    *,
    has_intervals: bool = True,
) -> Table:
    """One of `parts` in the paper's layout: a row for each setting, a column for each algorithm.

    Too many algorithms for that get a row each.
    """
    notes = [*notes, *remarks(settings), *(one_graph(settings) if has_intervals else [])]
    if settings[0].is_crowded:
        title, header, rows = by_algorithm(settings, algorithms, cell)
        return Table(f"{title}: {subject}", header, rows, notes, keys=1)
    title = f"{labelled(settings[0].title, settings[0].graph.data)}: {subject}"
    header = ["Follower", BUDGETS, *(heading(settings, name) for name in algorithms)]
    rows = [[s.follower, s.budgets, *(cell(s, name) for name in algorithms)] for s in settings]
    return Table(title, header, rows, notes)


def by_follower(settings: Sequence[Setting]) -> list[list[Setting]]:
    """The settings in groups that differ only in the leader's budget."""
    groups = defaultdict(list)
    for setting in settings:
        follower = setting.dataset.name, setting.recapture.name, setting.follower_budget
        groups[follower].append(setting)
    return list(groups.values())


def by_algorithm(
    group: list[Setting], algorithms: Sequence[str], cell: Cell
) -> tuple[str, list[str], list[list[str]]]:
    """The title, header and rows for one group of `by_follower`, with a row for each algorithm."""
    first = group[0]
    title = f"{follower_title(first)}, kF = {first.amount(first.follower_budget)}"
    header = ["Algorithm", *(f"kL = {s.amount(s.leader_budget)}" for s in group)]
    return title, header, [[heading(group, a), *(cell(s, a) for s in group)] for a in algorithms]


def follower_title(setting: Setting) -> str:
    return f"{labelled(setting.title, setting.graph.data)}, {setting.follower}"


def heading(settings: Sequence[Setting], algorithm: str) -> str:
    """An algorithm's name. Only one that proved every instance here is called the optimum."""
    label = settings[0].label(algorithm)
    records = (record for setting in settings for record in setting.records[algorithm])
    if not is_exact(algorithm) or any(record["status"] != "optimal" for record in records):
        return label
    alone = sum(map(is_exact, settings[0].records)) == 1
    return "Optimum" if alone else f"{label} (optimum)"


def remarks(settings: Sequence[Setting]) -> list[str]:
    """The notes that every table of means over these settings ends with."""
    notes = conditions(settings)
    if any(setting.has_range for setting in settings):
        notes.append(f"Where kF is a range, utilities are means over it. {planning(settings[0])}")
    return [*notes, *on_failures(settings)]


def on_failures(settings: Sequence[Setting]) -> list[str]:
    has_failed = any(setting.failed(name) for setting in settings for name in setting.records)
    return ["Failed (n): n runs gave no plan; runs.csv has the causes."] * has_failed


def one_graph(settings: Sequence[Setting]) -> list[str]:
    """A note on the data sets whose instances cover less than a reader would think."""
    shared = dict.fromkeys(
        setting.title
        for setting in settings
        if setting.graph.data in ("synthetic", "stand-in") and not setting.dataset.redraw
    )
    if not shared or settings[0].config.instances == 1:
        return []
    names = "each of " * (len(shared) > 1) + listed(list(shared))
    return [
        f"All instances of {names} share one generated graph, so the intervals cover that graph "
        "alone."
    ]


def conditions(settings: Sequence[Setting]) -> list[str]:
    """What the numbers rest on, where that is not the default and no heading shows it."""
    first, notes = settings[0], []
    config = first.config
    for name, variant in first.variants.items():
        if options := variant.written(config.changed_options(variant)):
            named = listed([shorten(option, 120) for option in options])
            notes.append(f"{first.label(name, keys=())} ran with {named}.")
    if config.activation.uniform_range != paper.ACTIVATION:
        notes.append(f"The chances p are {config.activation.formula}.")
    for s in settings:
        sampler = config.sampler(s.dataset.name, s.recapture, s.leader_budget)
        for column in sampler.unused_columns(s.graph):
            where = "" if column == "p" else f" for {s.recapture.name}"
            notes.append(f"The column {column} of {s.title} is not used{where}.")
    return list(dict.fromkeys(notes))


def planning(setting: Setting) -> str:
    """Which algorithms plan for the whole of a range."""
    if not (whole := [setting.label(a) for a in setting.variants if setting.covers_a_range(a)]):
        return "Plans are made for its middle."
    return (
        f"{listed(whole)} plan{'s' * (len(whole) == 1)} for all of it, the others for its middle."
    )


def blank(setting: Setting, *algorithms: str, key: str = UTILITY) -> str:
    """What stands for a mean or a gain that some instances lack: why, and how many they are."""
    if failed := max(map(setting.failed, algorithms)):
        return f"failed ({failed})"
    return f"unknown ({max(setting.missing(name, key) for name in algorithms)})"
