"""A trivial baseline: one set of media, taken in a random order for as long as she may."""

import numpy as np

from stackbudget.game.model import Strategy
from stackbudget.solvers.problem import Problem


def solve(problem: Problem) -> Strategy:
    """A medium's units come one after another."""
    medium_of_row = np.cumsum(~problem.choices.is_copy) - 1
    turns = np.argsort(problem.rng.permutation(medium_of_row[-1] + 1))
    return {problem.choices.allowed_part(np.argsort(turns[medium_of_row], kind="stable")): 1.0}
