"""The tables for a paper of the user's own: bare LaTeX, with a row for each algorithm."""

from pathlib import Path

from stackbudget.report.shared.table import Bold, Table
from stackbudget.report.shared.words import count
from stackbudget.report.study.captions import bare_table_names
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import Setting
from stackbudget.report.study.tables import content, latex
from stackbudget.report.study.tables.gains import brief, outcome, unproven_note, with_margin
from stackbudget.report.study.tables.layout import (
    Cell,
    blank,
    by_algorithm,
    by_follower,
    one_graph,
    remarks,
)
from stackbudget.report.study.tables.rivals import rival_blocks, rival_notes

MOST_BUDGETS = 6
"""So many columns of numbers fit across a page. Further budgets start the table again below."""


def write_bare_tables(results: Results, folder: Path) -> None:
    """Write those that suit the results, and remove one that an earlier config left."""
    for name, table in {"means": means, "gains": gains, "rivals": rivals, "times": times}.items():
        if name in bare_table_names(results.config):
            latex.write(folder / f"{name}.tex", table(results))
        else:
            (folder / f"{name}.tex").unlink(missing_ok=True)


def means(results: Results) -> str:
    styles = {group[0].dataset.name: content.number_format(group) for group in results.by_dataset}
    has_contest = len(results.algorithms) > 1
    best = {setting: _best(setting) if has_contest else [] for setting in results.settings}

    def cell(setting: Setting, algorithm: str) -> str:
        if not (utility := setting.mean(algorithm)):
            return blank(setting, algorithm)
        text = with_margin(utility, styles[setting.dataset.name])
        text = content.marked(text, setting, algorithm)
        return Bold(text) if algorithm in best[setting] else text

    notes = [f"The leader's mean utility over {_instances(results)}, ± half its 95% interval."]
    if has_contest and results.config.instances > 1:
        notes.append(
            "Bold: the best mean of a setting, and any that a paired t-test at 5% cannot tell "
            "from it."
        )
    elif has_contest:
        notes.append("Bold: the best of a setting. One instance allows no test.")
    notes += content.unproven_note(results.settings) + one_graph(results.settings)
    return _by_budget(results, results.algorithms, cell, notes)


def _best(setting: Setting) -> list[str]:
    """The algorithm with the best mean, and those that are not clearly worse."""
    solved = [name for name in setting.records if not setting.missing(name)]
    top = max(solved, key=setting.average, default="")
    gaps = {name: gap for name in solved if (gap := setting.gain(name, top))}
    return [name for name, gap in gaps.items() if gap.mean == 0 or outcome(gap) == "unclear"]


def gains(results: Results) -> str:
    baseline = results.baseline
    notes = [
        f"The mean gain over {results.baseline_label} on {_instances(results)}, "
        "± half its paired 95% interval.",
        *unproven_note(results.settings, results.algorithms),
        *one_graph(results.settings),
    ]
    others = [name for name in results.algorithms if name != baseline]
    return _by_budget(results, others, lambda setting, a: brief(setting, a, baseline), notes)


def rivals(results: Results) -> str:
    blocks = [block for setting in results.settings for block in rival_blocks(setting)]
    return latex.tabular(blocks, rival_notes(results.settings) + content.caveats(results.settings))


def times(results: Results) -> str:
    notes = [f"{content.TIMES.capitalize()} of {_instances(results)}."]
    return _by_budget(results, results.algorithms, content.time_cell, notes)


def _instances(results: Results) -> str:
    return count(results.config.instances, "instance")


def _by_budget(results: Results, algorithms: list[str], cell: Cell, notes: list[str]) -> str:
    blocks = [
        Table(*by_algorithm(group[start : start + MOST_BUDGETS], algorithms, cell), keys=1)
        for start in range(0, len(results.config.leader_budgets), MOST_BUDGETS)
        for group in by_follower(results.settings)
    ]
    return latex.tabular(
        blocks, notes + remarks(results.settings) + content.caveats(results.settings)
    )
