"""The strong Stackelberg equilibrium of any game, with a proof or a bound."""

from stackbudget.solvers.equilibrium.columns import ColumnPrograms
from stackbudget.solvers.equilibrium.marginals import ReducedPrograms, shared_customer
from stackbudget.solvers.equilibrium.outer import search
from stackbudget.solvers.problem import Bounded, Problem


def solve(problem: Problem, time_limit: float = 600) -> Bounded:
    """After `time_limit` seconds, return the best strategy so far with a proven upper bound."""
    # A user's matroid gives no inequalities to write down, so its sets come as columns.
    reducible = problem.matroid.kind != "custom" and shared_customer(problem.game) is None
    return search(problem, ReducedPrograms if reducible else ColumnPrograms, time_limit)
