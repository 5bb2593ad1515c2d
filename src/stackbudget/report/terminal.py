"""What the command prints for people."""

import logging
import sys
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

import numpy as np

from stackbudget.data.graph import Graph
from stackbudget.plans.result import Evaluation, Plan, Result, shown
from stackbudget.plans.terms import FOLLOWER, LEADER, Ids, Terms
from stackbudget.report import remarks
from stackbudget.report.words import count, decimals, label, money, one_line, status, usage


def plan(result: Result, greedy: Result | None, terms: Terms) -> str:
    seen = shown(result)
    use = usage(seen.strategy)
    budgets = f"({result.leader_budget}, {result.follower_budget})"
    if result.set_costs is not None:
        budgets = f"{money(result.leader_budget)} and {money(result.follower_budget)}"
    rows = _scores(seen, result, terms)
    if today := result.current:
        [media] = today.strategy
        rows["Today's plan"] = _priced(media, terms, LEADER)
        rows["Gain over today"] = _gain(seen, today)
    if greedy:
        rows["Gain over Greedy"] = _gain(seen, shown(greedy))
    rows["Gap to the bound"] = _gap(result)
    sentences = remarks.doubts(result, _number)
    if remarks.is_fragile(result):
        sentences.append("The worst case is well below the utility: try --algorithm robust.")
    lines = [
        f"{label(result.algorithm)}, budgets {budgets}: "
        f"{status(result.goal, result.status)}, in {result.seconds:.2f} s",
        "",
        "Pick one of these sets at random:",
        *_sets(seen.strategy, terms, partial(remarks.chance, result)),
        "",
        "How often each medium is used:",
        *([f"  {x:8.2%}  {one_line(medium)}" for medium, x in use.items()] or ["  none is"]),
        "",
        _aligned(rows),
    ]
    return "\n\n".join(["\n".join(lines), *(textwrap.fill(text, 80) for text in sentences)])


def evaluation(score: Evaluation, strategy: Mapping[Ids, float], terms: Terms) -> str:
    """The sets are listed only where there are costs to show."""
    sets = [*_sets(strategy, terms, lambda x: f"{100 * x:.15g}%"), ""] if terms.costs else []
    return "\n".join([*sets, _aligned(_scores(score, score, terms))])


def _scores(plan: Plan | Evaluation, run: Result | Evaluation, terms: Terms) -> dict[str, str]:
    unit = "in expected value" if run.has_values else "expected customers"
    rows = {
        "The rival's reply": _priced(plan.follower_response, terms, FOLLOWER),
        "Leader's utility": f"{_number(plan.leader_utility)} {unit}",
        "Follower's utility": f"{_number(plan.follower_utility)} {unit}",
    }
    if plan.worst_utility is None or plan.worst_response is None:
        return rows | {"Worst case": f"unknown: {run.worst_note}"}
    return rows | {
        "Worst case": f"{_number(plan.worst_utility)} if he {remarks.mistake(run.tolerance)}",
        "His reply then": _priced(plan.worst_response, terms, FOLLOWER),
    }


def _gain(plan: Plan, other: Plan) -> str:
    gain = plan.leader_utility - other.leader_utility
    worst = "unknown" if other.worst_utility is None else _number(other.worst_utility)
    return (
        f"{_number(gain, '+', other.leader_utility)}{_share(gain, other.leader_utility)}, "
        f"which keeps {_number(other.leader_utility)}; at worst {worst}"
    )


def _gap(result: Result) -> str:
    bound, value = result.objective_bound, remarks.objective(result, shown(result))
    if bound is None:
        return "unknown: --algorithm exact proves one"
    rivals = "single set" if result.goal.single_set else "strategy"
    claim = f"no {rivals} keeps more than {_number(bound)}"
    claim += " at worst" if result.goal.at_worst else ""
    if value is None:
        return f"unknown; {claim}"
    gap = max(bound - value, 0)
    return f"{_number(gap, '', bound)}{_share(gap, bound).replace('+', '')}; {claim}"


def _sets(strategy: Mapping[Ids, float], terms: Terms, chance: Callable[[float], str]) -> list[str]:
    return [f"  {chance(x):>8}  {_priced(media, terms, LEADER)}" for media, x in strategy.items()]


def _priced(media: Ids, terms: Terms, player: int) -> str:
    return _media(media) + (f"  (cost {money(terms.cost(media, player))})" if terms.costs else "")


def _aligned(rows: Mapping[str, str]) -> str:
    return "\n".join(f"{name:20}{text}" for name, text in rows.items())


def _number(value: float, sign: str = "", scale: float | None = None) -> str:
    """Four decimals, or more where the values are small."""
    return f"{value:{sign}z.{max(4, decimals(value if scale is None else scale, 4))}f}"


def graph(built: Graph) -> str:
    media, customers, edges = built.shape
    ids = [one_line(medium) for medium in built.media]
    width = max(map(len, ["medium", *ids]))
    lines = [
        f"{count(media, 'medium', 'media')}, {count(customers, 'customer')}, "
        f"{count(edges, 'edge')} ({built.data} data, selection: {built.selection})",
        "",
        f"{'medium':{width}}  customers",
    ]
    degrees = np.bincount(built.edge_media, minlength=media)
    for medium, title, degree in zip(ids, map(one_line, built.titles), degrees, strict=True):
        lines.append(f"{medium:{width}}  {degree:9,}  {title if title != medium else ''}".rstrip())
    return "\n".join(lines)


def _media(media: Sequence[str]) -> str:
    return ", ".join(f'"{u}"' if "," in u else u for u in map(one_line, media)) or "(no media)"


def _share(part: float, whole: float) -> str:
    return f" ({part / whole:+.1%})" if whole > 0 else ""


@contextmanager
def progress(activity: str) -> Iterator[None]:
    """On a terminal, show the time taken and the solver's latest word, and erase them after."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True) as display:
        task = display.add_task(activity)

        class Latest(logging.Handler):
            stage = activity

            def emit(self, record: logging.LogRecord) -> None:
                text = one_line(record.getMessage())
                if hasattr(record, "stage"):
                    self.stage = text
                else:
                    text = f"{self.stage}: {text}"
                display.update(task, description=text)

        logger, handler = logging.getLogger("stackbudget"), Latest()
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        try:
            yield
        finally:
            logger.removeHandler(handler)
