"""Whether a plan may be called optimal: an algorithm's claim, held against the plan's own score."""

from stackbudget.errors import warn
from stackbudget.follower.reply import ROUNDING_OF_G
from stackbudget.plans.result import Status
from stackbudget.solvers.problem import Bounded, Problem

PROVEN = 1e-9
"""A strategy is optimal when its score is this near a proven bound, as a share of the most that
her budget could reach if no media overlapped."""


def proof_margin(problem: Problem, follower_utility: float) -> float:
    """How far under a bound a score may be, and still meet it. This is for rounding."""
    return PROVEN * problem.most_reach + 4 * ROUNDING_OF_G * follower_utility


def judged(
    name: str, claim: Bounded | None, value: float, margin: float, window: float
) -> tuple[Status, float | None]:
    """The status and the bound to report for a plan of this `value`.

    It meets a bound that is within `margin`. It may beat one by that and the tie `window`, and by
    no more.
    """
    if claim is None:
        return "heuristic", None
    bound, unproven = float(claim.upper_bound), claim.stop or "heuristic"
    if claim.is_refuted or not bound >= value - margin - window:
        warn(
            f"{name} claims that no plan keeps more than {bound:.9g}, but its own plan keeps "
            f"{value:.9g}. The plan stands, and the claim is dropped"
        )
        return unproven, None
    return "optimal" if bound <= value + margin else unproven, max(bound, value)
