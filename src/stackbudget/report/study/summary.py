"""What a run of the study ends with on the screen."""

import textwrap

from stackbudget.report.shared.words import listed, one_line
from stackbudget.report.study import opening, verdicts
from stackbudget.report.study.results import Results
from stackbudget.report.study.tables import markdown
from stackbudget.report.study.tables.content import table1

MAX_LINES = 32
"""So that a first `make`, which also installs, downloads and compiles, prints at most 40."""
MAX_LINES_CROWDED = 50
"""For tables with a row for each algorithm, such as a sweep's."""


def summary(results: Results, tables_file: str) -> str:
    """The verdicts, under as many whole tables as fit. A stand-in gets one line and no numbers.

    Failures, and how each plugin did, come before the tables.
    """
    parts = filter(None, [opening.failures(results), opening.on_the_plugins(results)])
    start = [line for part in parts for line in (*_wrapped(part), "")]
    ending = _wrapped(verdicts.verdict(results))
    if missing := [one_line(first.title) for first, *_ in results.only(stand_in=True).by_dataset]:
        ending.append(
            f"A generated STAND-IN replaces the missing {listed(missing)}; "
            f"its tables are in {tables_file}"
        )
    tables = table1(results.only(stand_in=False))
    most = MAX_LINES_CROWDED if results.settings[0].is_crowded else MAX_LINES
    for shown in range(len(tables), -1, -1):
        lines = [*markdown.document(tables[:shown]).splitlines(), ""] if shown else []
        lines += (
            ending if shown == len(tables) else [*ending, f"All the tables are in {tables_file}"]
        )
        if len(lines) <= most:
            break
    return "\n".join([*start, *lines]) + "\n"


def _wrapped(sentences: list[str]) -> list[str]:
    return [line for text in sentences for line in textwrap.wrap(text, markdown.WIDTH)]
