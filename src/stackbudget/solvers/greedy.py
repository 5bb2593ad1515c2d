"""Greedy, the paper's baseline (section 7): reach the most customers, and ignore the follower."""

from stackbudget.game.coverage import greedy
from stackbudget.game.model import Strategy
from stackbudget.solvers.problem import Problem


def solve(problem: Problem) -> Strategy:
    return {greedy(problem.game.activation, problem.values, problem.choices, problem.alone): 1.0}
