"""The strong Stackelberg equilibrium of any game, with a proof or a bound."""

from stackbudget.follower.rivals.best import BestReply
from stackbudget.game.choices import GroupLimits
from stackbudget.solvers import maximise
from stackbudget.solvers.problem import Bounded, Problem
from stackbudget.solvers.proof.columns import ColumnPrograms
from stackbudget.solvers.proof.marginals import ReducedPrograms, shared_customer


def solve(problem: Problem, time_limit: float = 600) -> Bounded:
    """After `time_limit` seconds, return the best strategy so far with a proven upper bound."""
    # Costs and a user's matroid give no inequalities on marginals, so their sets come as columns.
    priced = problem.choices.priced or problem.follower_choices.priced
    tested = not isinstance(problem.choices.matroid, GroupLimits | None)
    reducible = not priced and not tested and shared_customer(problem.game) is None
    programs = ReducedPrograms if reducible else ColumnPrograms
    return maximise.over_replies(problem, BestReply(problem), programs, time_limit)
