"""The outer search of the exact methods: one LP per follower set, for as few sets as possible.

When y answers x, f(x, y) = Φ(x, y) + Σ_v (1 − P_v(x)) P_v(y), and Φ(x, y) is at most the value
of the zero-sum game of section 5.1. So only sets that reach many customers alone can beat the
best strategy so far, and they are listed in that order, a tier at a time.
"""

import heapq
import logging
import math
import time
from collections.abc import Callable
from typing import Protocol

import numpy as np

from stackbudget.errors import InputError
from stackbudget.game.coverage import reach
from stackbudget.game.model import Floats, MediaSet, Strategy
from stackbudget.game.shortlist import Shortlist
from stackbudget.solvers import greedy
from stackbudget.solvers.highs import OutOfTime, UnsolvedError
from stackbudget.solvers.problem import Bounded, Problem

GAP = 2e-10
"""A follower set is closed once its bound is within GAP × Greedy's reach of the best score."""

FIRST_TIER = 256
MOST_FOLLOWER_SETS = 2**20


class Incumbent:
    """The best strategy so far, by the evaluator's score. It starts as Greedy's."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.strategy = greedy.solve(problem)
        self.value = problem.value(self.strategy)
        (self.start,) = self.strategy
        self.scale = float(reach(problem.game.activation, self.start).sum())
        self.gap = GAP * self.scale

    @property
    def target(self) -> float:
        """What a follower set must be able to give, to be worth more work."""
        return self.value + self.gap

    def offer(self, strategy: Strategy) -> None:
        value = self.problem.value(strategy)
        if value > self.value + self.gap / 16:
            self.strategy, self.value = strategy, value


class Programs(Protocol):
    """The LPs. Each method may improve the incumbent, and returns proven upper bounds."""

    def zero_sum(self) -> float:
        """On max_x min_y Φ(x, y)."""

    def screen(self, replies: list[MediaSet]) -> Floats:
        """On the leader's utility with each reply, cheaply."""

    def bound(self, reply: MediaSet, thorough: bool) -> float:
        """On her utility with one reply. If `thorough`, at most the target, barring rounding."""


def search(
    problem: Problem, programs: Callable[[Incumbent, float], Programs], time_limit: float
) -> Bounded:
    if not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {time_limit!r}")
    deadline = time.perf_counter() + time_limit
    incumbent = Incumbent(problem)
    if incumbent.scale == 0:
        return Bounded(incumbent.strategy, 0.0)
    state = _Search(incumbent, deadline)
    try:
        state.run(programs(incumbent, deadline))
    except OutOfTime:
        return Bounded(incumbent.strategy, state.upper_bound(), timed_out=True)
    except UnsolvedError:
        pass  # the bound so far stands, and decides whether the result is called optimal
    return Bounded(incumbent.strategy, state.upper_bound())


class _Search:
    def __init__(self, incumbent: Incumbent, deadline: float) -> None:
        self.incumbent, self.deadline = incumbent, deadline
        # Greedy reaches half of what any set can over any matroid, and 1 − 1/e over the uniform.
        uniform = incumbent.problem.matroid.kind == "uniform"
        self.unlisted = incumbent.scale / (1 - 1 / math.e if uniform else 0.5)
        self.listed: set[MediaSet] = set()
        self.open: list[tuple[float, bool, MediaSet]] = []
        """A heap of (−bound, whether the set has had its quick visit, set)."""
        self.settled = -math.inf

    def upper_bound(self) -> float:
        return max(self.unlisted, self.settled, -self.open[0][0] if self.open else -math.inf)

    def run(self, programs: Programs) -> None:
        zero_sum = programs.zero_sum()
        alone = np.zeros(len(self.incumbent.problem.game.customers))
        most = self.incumbent.problem.follower.reply(alone)
        self.unlisted = min(self.unlisted, zero_sum + most.follower_utility + self.incumbent.gap)
        tier = FIRST_TIER
        while True:
            target = self.incumbent.target
            logging.getLogger(__name__).info("best %.4f, bound %.4f", target, self.upper_bound())
            best = -self.open[0][0] if self.open else -math.inf
            # Quick visits go first: a better incumbent shortens the next tier.
            quick = best > target and not self.open[0][1]
            if self.unlisted > max(best, target) and tier <= MOST_FOLLOWER_SETS and not quick:
                self._list(programs, zero_sum, tier)
                tier *= 8
            elif best > target:
                self._visit(programs)
            else:
                return

    def _list(self, programs: Programs, zero_sum: float, tier: int) -> None:
        incumbent = self.incumbent
        found = Shortlist(floor=incumbent.value - zero_sum, keep=tier)
        nobody = np.zeros(len(incumbent.problem.game.customers))
        complete = incumbent.problem.follower.search(nobody, found, self.deadline)
        if time.perf_counter() > self.deadline:
            raise OutOfTime
        replies = [reply for reply in found.values if reply not in self.listed]
        for reply, bound in zip(replies, programs.screen(replies).tolist(), strict=True):
            bound = min(bound, zero_sum + found.values[reply], self.unlisted)
            heapq.heappush(self.open, (-bound, False, reply))
        self.listed.update(replies)
        if complete:
            self.unlisted = min(self.unlisted, zero_sum + found.floor)

    def _visit(self, programs: Programs) -> None:
        old, visited, reply = self.open[0]
        try:
            bound = min(-old, programs.bound(reply, thorough=visited))
        except UnsolvedError:  # the set keeps its bound, so the result is not called optimal
            bound, visited = -old, True
        heapq.heappop(self.open)
        if visited:
            self.settled = max(self.settled, bound)
        else:
            heapq.heappush(self.open, (-bound, True, reply))
