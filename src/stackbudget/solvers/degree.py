"""A trivial baseline: the media that reach the most customers, whatever the chances."""

import numpy as np

from stackbudget.game.model import Strategy
from stackbudget.solvers.problem import Problem


def solve(problem: Problem) -> Strategy:
    """A tie goes by the order of the media."""
    degrees = np.diff(problem.game.activation.indptr)
    return {problem.choices.allowed_part(np.argsort(-degrees, kind="stable")): 1.0}
