"""The mix with the largest floor: the most that she can be sure of, whatever he buys."""

from stackbudget.solvers import maximise
from stackbudget.solvers.problem import Bounded, Problem


def solve(problem: Problem, time_limit: float = 600) -> Bounded:
    """After `time_limit` seconds, return the best strategy so far with a proven bound."""
    return maximise.over_mixes(problem, problem.planned_rival("spiteful"), time_limit)
