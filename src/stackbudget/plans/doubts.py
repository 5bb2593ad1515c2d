"""Warnings about terms that are valid, but that may not give what the user meant."""

from decimal import Decimal

from stackbudget.errors import warn
from stackbudget.follower.reply import tie_window
from stackbudget.plans.result import ZERO, Plan
from stackbudget.plans.terms import FOLLOWER, Terms
from stackbudget.solvers.problem import Problem

NOTICEABLE = 1e-3
"""A margin for rounding that is more than this share of a utility gets a warning."""


def warn_of_budgets(problem: Problem, terms: Terms, is_planning: bool) -> None:
    """Of money that buys nothing, and of money that was given where a count is wanted."""
    media = problem.game.media
    his, counted = terms.follower_ends[1], "units" if terms.units else "media"
    if terms.costs is None:
        for_sale = sum(terms.units.values()) if terms.units else len(media)
        if _looks_like_money(largest := max(terms.leader_budget, his), for_sale):
            warn(
                f"a budget of {largest:,f} is far above the number of {counted}, {for_sale:,}, so "
                "it buys them all. If it is money, give their costs with --costs (costs= in Python)"
            )
        return
    for group in terms.groups:
        for_sale = sum(terms.units[u] if terms.units else 1 for u in group.media)
        if _looks_like_money(group.limit, for_sale):
            warn(
                f"group {group.name!r} has a limit of {group.limit:,}, far above its number of "
                f"{counted}, {for_sale:,}, so it limits nothing. A limit counts {counted}, "
                "not money"
            )
    if is_planning and not problem.leader_budget:
        cause = f"no medium that she may use fits her budget of {terms.leader_budget:,f}"
        warn(f"{cause}, so the plan is empty")
    if 0 < his < min(terms.cost([medium], FOLLOWER) for medium in media):
        warn(f"no medium fits the follower's budget of {his:,f}, so his reply is empty")


def _looks_like_money(count: Decimal | int, for_sale: int) -> bool:
    return count >= 100 + 5 * for_sale


def warn_of_precision(problem: Problem, terms: Terms, plan: Plan, proof_margin: float) -> None:
    """Of a utility so small that the tie window, or a proof's margin, could change it."""
    margins = {
        "the window within which his replies count as tied": tie_window(plan.follower_utility),
        "the margin of the proof": proof_margin,
    }
    name = max(margins, key=margins.__getitem__)
    zero = ZERO * problem.most_reach
    utilities = [u for u in (plan.leader_utility, plan.worst_utility) if u is not None and u > zero]
    if not utilities or margins[name] <= NOTICEABLE * min(utilities):
        return
    if max(plan.follower_utility, problem.most_reach) < 1:
        cause = "All utilities are far under 1: give values in a smaller unit"
    elif terms.values and len(set(terms.values.values())) > 1:
        largest = max(terms.values, key=terms.values.__getitem__)
        cause = (
            f"The values differ too much in size: customer {largest!r} is worth "
            f"{terms.values[largest]:.3g}. Leave that customer out, or cap the value"
        )
    else:
        cause = "She keeps almost nothing of what the media can win"
    warn(
        f"the result may be wrong: {name}, {margins[name]:.3g}, is over {NOTICEABLE:.1%} of "
        f"her utility of {min(utilities):.3g}. {cause}"
    )
