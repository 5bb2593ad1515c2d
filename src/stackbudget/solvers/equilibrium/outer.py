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
from typing import NamedTuple, Protocol

import numpy as np

from stackbudget.errors import InputError
from stackbudget.follower.reply import UnprovenError
from stackbudget.game.matrices import blocks
from stackbudget.game.model import Floats, MediaSet
from stackbudget.search import deadline
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers.equilibrium.highs import UnsolvedError, warn_unsolved
from stackbudget.solvers.equilibrium.incumbent import Incumbent, Score
from stackbudget.solvers.problem import Bounded, Problem

SCREEN_PENALTIES = 16, 2, 1
FIRST_TIER = 256
MOST_FOLLOWER_SETS = 2**20
MOST_EFFORT = 12


class Case(NamedTuple):
    """Her strategies that `reply` answers best. The other two fields are `robust`'s."""

    reply: MediaSet
    counted: tuple[MediaSet, ...] = ()
    distant: tuple[MediaSet, ...] = ()


class Verdict(NamedTuple):
    """A proven bound on a case, and the cases that cover it if that bound is not low enough."""

    bound: float
    cases: tuple[Case, ...] = ()


Entry = tuple[float, int, Case]
"""In a heap: minus a case's bound, the effort to spend next, and the case."""


class Programs(Protocol):
    """The LPs. Each method may improve the incumbent, and returns proven upper bounds."""

    def zero_sum(self) -> float:
        """On max_x min_y Φ(x, y)."""

    def screen(self, replies: list[MediaSet], penalty: float) -> Floats:
        """On her utility with each reply y: max f + penalty × (g(·, y) − g(·, ȳ)), ȳ minimax."""

    def bound(self, case: Case, effort: int) -> Verdict:
        """On her score in one case. With enough effort, from 0 up, the case is closed or split."""


def search(
    problem: Problem,
    programs: Callable[[Incumbent], Programs],
    time_limit: float,
    score: Score | None = None,
) -> Bounded:
    """The strategy with the largest `score`, which is f_BR unless it is given."""
    if not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {time_limit!r}")

    end = time.perf_counter() + time_limit
    incumbent = Incumbent(problem, score or problem.value)
    if incumbent.scale == 0:
        return Bounded(incumbent.strategy, 0.0)
    state = _Search(incumbent)
    try:
        with deadline.until(end):
            state.run(programs(incumbent))
    except deadline.OutOfTime:
        return Bounded(incumbent.strategy, state.upper_bound(), "time-limit")
    except KeyboardInterrupt:
        return Bounded(incumbent.strategy, state.upper_bound(), "interrupted")
    except (UnsolvedError, UnprovenError) as error:
        warn_unsolved(error)  # the bound so far stands, and decides whether the result is optimal
    return Bounded(incumbent.strategy, state.upper_bound())


class _Search:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.unlisted = float(incumbent.problem.choices.ceilings(incumbent.problem.alone[None])[0])
        self.listed: set[MediaSet] = set()
        self.queued: list[Entry] = []
        """Cases that wait for their first LP."""
        self.open: list[Entry] = []
        """Cases that need more effort."""
        self.settled = -math.inf

    def upper_bound(self) -> float:
        return max(self.unlisted, self.settled, _top(self.queued), _top(self.open))

    def run(self, programs: Programs) -> None:
        zero_sum = programs.zero_sum()
        most = self.incumbent.problem.reply({(): 1.0})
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
        follower = incumbent.problem.follower
        weights = follower.weights(np.zeros(len(game.customers)))
        complete = follower.search(weights, incumbent.problem.alone, found)
        fresh = [reply for reply in found.values if reply not in self.listed]
        for block in blocks(len(fresh), max(game.activation.shape), 2**17):
            deadline.check()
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
                    heapq.heappush(self.queued, (-bound, 0, Case(reply)))
                else:
                    self.settled = max(self.settled, bound)
        self.listed.update(fresh)
        if complete:
            self.unlisted = min(self.unlisted, zero_sum + found.floor)

    def _visit(self, programs: Programs, heap: list[Entry]) -> None:
        old, effort, case = heap[0]
        try:
            bound, cases = programs.bound(case, effort)
        except (UnsolvedError, UnprovenError) as error:
            warn_unsolved(error)  # the case keeps its bound, so the result is not called optimal
            bound, cases = -old, ()
        heapq.heappop(heap)
        bound = min(bound, -old)
        if not cases or bound <= self.incumbent.target or effort == MOST_EFFORT:
            self.settled = max(self.settled, bound)
        elif cases == (case,):
            heapq.heappush(self.open, (-bound, effort + 1, case))
        else:
            for part in cases:
                heapq.heappush(self.queued, (-bound, 0, part))


def _top(heap: list[Entry]) -> float:
    return -heap[0][0] if heap else -math.inf
