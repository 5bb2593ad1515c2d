"""What the command prints for people."""

import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from stackbudget.data.graph import Graph
from stackbudget.plans.result import Evaluation, Result
from stackbudget.report.words import STATUS, count, label, one_line, usage


def plan(result: Result, greedy: Result) -> str:
    use = usage(result.to_json())
    value = result.leader_utility
    gain = value - greedy.leader_utility
    lines = [
        f"{label(result.algorithm)}, budgets ({result.leader_budget}, {result.follower_budget}): "
        f"{STATUS[result.status]}, in {result.seconds:.2f} s",
        "",
        "Pick one of these sets at random:",
        *(f"  {x:8.2%}  {_media(media)}" for media, x in result.strategy.items()),
        "",
        "How often each medium is used:",
        *([f"  {x:8.2%}  {one_line(medium)}" for medium, x in use.items()] or ["  none is"]),
        "",
        evaluation(result),
        f"Gain over Greedy    {gain:+.4f}{_share(gain, greedy.leader_utility)}, "
        f"which keeps {greedy.leader_utility:.4f}",
    ]
    if result.upper_bound is None:
        lines.append("Gap to the bound    unknown: --algorithm exact proves one")
    else:
        gap = result.upper_bound - value
        lines.append(
            f"Gap to the bound    {gap:.4f}{_share(gap, result.upper_bound).replace('+', '')}; "
            f"no strategy keeps more than {result.upper_bound:.4f}"
        )
    return "\n".join(lines)


def evaluation(score: Evaluation | Result) -> str:
    return (
        f"The rival's reply   {_media(score.follower_response)}\n"
        f"Leader's utility    {score.leader_utility:.4f} expected customers\n"
        f"Follower's utility  {score.follower_utility:.4f} expected customers"
    )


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
            def emit(self, record: logging.LogRecord) -> None:
                display.update(task, description=f"{activity}: {record.getMessage()}")

        logger, handler = logging.getLogger("stackbudget"), Latest()
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        try:
            yield
        finally:
            logger.removeHandler(handler)
