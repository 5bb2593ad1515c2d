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
from stackbudget.game.matrices import blocks
from stackbudget.game.model import Floats, MediaSet, Strategy
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers import greedy
from stackbudget.solvers.equilibrium.highs import OutOfTime, UnsolvedError
from stackbudget.solvers.problem import Bounded, Problem

GAP = 2e-10
"""A follower set is closed once its bound is within GAP × Greedy's reach of the best score."""

SCREEN_PENALTIES = 16, 2, 1
FIRST_TIER = 256
MOST_FOLLOWER_SETS = 2**20
MOST_EFFORT = 12

Entry = tuple[float, int, MediaSet]
"""In a heap: minus a follower set's bound, the effort to spend next, and the set."""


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

    def screen(self, replies: list[MediaSet], penalty: float) -> Floats:
        """On her utility with each reply y: max f + penalty × (g(·, y) − g(·, ȳ)), ȳ minimax."""

    def bound(self, reply: MediaSet, effort: int) -> float:
        """On her utility with one reply. With enough effort, from 0 up, at most the target."""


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
        self.queued: list[Entry] = []
        """Listed sets that wait for their first LP."""
        self.open: list[Entry] = []
        """Sets that need more effort."""
        self.settled = -math.inf

    def upper_bound(self) -> float:
        return max(self.unlisted, self.settled, _top(self.queued), _top(self.open))

    def run(self, programs: Programs) -> None:
        zero_sum = programs.zero_sum()
        alone = np.zeros(len(self.incumbent.problem.game.customers))
        most = self.incumbent.problem.follower.reply(alone)
        self.unlisted = min(self.unlisted, zero_sum + most.follower_utility + self.incumbent.gap)
        tier = FIRST_TIER
        while True:
            target = self.incumbent.target
            logging.getLogger(__name__).info("best %.4f, bound %.4f", target, self.upper_bound())
            hardest = max(_top(self.open), target)
            if _top(self.queued) > target:  # first, as a better incumbent spares other work
                self._visit(programs, self.queued)
            elif self.unlisted > hardest and tier <= MOST_FOLLOWER_SETS:
                self._list(programs, zero_sum, tier)
                tier *= 8
            elif hardest > target:
                self._visit(programs, self.open)
            else:
                return

    def _list(self, programs: Programs, zero_sum: float, tier: int) -> None:
        incumbent, game = self.incumbent, self.incumbent.problem.game
        found = Shortlist(floor=incumbent.value - zero_sum, keep=tier)
        nobody = np.zeros(len(game.customers))
        complete = incumbent.problem.follower.search(nobody, found, self.deadline)
        fresh = [reply for reply in found.values if reply not in self.listed]
        for block in blocks(len(fresh), max(game.activation.shape), 2**17):
            if time.perf_counter() > self.deadline:
                raise OutOfTime
            replies = fresh[block]
            bounds = np.minimum([zero_sum + found.values[y] for y in replies], self.unlisted)
            if complete:  # the list is in falling order
                self.unlisted = float(bounds[0])
            for penalty in SCREEN_PENALTIES:
                if len(live := np.flatnonzero(bounds > incumbent.target)):
                    screened = programs.screen([replies[i] for i in live], penalty)
                    bounds[live] = np.minimum(bounds[live], screened)
            for reply, bound in zip(replies, bounds.tolist(), strict=True):
                if bound > incumbent.target:
                    heapq.heappush(self.queued, (-bound, 0, reply))
                else:
                    self.settled = max(self.settled, bound)
        self.listed.update(fresh)
        if complete:
            self.unlisted = min(self.unlisted, zero_sum + found.floor)
        elif time.perf_counter() > self.deadline:
            raise OutOfTime

    def _visit(self, programs: Programs, heap: list[Entry]) -> None:
        old, effort, reply = heap[0]
        try:
            bound = min(-old, programs.bound(reply, effort))
        except UnsolvedError:  # the set keeps its bound, so the result is not called optimal
            bound, effort = -old, MOST_EFFORT
        heapq.heappop(heap)
        if effort < MOST_EFFORT:
            heapq.heappush(self.open, (-bound, effort + 1, reply))
        else:
            self.settled = max(self.settled, bound)


def _top(heap: list[Entry]) -> float:
    return -heap[0][0] if heap else -math.inf
