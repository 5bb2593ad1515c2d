"""What the terminal, the figure and the page all say of one plan."""

from collections.abc import Callable

from stackbudget.follower.rivals.names import RivalName, usual_rival
from stackbudget.plans.result import SAME, Evaluation, Plan, Result, shown
from stackbudget.report.shared.words import decimals, money, share
from stackbudget.solvers.registry import BEST_FLOOR, OPTIMUM, Goal, lookup

MADE_UP = "Made-up example: these numbers describe no real market."
GREEDY = "Greedy is a rule of thumb that ignores the rival."

KEPT = 0.999
"""A rounded plan with this share of the value has kept it."""
WELL_BELOW = 0.98

Number = Callable[[float], str]


def numbers(plan: Plan) -> Number:
    """How to write this plan's utilities: with two decimals, or more to show three digits."""
    return f"{{:,.{max(2, decimals(plan.leader_utility, 3))}f}}".format


def other_rival(result: Result) -> RivalName | None:
    """The rival that the plan is made for, unless that is his best reply. His score leads."""
    if result.goal.rival == OPTIMUM.rival:
        return None
    return result.made_for or usual_rival(result.goal.rival, result.tolerance or 0)


def is_made_for_the_middle(result: Result) -> bool:
    """Whether his budget is a range, of which the algorithm saw the middle alone."""
    rival = result.made_for
    if rival and lookup(result.algorithm).takes_any_rival:
        return bool(result.follower_range) and rival.entry.in_a_range == "middle"
    return bool(result.follower_range) and result.objective_bound is None


def goal(result: Result) -> Goal:
    """The goal to put in words. One for a rival with a number is not the usual one of his kind."""
    rival = result.made_for
    return result.goal._replace(rival=rival.name) if rival and rival.entry.setting else result.goal


def when(result: Result, he: str = "he") -> str:
    """What follows a figure of `result.objective`, to say against whom it holds."""
    rival = other_rival(result)
    return f" if {he} {rival.words}" if rival else ""


def no_floor(plan: Plan | Evaluation) -> str:
    """Why a plan has no floor."""
    if BEST_FLOOR.rival in plan.against:
        return "he has too many sets to prove it"
    return f"add --against {BEST_FLOOR.rival} to try harder"


def chance(result: Result, probability: float) -> str:
    """A probability of the shown plan, with all its digits: its value may rest on the last."""
    short = f"{probability:.2%}"
    is_round = result.rounded or abs(1e4 * probability - round(1e4 * probability)) < 1e-11
    return short if is_round else f"{100 * probability!r}%"


def mistake(tolerance: float | None) -> str:
    """What the rival does in the worst case, to follow "if he"."""
    return (
        f"settles for winning up to {share(tolerance)} less"
        if tolerance
        else "breaks ties the worst way"
    )


def least(plan: Plan | Evaluation) -> float | None:
    """The least that she keeps over a range. Without one, her worst case if that is known."""
    return plan.lowest["leader_utility"] if plan.lowest else plan.worst_utility


def where_least(plan: Plan | Evaluation, high: float, in_money: bool) -> str:
    """His budgets at which she keeps least, in a range up to `high`."""
    assert plan.replies and plan.lowest
    replies, lowest = plan.replies, plan.lowest["leader_utility"]
    if in_money and plan.lowest["budget"] == high:
        return f"{money(high)}, the very top of the range"
    ends = [*(part["from"] for part in replies[1:]), high if in_money else high + 1]
    stretches: list[list[float]] = []
    for part, end in zip(replies, ends, strict=True):
        if part["leader_utility"] <= SAME * lowest:
            if not stretches or stretches[-1][1] != part["from"]:
                stretches.append([part["from"], end])
            stretches[-1][1] = end
    if in_money:
        words = [f"from {money(start)} to just under {money(end)}" for start, end in stretches]
    else:
        words = [" to ".join(dict.fromkeys([money(a), money(b - 1)])) for a, b in stretches]
    return ", or ".join(words)


def doubts(result: Result, number: Number) -> list[str]:
    """Where rounding lost value, and where the value rests on a tie."""
    plan, sentences = shown(result), []
    before, after = result.objective(result), result.objective(plan)
    if before is not None and after is not None and after < KEPT * before:
        sentences.append(
            f"No nearby mix of these sets in steps of 0.01% keeps the {number(before)} of the "
            "unrounded plan, which --json prints."
        )
    if plan.at_harsh_ties is not None and plan.relies_on_tie and not other_rival(result):
        sentences.append(
            "This value rests on a tie, and no nearby mix of these sets avoids that: another "
            f"reply is just as good for the rival, and leaves {number(plan.at_harsh_ties)}"
            f"{' on average over his range' * bool(plan.replies)}."
        )
    return sentences


def is_fragile(result: Result) -> bool:
    """Whether the worst case is so far below the utility that `robust` is worth a try."""
    plan = shown(result)
    if other_rival(result) or plan.worst_utility is None:
        return False
    return plan.worst_utility < WELL_BELOW * plan.leader_utility
