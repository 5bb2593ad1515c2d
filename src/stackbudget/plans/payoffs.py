"""A game as two matrices, which is the form that other libraries of game theory take."""

import math
from typing import NamedTuple

import numpy as np

from stackbudget.errors import InputError
from stackbudget.game.choices import Choices
from stackbudget.game.coverage import table_of, union, unpadded
from stackbudget.game.matrices import blocks
from stackbudget.game.model import Floats, Game, Ints
from stackbudget.plans.posing import pose
from stackbudget.plans.terms import Ids, Terms
from stackbudget.solvers.problem import Problem

MOST_ENTRIES = 50_000_000
"""In each matrix. The two then take 800 MB."""
MOST_LISTED = 100_000_000
"""In a player's list of sets: their number times the media of the largest."""


class Payoffs(NamedTuple):
    """Both players' utilities, with a row for each set of hers and a column for each of his.

    Attributes:
        leader, follower: The paper's f and g.
        leader_sets, follower_sets: The sets, as tuples of ids. Smaller ones come first.
    """

    leader: Floats
    follower: Floats
    leader_sets: tuple[Ids, ...]
    follower_sets: tuple[Ids, ...]


def tabulate(game: Game, terms: Terms) -> Payoffs:
    """The utilities of every pair of sets that the terms allow."""
    if terms.follower_range:
        raise InputError(
            "a range has no one table of payoffs. Give a single budget", term="follower_budget"
        )
    problem = pose(game, terms)
    _check_size(problem.choices, problem.follower_choices)
    hers, his = (table_of(side.levels()) for side in (problem.choices, problem.follower_choices))
    ids = (tuple(problem.game.ids(unpadded(media)) for media in sets) for sets in (hers, his))
    return Payoffs(*_matrices(problem, hers, his), *ids)


def _check_size(hers: Choices, his: Choices) -> None:
    # With costs, counting takes as long as listing. So the player with fewer sets is counted first.
    cap = math.isqrt(MOST_ENTRIES) + 1
    fewer, more = sorted((hers, his), key=lambda choices: choices.count(cap))
    if (count := fewer.count(cap)) == cap or not more.at_most(MOST_ENTRIES // count):
        raise InputError(
            f"payoffs lists every pair of sets, and these budgets make over {MOST_ENTRIES:,} "
            "pairs. Lower a budget or the number of media, or use solve, which needs no such list"
        )
    for choices in hers, his:
        if not choices.at_most(most := MOST_LISTED // max(1, choices.rank)):
            raise InputError(
                f"payoffs lists every set, and a budget makes over {most:,} sets of up to "
                f"{choices.rank} media or units, which would not fit in memory. Lower that budget, "
                "take larger units, or use solve, which needs no such list"
            )


def _matrices(problem: Problem, hers: Ints, his: Ints) -> tuple[Floats, Floats]:
    """f and g. They are filled block by block, so that nothing has the size sets × customers."""
    f, g = np.empty((len(hers), len(his))), np.empty((len(hers), len(his)))
    customers = len(problem.values)
    for columns in blocks(len(his), customers):
        against = problem.follower.utilities(his[columns])
        for rows in blocks(len(hers), max(customers, len(his[columns]))):
            f[rows, columns], g[rows, columns] = against.at(
                union(problem.leader.matrix, hers[rows])
            )
    return f, np.maximum(g, 0, out=g)  # rounding can put a g of 0 just under it
