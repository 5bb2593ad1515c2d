"""What the command prints for people."""

import logging
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial

import numpy as np

from stackbudget.data.graph import Graph
from stackbudget.game.model import Game
from stackbudget.plans.result import Evaluation, Plan, Result, shown
from stackbudget.plans.terms import LEADER, Ids, Terms
from stackbudget.reading import unused
from stackbudget.report.plan.comparison import against_rivals, comparison
from stackbudget.report.plan.limits import on_limits
from stackbudget.report.plan.lines import aligned, budget, priced, wrapped
from stackbudget.report.plan.spending import Mix, spending
from stackbudget.report.shared import remarks
from stackbudget.report.shared.remarks import Number
from stackbudget.report.shared.words import (
    best_of_its_kind,
    count,
    decimals,
    label,
    money,
    one_line,
    rounded_up,
)

WIDE_GAP = 0.01


def what_was_read(game: Game, unused_columns: unused.Unused) -> str:
    """The game's size and the columns that played no part, by which a misread table shows."""
    media, customers = count(len(game.media), "medium", "media"), len(game.customers)
    links = count(game.activation.nnz, "link")
    size = f"Read {media}, {count(customers, 'customer')} and {links}"
    if min(game.activation.shape) > 1 and game.activation.nnz == len(game.media) * customers:
        size += ": every medium reaches everyone"
    left_out = unused.sentence(unused_columns)
    if any(header.casefold() == "units" for each in unused_columns.values() for header in each):
        left_out += " To use a column of units, give its table as --units."
    return wrapped([f"{size}.", *filter(None, [left_out])])


def plan(result: Result, greedy: Result | None, terms: Terms) -> str:
    """What to buy, what it keeps, how sure that is, and a table of the plans to compare it with."""
    seen = shown(result)
    number, has_one_set = _numbers(seen), len(seen.strategy) == 1
    hers = f"a budget of {budget(result.leader_budget, terms)}"
    heading = "buy this set:" if has_one_set else "buy one of these sets, drawn at random:"
    sets = _sets(seen.strategy, terms, partial(remarks.chance, result))
    scores = [*_scores(seen, result, terms, number), *_floor(seen, terms, number)]
    if remarks.is_fragile(result):
        scores.append("If you cannot count on his very best reply, use --algorithm robust.")
    parts = [
        "\n".join([f"With {hers}, {heading}", *sets]),
        _spending(seen.strategy, result.current, terms),
        wrapped(_made_for(result, terms, number)),
        wrapped([*scores, *remarks.doubts(result, number)]),
        wrapped(_certainty(result, terms, number)),
        *comparison(result, greedy and shown(greedy), terms, number),
    ]
    return "\n\n".join(filter(None, parts))


def evaluation(score: Evaluation, strategy: Mapping[Ids, float], terms: Terms) -> str:
    """The sets that were scored, and what they keep."""
    sets = _sets(strategy, terms, lambda x: f"{100 * x:.15g}%")
    number = _numbers(score)
    parts = [
        "\n".join(["If you buy:", *sets]),
        _spending(strategy, None, terms),
        wrapped([*_scores(score, score, terms, number), *_floor(score, terms, number)]),
        against_rivals({"You keep": score.against}, score, terms, number),
        wrapped(on_limits(terms)),
    ]
    return "\n\n".join(filter(None, parts))


def _spending(plan: Mix, today: Plan | None, terms: Terms) -> str:
    if not terms.units:
        return ""
    table = spending(plan, today, terms.unit_costs)
    header = ["", *map(str.lower, table.header[1:])]
    return "\n".join([*aligned([header, *table.rows]), *table.notes])


def _made_for(result: Result, terms: Terms, number: Number) -> list[str]:
    """The score against the rival that the plan is made for, if that is not his best reply."""
    rival, kept = remarks.other_rival(result), result.objective(shown(result))
    if rival is None or kept is None:
        return []
    has_middle = terms.follower_range and rival.entry.in_a_range == "middle"
    his = f", with {budget(terms.follower_budget, terms)}" if has_middle else ""
    return [
        f"This plan is made for a rival who {rival.words}{his}.",
        f"Against him, you can expect to keep {number(kept)}.",
    ]


def _floor(plan: Plan | Evaluation, terms: Terms, number: Number) -> list[str]:
    his = budget(terms.follower_ends[1], terms)
    if plan.floor is None:
        return [f"What you can expect whatever he buys is unknown: {remarks.no_floor(plan)}."]
    return [f"Whatever he buys with {his}, you can expect at least {number(plan.floor)}."]


