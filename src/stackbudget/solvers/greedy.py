"""Greedy, the paper's baseline (section 7): reach the most customers, and ignore the follower."""

import numpy as np

from stackbudget.game.coverage import greedy
from stackbudget.game.model import Strategy
from stackbudget.solvers.problem import Problem


def solve(problem: Problem) -> Strategy:
    game = problem.game
    return {greedy(game.activation, np.ones(len(game.customers)), problem.matroid): 1.0}
