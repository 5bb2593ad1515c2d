"""Greedy, the paper's baseline (section 7): reach the most customers, and ignore the follower."""

import numpy as np

from stackbudget.game.coverage import greedy
from stackbudget.game.model import Strategy
from stackbudget.solvers.problem import Problem


def solve(problem: Problem) -> Strategy:
    p = problem.game.activation
    return {greedy(p, np.ones(p.shape[1]), problem.matroid, p.sum(axis=1)): 1.0}
