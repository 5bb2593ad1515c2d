"""The LP of section 6.1 for any graph, with its rows and columns generated on demand.

All follower sets y share one model, whose costs alone depend on y:

    max  f(x, y) + M (g(x, y) − z)   such that   g(x, y') ≤ z for each rival y' so far.

It is always feasible, and once the penalty M is large enough its optimum is that of LP (5). Its
duals mix the rivals into ȳ. Whatever HiGHS returned, the largest f + M (g(·, y) − g(·, ȳ)) over
the leader's sets bounds her utility with y, and this is the bound that we prove.
"""

from typing import NamedTuple

import numpy as np

from stackbudget.game.coverage import padded, reach, union
from stackbudget.game.matrices import dense, inner, stack
from stackbudget.game.model import Floats, MediaSet
from stackbudget.search.branching import SetSearch
from stackbudget.search.local import climb
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers.equilibrium.highs import SIZE, LinearProgram, UnsolvedError
from stackbudget.solvers.equilibrium.outer import Incumbent

BATCH = 8
QUICK_WORK = 5e6
FIRST_PENALTY = 2.0
LAST_PENALTY = 1e12


class Linear(NamedTuple):
    """constant + Σ_v weights_v P_v(x)."""

    constant: float
    weights: Floats


class Solution(NamedTuple):
    value: float
    shares: Floats
    active: Floats
    most: float
    """z: the follower's utility with the best rival so far."""
    rival: Linear
    """g(·, ȳ)."""


