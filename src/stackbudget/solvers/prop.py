"""Prop., the paper's heuristic (section 5.2, Algorithm 1)."""

import logging
from collections import Counter

import numpy as np

from stackbudget.errors import InputError
from stackbudget.follower.lookahead import Lookahead
from stackbudget.game.coverage import ROUNDING, first_best, reach
from stackbudget.game.model import MediaSet, Strategy
from stackbudget.solvers.problem import Problem


def solve(problem: Problem, rounds: int = 10, stop: str = "partial") -> Strategy:
    """Add one greedy set a round to a uniform mixture, and return the best mixture met.

    Line 7 keeps a medium unless it scores less than the last round's mixture (`stop="printed"`),
    or less than the round in progress does without it (`"partial"`).
    """
    if stop not in ("partial", "printed"):
        raise InputError(f"prop's stop must be 'partial' or 'printed', not {stop!r}")
    if not isinstance(rounds, int) or rounds < 1:
        raise InputError(f"prop's rounds must be a whole number from 1, not {rounds!r}")
    p = problem.game.activation
    lookahead = Lookahead(problem.game, problem.follower)
    sets: list[MediaSet] = []
    total = np.zeros(p.shape[1])  # the sum of the sets' activation vectors
    last = best = 0.0
    best_sets: list[MediaSet] = [()]
    for i in range(1, rounds + 1):
        logging.getLogger(__name__).info("round %d of %d, best %.4f", i, rounds, best)
        chosen: MediaSet = ()
        reached = np.zeros_like(total)
        value = problem.follower.reply(total / i).leader_utility
        free = np.arange(p.shape[0])
        while len(free := problem.matroid.additions(chosen, free)):
            values = lookahead.values((total + reached) / i, (1 - reached) / i, free)
            pick = first_best(values)
            if _below(values[pick], value if stop == "partial" else last):
                break
            chosen, value = (*chosen, int(free[pick])), float(values[pick])
            reached = reach(p, chosen)
        sets.append(tuple(sorted(chosen)))
        total += reached
        last = value
        if _below(best, value):
            best, best_sets = value, sets.copy()
    return {media: count / len(best_sets) for media, count in Counter(best_sets).items()}


def _below(value: float, other: float) -> bool:
    """Less by more than rounding: a round that repeats a set meets exact equality."""
    return value < other - ROUNDING * max(other, 1e-3)