def _scores(
    plan: Plan | Evaluation, run: Result | Evaluation, terms: Terms, number: Number
) -> list[str]:
    unit = "(in the unit of your values)" if run.has_values else "customers"
    kept = f"{number(plan.leader_utility)} {unit}"
    his, reply = budget(terms.follower_budget, terms), priced(plan.follower_response, terms)
    if plan.lowest and run.follower_range:
        low, high = run.follower_range
        budgets = remarks.where_least(plan, high, in_money=bool(terms.costs))
        return [
            f"The rival has {money(low)} to {budget(high, terms)}.",
            f"On average over that range, you keep {kept}.",
            f"You keep least, {number(plan.lowest['leader_utility'])}, if he has {budgets}.",
            f"In the middle, with {his}, his best reply is {reply}.",
        ]
    sentences = [
        f"The rival has {his}, and his best reply is {reply}.",
        f"That wins him {number(plan.follower_utility)}, counting what he takes from you.",
        f"You can then expect to keep {kept}.",
    ]
    if plan.worst_utility is None:
        return [*sentences, f"What you keep at worst is unknown: {run.worst_note}."]
    worst = (
        f"At worst you keep {number(plan.worst_utility)}, if he {remarks.mistake(run.tolerance)}."
    )
    return [*sentences, worst]


def _certainty(result: Result, terms: Terms, number: Number) -> list[str]:
    name, best = label(result.algorithm), best_of_its_kind(remarks.goal(result))
    how = f"({name}, {result.seconds:.2f} s)"
    if result.status == "optimal":
        return [
            f"This plan is proven {best}{' for that range' * bool(terms.follower_range)} {how}."
        ]
    stop = {"time-limit": " within the time limit", "interrupted": " before Ctrl-C"}
    sentences = [f"This plan is the best found{stop.get(result.status, '')}, and not proven {how}."]
    bound, value = result.objective_bound, result.objective(shown(result))
    if bound is None:
        return [*sentences, *_without_a_bound(result, terms)]
    rivals = "single set" if result.goal.single_set else "plan"
    claim = f"No {rivals} keeps more than {number(rounded_up(bound, _decimals(shown(result))))}"
    claim += remarks.when(result)
    sentences.append(f"{claim}, which is {bound / value - 1:.1%} more." if value else f"{claim}.")
    if not value or bound > (1 + WIDE_GAP) * value:
        sentences.append("A wide gap may be the bound's fault, and not the plan's.")
    return sentences


def _without_a_bound(result: Result, terms: Terms) -> list[str]:
    """What a heuristic planned for, and how to get more."""
    if not terms.follower_range:
        return ["Without --algorithm, the search looks for the best plan and a proof."]
    has_no_proof = result.made_for and not result.made_for.covers_a_range
    advice = ["For a proof against this rival, give him one budget."] if has_no_proof else []
    if not remarks.is_made_for_the_middle(result):
        return advice
    middle = budget(terms.follower_budget, terms)
    sentences = [f"{label(result.algorithm)} planned for the middle of the range, {middle}."]
    return sentences + (advice or ["Without --algorithm, the plan is made for the whole range."])


def _sets(strategy: Mapping[Ids, float], terms: Terms, chance: Callable[[float], str]) -> list[str]:
    return [
        f"  {f'{chance(x):>7}  ' * (len(strategy) > 1)}{priced(media, terms, LEADER)}"
        for media, x in strategy.items()
    ]


def _decimals(plan: Plan | Evaluation) -> int:
    """Enough for five digits of her utility, or of his if hers is nothing beside it."""
    is_nothing = plan.leader_utility <= 1e-12 * plan.follower_utility
    return decimals(plan.follower_utility if is_nothing else plan.leader_utility, 5)


def _numbers(plan: Plan | Evaluation) -> Number:
    return f"{{:z,.{_decimals(plan)}f}}".format


def graph(built: Graph) -> str:
    media, customers, edges = built.shape
    ids = [one_line(medium) for medium in built.media]
    width = max(map(len, ["medium", *ids]))
    lines = [
        f"{count(media, 'medium', 'media')}, {count(customers, 'customer')}, "
        f"{count(edges, 'edge')} ({built.data} data, selection: {built.selection})",
        *filter(None, [wrapped([unused.sentence(built.unused_columns)])]),
        "",
        f"{'medium':{width}}  customers",
    ]
    degrees = np.bincount(built.edge_media, minlength=media)
    for medium, title, degree in zip(ids, map(one_line, built.titles), degrees, strict=True):
        lines.append(f"{medium:{width}}  {degree:9,}  {title if title != medium else ''}".rstrip())
    return "\n".join(lines)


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