class ColumnPrograms:
    def __init__(self, incumbent: Incumbent, deadline: float) -> None:
        self.incumbent, self.deadline = incumbent, deadline
        self.game, self.follower = incumbent.problem.game, incumbent.problem.follower
        self.leader = SetSearch(self.game.activation, incumbent.problem.matroid)
        self.unit = incumbent.scale / SIZE
        self.lp = LinearProgram(deadline)
        self.lp.add_columns(np.array([-np.inf]), np.array([np.inf]), np.zeros((1, 0)))  # z
        self.lp.add_rows(np.ones(1), np.ones(1), np.zeros((1, 1)))  # Σ x = 1
        self.columns: list[MediaSet] = []
        self.rivals: list[MediaSet] = []
        self.reached = self.leader.matrix[:0]
        self.shifts = self.leader.matrix[:0]
        self.alone = np.zeros(0)
        first = incumbent.problem.reply(incumbent.strategy)
        self.offset = first.follower_utility  # taken from every g, to keep the rows small
        self._add_rivals([first.media])
        self._add_columns([incumbent.start])

    def zero_sum(self) -> float:
        total = Linear(0.0, np.ones(len(self.game.customers)))
        for _ in range(200):
            solution = self._solve(total, 1.0)
            if self._separate(solution):
                continue
            dual = _penalised(total, solution.rival, -1)
            if not self._add_columns(self._guess(dual, solution, 1e-4 * self.incumbent.scale)):
                break
        self._offer(solution)
        self.minimax = solution.rival
        dual = _penalised(total, solution.rival, -1)
        return self._prove(dual, solution.value + 1e-3 * self.incumbent.scale, 10 * QUICK_WORK)[0]

    def screen(self, replies: list[MediaSet], penalty: float) -> Floats:
        fresh, taken = map(dense, self.follower.reach(padded(replies)))
        lead = fresh.sum(axis=1) - self.minimax.constant
        weights = 1 - taken + penalty * (taken - fresh - self.minimax.weights)
        return np.asarray(self.leader.rough_bounds(weights) + penalty * lead)

    def bound(self, reply: MediaSet, effort: int) -> float:
        incumbent = self.incumbent
        fresh, taken = reach(self.game.activation, reply), reach(self.game.recapture, reply)
        leader, follower = Linear(0.0, 1 - taken), Linear(float(fresh.sum()), taken - fresh)
        penalty = FIRST_PENALTY
        while penalty <= LAST_PENALTY:
            objective = _penalised(leader, follower, penalty)
            solution = self._solve(objective, penalty)
            if solution.value > incumbent.target - incumbent.gap / 2:
                if self._separate(solution):
                    continue
                self._offer(solution)
                if solution.value > incumbent.target - incumbent.gap / 2:
                    penalty *= 4  # the LP still pays the penalty rather than make y the reply
                    continue
            margin = _penalised(follower, solution.rival, -1)
            rounding = 1e-14 * (incumbent.scale + follower.constant)
            dual = _penalised(leader, margin._replace(constant=margin.constant + rounding), penalty)
            bound = dual.constant + float(self.leader.rough_bounds(dual.weights[None])[0])
            if bound <= incumbent.target:
                return bound
            if self._add_columns(self._guess(dual, solution, incumbent.gap / 4)):
                continue
            bound, better = self._prove(dual, incumbent.target, QUICK_WORK * 8**effort)
            if not self._add_columns(better):
                return bound
        raise UnsolvedError("rounding hides whether this set can be a best response")

    def _solve(self, objective: Linear, penalty: float) -> Solution:
        costs = self.reached @ objective.weights + objective.constant - penalty * self.offset
        divisor = max(1, penalty / 64)
        solved = self.lp.maximise(np.concatenate([[-penalty], costs / self.unit]) / divisor)
        if solved is None:
            raise UnsolvedError("HiGHS found no point in an LP that has one")
        shares = np.where(solved[0][1:] > 1e-14, solved[0][1:], 0)
        shares /= shares.sum()
        duals = np.maximum(solved[1][1:], 0)
        duals /= duals.sum()
        active = shares @ self.reached
        most = float((self.alone + self.shifts @ active).max())
        value = objective.constant + float(objective.weights @ active) - penalty * most
        rival = Linear(float(duals @ self.alone), duals @ self.shifts)
        return Solution(value, shares, active, most, rival)

    def _separate(self, solution: Solution) -> bool:
        """Add the follower sets that beat every rival so far. False if there are none."""
        found = Shortlist(floor=solution.most * (1 + 1e-13), keep=BATCH)
        self.follower.search(solution.active, found, self.deadline)
        return self._add_rivals(list(found.values))

    def _offer(self, solution: Solution) -> None:
        used = np.flatnonzero(solution.shares)
        self.incumbent.offer({self.columns[i]: float(solution.shares[i]) for i in used})

    def _guess(self, dual: Linear, solution: Solution, gain: float) -> list[MediaSet]:
        """Some sets that would raise the LP's value."""
        found = Shortlist(floor=solution.value + gain - dual.constant, keep=BATCH)
        if self.leader.table is not None:
            self.leader.run(dual.weights, found)
        else:
            starts = [self.columns[i] for i in np.argsort(-solution.shares)[:2]]
            climb(self.leader, dual.weights, starts, found)
        return list(found.values)

    def _prove(self, dual: Linear, target: float, work: float) -> tuple[float, list[MediaSet]]:
        """A bound on `dual` over all the leader's sets, and some that reach `target`."""
        found = Shortlist(floor=target - dual.constant, keep=BATCH)
        rest = self.leader.run(
            dual.weights, found, work=work, deadline=self.deadline, stop_at_first=True
        )
        return max(target, dual.constant + max(rest, found.best)), list(found.values)

    def _add_columns(self, sets: list[MediaSet]) -> bool:
        if sets := [media for media in sets if media not in self.columns]:
            reached = union(self.leader.matrix, padded(sets))
            entries = (self.alone - self.offset + inner(reached, self.shifts)) / self.unit
            ones = np.ones(len(sets))
            self.lp.add_columns(0 * ones, np.inf * ones, np.column_stack([ones, entries]))
            self.columns += sets
            self.reached = stack([self.reached, reached])
        return bool(sets)

    def _add_rivals(self, sets: list[MediaSet]) -> bool:
        if sets := [media for media in sets if media not in self.rivals]:
            fresh, taken = self.follower.reach(padded(sets))
            alone, shifts = fresh.sum(axis=1), taken - fresh
            entries = ((alone - self.offset)[:, None] + inner(shifts, self.reached)) / self.unit
            ones = np.ones(len(sets))
            self.lp.add_rows(-np.inf * ones, 0 * ones, np.column_stack([-ones, entries]))
            self.rivals += sets
            self.alone = np.concatenate([self.alone, alone])
            self.shifts = stack([self.shifts, shifts])
        return bool(sets)


def _penalised(first: Linear, second: Linear, factor: float) -> Linear:
    return Linear(
        first.constant + factor * second.constant, first.weights + factor * second.weights
    )
