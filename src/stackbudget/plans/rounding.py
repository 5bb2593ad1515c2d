"""The plan as people are shown it: in steps of 0.01%, and on the safe side of each tie.

An optimum lies where some harmful set of the follower is only just not his choice, and the nearest
point of the grid is often on the wrong side. Then a small integer program finds the best point
nearby at which he clearly would not take any such set that we have met.
"""

import itertools
import math
from contextlib import suppress

import numpy as np

from stackbudget.follower.reply import TIE, UnprovenError
from stackbudget.follower.rivals.base import Rival
from stackbudget.game.coverage import reach
from stackbudget.game.model import Floats, MediaSet, Strategy
from stackbudget.solvers.problem import Problem
from stackbudget.solvers.proof.linear import utilities

STEPS = 10_000
RADIUS = 50
"""No probability moves by more steps than this."""
ENOUGH = 0.9998
"""A point that keeps this share of the value ends the search."""
MOST_TRIES = 12


def rounded(problem: Problem, strategy: Strategy, rival: Rival) -> Strategy:
    """A mixture of the same sets on the grid, which keeps nearly its score against the rival."""
    at_one_budget = rival.at_one_budget()
    if len(strategy) > 1 and at_one_budget.tolerance is not None:
        plan = _safe_from_ties(problem, strategy, at_one_budget, at_one_budget.tolerance)
    else:
        plan = _on_grid(list(strategy), _nearest(_in_steps(strategy)))
    if problem.plan_for and rival.tolerance is None:
        plan = _best_neighbour(plan, rival, ENOUGH * rival.score(strategy))
    return plan


def _best_neighbour(plan: Strategy, rival: Rival, enough: float) -> Strategy:
    """Of a rival with no tolerance we know only his answers. So try moving one step at a time."""
    sets, steps = list(plan), np.round(_in_steps(plan))
    best, most, moves = plan, rival.score(plan), np.eye(len(plan))
    for gains, loses in itertools.permutations(moves, 2):
        if most >= enough:
            break
        with suppress(UnprovenError):
            if (score := rival.score(moved := _on_grid(sets, steps + gains - loses))) > most:
                best, most = moved, score
    return best


def _safe_from_ties(
    problem: Problem, strategy: Strategy, rival: Rival, tolerance: float
) -> Strategy:
    """For a rival who takes a set within `tolerance` of his best."""
    value = rival.score(strategy)
    sets, ideal = list(strategy), _in_steps(strategy)
    nearest = _nearest(ideal)
    steps: Floats | None = nearest
    best, most = _on_grid(sets, nearest), -math.inf
    met = [problem.reply(strategy).media]  # his best reply, and then each harmful one
    while steps is not None and len(met) <= MOST_TRIES:
        try:
            outcome = rival.harshest(plan := _on_grid(sets, steps))
        except UnprovenError:
            break
        if outcome.leader_utility > most * (1 + 1e-9):
            best, most = plan, outcome.leader_utility
        if most >= ENOUGH * value or outcome.media in met[1:]:
            break
        met.append(outcome.media)
        steps = _safest(*_tables(problem, sets, met), ideal, value, tolerance)
    return best


def _in_steps(strategy: Strategy) -> Floats:
    return np.asarray(STEPS * np.array(list(strategy.values())) / math.fsum(strategy.values()))


def _nearest(ideal: Floats) -> Floats:
    """Whole steps that add up to all, by the largest remainders."""
    steps = np.floor(ideal)
    steps[np.argsort(steps - ideal, kind="stable")[: round(STEPS - steps.sum())]] += 1
    return steps


def _on_grid(sets: list[MediaSet], steps: Floats) -> Strategy:
    return {
        media: count / STEPS for media, count in zip(sets, steps.tolist(), strict=True) if count
    }


def _tables(
    problem: Problem, sets: list[MediaSet], replies: list[MediaSet]
) -> tuple[Floats, Floats]:
    """f and g, his sets by hers."""
    sides = [utilities(problem, reply) for reply in replies]
    reached = (reach(problem.game.activation, media) for media in sets)
    f, g = np.array([[[side.at(a) for side in pair] for pair in sides] for a in reached]).T
    return f, g


def _safest(f: Floats, g: Floats, ideal: Floats, value: float, tolerance: float) -> Floats | None:
    """The point near `ideal` with the largest least f over the harmless rows, or None.

    Row 0 is his best reply, and must put the harmful rows outside the tolerance.
    """
    from stackbudget.solvers.proof.highs import best_integers  # few plans need HiGHS

    harmful = f @ ideal < ENOUGH * value * STEPS
    margin = 3 * TIE * max(1, g[0] @ ideal / STEPS)
    lead = (1 - tolerance) * g[0] - g[harmful] - margin
    lead /= np.abs(lead).max(axis=1, keepdims=True)
    lower, upper = np.maximum(np.ceil(ideal - RADIUS), 0), np.floor(ideal + RADIUS)
    return best_integers(f[~harmful] / value, lead, STEPS, lower, upper, ideal)
