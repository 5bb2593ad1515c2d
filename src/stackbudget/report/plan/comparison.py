"""The screen's tables, which set the plan beside today's and Greedy's."""

from collections.abc import Mapping

from stackbudget.plans.result import Against, Evaluation, Plan, Result, shown
from stackbudget.plans.terms import LEADER, Terms
from stackbudget.report.plan.limits import on_limits
from stackbudget.report.plan.lines import aligned, budget, priced, wrapped
from stackbudget.report.plan.rivals import rivals_table
from stackbudget.report.shared import remarks
from stackbudget.report.shared.remarks import Number
from stackbudget.solvers.registry import BEST_FLOOR


def comparison(result: Result, greedy: Plan | None, terms: Terms, number: Number) -> list[str]:
    """A table of the plans, one of the rivals that were asked for, and what the others buy."""
    plan, today = shown(result), result.current
    others = {name: each for name, each in (("Today's plan", today), ("Greedy", greedy)) if each}
    plans = {"This plan": plan} | others
    notes = [f"Today's plan is {_bought(today, terms)}."] if today else []
    notes += on_limits(terms)
    if greedy:
        is_same = greedy.strategy == plan.strategy
        bought = "the same set as this plan" if is_same else _bought(greedy, terms)
        notes += [remarks.GREEDY, f"It buys {bought}."]
    return [
        _plans(plans, result, number) if others else "",
        against_rivals({name: each.against for name, each in plans.items()}, result, terms, number),
        wrapped(notes),
    ]


def _plans(plans: Mapping[str, Plan], result: Result, number: Number) -> str:
    plan, least = shown(result), "lowest" if result.follower_range else "at worst"
    rows = [["", "keeps", least, "whatever he buys", "lead at his best reply"]]
    for name, each in plans.items():
        scores = each.leader_utility, remarks.least(each), each.floor
        lead = "" if each is plan else _gain(plan.leader_utility, each.leader_utility, number)
        rows.append([name, *("unknown" if x is None else number(x) for x in scores), lead])
    return "\n".join([*aligned(rows), *filter(None, [wrapped(_safer(plans, result, number))])])


def _safer(plans: Mapping[str, Plan], result: Result, number: Number) -> list[str]:
    """One line, if the table shows that another plan has the higher floor."""
    floor = shown(result).floor
    if floor is None or result.goal.rival == BEST_FLOOR.rival:
        return []
    floors = {name: each.floor for name, each in plans.items() if each.floor is not None}
    safest = max(floors, key=floors.__getitem__)
    if number(floors[safest]) == number(floor):
        return []
    return [f"{safest} is safer if he buys to harm you. To plan for that, use --plan-for spiteful."]


def against_rivals(
    plans: Mapping[str, Against], run: Result | Evaluation, terms: Terms, number: Number
) -> str:
    """A row for each rival that was asked for. Nothing if there is none."""
    table = rivals_table(plans, run, number, lambda amount: budget(amount, terms))
    if not table.rows:
        return ""
    rows = [table.header, *table.rows]
    numbers = aligned([row[:-1] for row in rows])
    lines = [f"{line}   {row[-1]}".rstrip() for line, row in zip(numbers, rows, strict=True)]
    return "\n".join([*lines, *filter(None, [wrapped(table.notes)])])


def _bought(plan: Plan, terms: Terms) -> str:
    return priced(next(iter(plan.strategy)), terms, LEADER)


def _gain(ours: float, theirs: float, number: Number) -> str:
    amount = number(ours - theirs)
    share = f" ({ours / theirs - 1:+z.1%})" if theirs > 0 else ""
    return f"{'' if amount.startswith('-') else '+'}{amount}{share}"
