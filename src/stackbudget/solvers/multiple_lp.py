"""The multiple LP formulation (section 6.1), as printed: the reference for the other methods."""

import numpy as np
from scipy.optimize import linprog

from stackbudget.errors import InputError
from stackbudget.game.coverage import padded, union
from stackbudget.game.matrices import dense
from stackbudget.game.matroid import Matroid, count_sets, feasible_sets
from stackbudget.game.model import MediaSet, Strategy
from stackbudget.solvers.problem import Bounded, Problem

MOST_LP_ENTRIES = 500_000_000
"""Over all the LPs: leader sets × follower sets²."""
MOST_TABLE_ENTRIES = 30_000_000
"""Sets × customers."""

_SOLVED, _INFEASIBLE = 0, 2
_TOLERANCES = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


def solve(problem: Problem) -> Bounded:
    """For each follower set y, the best mixture of leader sets to which y is a best response."""
    _check_size(problem)
    game = problem.game
    leader_sets = _sets(problem.matroid)
    follower_sets = padded(_sets(Matroid(len(game.media), problem.follower_budget)))
    active = dense(union(game.activation, padded(leader_sets)))
    fresh = dense(union(game.activation, follower_sets))
    taken = dense(union(game.recapture, follower_sets))
    f = (1 - taken) @ active.T
    g = taken @ active.T + fresh @ (1 - active).T
    f_unit, g_unit = (f.max() or 1) / 100, (g.max() or 1) / 100  # the tolerances are absolute

    best: Strategy = {(): 1.0}
    best_score = bound = 0.0
    for y in range(len(follower_sets)):
        lp = linprog(
            -f[y] / f_unit,
            A_ub=(g - g[y]) / g_unit,
            b_ub=np.zeros(len(g)),
            A_eq=np.ones((1, len(leader_sets))),
            b_eq=[1],
            method="highs-ds",
            options=_TOLERANCES,
        )
        if lp.status == _INFEASIBLE:
            continue
        # An LP that fails proves nothing, so all that y could give stays in the bound.
        value = f[y] @ lp.x if lp.status == _SOLVED else f[y].max()
        bound = max(bound, value)
        if lp.status == _SOLVED and value > best_score:
            strategy = {leader_sets[z]: lp.x[z] for z in np.flatnonzero(lp.x > 1e-14)}
            if (score := problem.value(strategy)) > best_score:
                best, best_score = strategy, score
    return Bounded(best, bound)


def _sets(matroid: Matroid) -> list[MediaSet]:
    return [tuple(media) for level in feasible_sets(matroid) for media in level.tolist()]


def _check_size(problem: Problem) -> None:
    size, customers = problem.game.activation.shape
    leader, follower = (
        count_sets(size, k) for k in (problem.leader_budget, problem.follower_budget)
    )
    if (
        leader * follower**2 > MOST_LP_ENTRIES
        or (leader + follower) * max(size, customers) > MOST_TABLE_ENTRIES
    ):
        raise InputError(
            f"multiple-lp lists every set of both players, which is too much for {size} media, "
            f"{customers} customers and the budgets ({problem.leader_budget}, "
            f"{problem.follower_budget}). Use exact, which finds the same optimum"
        )
