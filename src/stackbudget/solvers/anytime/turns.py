"""A proof and the search for good plans take turns, until the proof ends or time runs out.

Turns are shared out by counted work, and not by time, so a run takes the same steps on every
machine. The proof has a head start, and an easy game is over before the annealing begins.
"""

import heapq
from collections.abc import Callable
from functools import cached_property

import numpy as np

from stackbudget.errors import InputError
from stackbudget.follower.reply import UnprovenError
from stackbudget.game.model import MediaSet
from stackbudget.search import clock
from stackbudget.search.sets import ROOT_STEPS
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers.anytime.annealing import Annealing, Lead
from stackbudget.solvers.anytime.incumbent import Incumbent
from stackbudget.solvers.anytime.objectives import BestReply
from stackbudget.solvers.problem import Bounded

HEAD_START = 3e8
"""The work that a proof does alone."""
FRUITLESS_WORK = 4.5e9
"""The search for plans keeps its full share for this much work, and longer after a late gain."""
MIXING_SHARE = 0.5
"""The work for mixtures, for each unit that the annealing gets."""


class Turns:
    """A proof calls `take` between its steps."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.mix: Callable[[Lead], None] | None = None
        """Set by a proof that can look for a good mixture around a lead."""
        self._mark = clock.spent() + HEAD_START
        self._credit = self._mixing_credit = self._spent = self._spent_at_last_gain = 0.0
        self._leads: list[tuple[float, Lead]] = []
        self._mixed: set[MediaSet] = set()

    def take(self, upcoming: float = 0) -> None:
        """Search for good plans, for a time that goes with the proof's work since the last turn.

        `upcoming` is the work of a long step that the proof is about to take. The turn for that
        comes first, as the time limit may end the run within the step.
        """
        incumbent, earned = self.incumbent, clock.spent() + upcoming - self._mark
        if earned <= 0:
            return
        # The wider the gap, the less likely is a proof. A search that has long found nothing fades.
        gap = incumbent.bound / max(incumbent.value, incumbent.gap) - 1
        allowed = FRUITLESS_WORK + 3 * self._spent_at_last_gain
        freshness = min(1, allowed / (1 + self._spent)) ** 2
        self._credit += earned * min(max(10 * gap, 1), 4) * freshness
        while self._credit > 0 and incumbent.bound > incumbent.target:
            began, value = clock.spent(), incumbent.value
            if not (is_mixing := self._mix_next_lead()):
                self._anneal()
            work = clock.spent() - began
            self._mixing_credit += -work if is_mixing else MIXING_SHARE * work
            self._credit, self._spent = self._credit - work, self._spent + work
            if incumbent.value > value:
                self._spent_at_last_gain = self._spent
        self._mark = clock.spent() + upcoming

    def _anneal(self) -> None:
        self._annealing.step()
        for lead in self._annealing.leads if self.mix else ():
            heapq.heappush(self._leads, (-lead.promise, lead))
        self._annealing.leads.clear()

    def _mix_next_lead(self) -> bool:
        """Follow the most promising lead with a new reply. False if it is not a lead's turn."""
        while self.mix and self._leads and self._mixing_credit > 0:
            _, lead = heapq.heappop(self._leads)
            if lead.reply not in self._mixed:
                self._mixed.add(lead.reply)
                self.mix(lead)
                return True
        return False

    @cached_property
    def _annealing(self) -> Annealing:
        _bound_unopposed(self.incumbent, HEAD_START)  # a game this hard is worth a tighter one
        return Annealing(self.incumbent)


def maximise(objective: BestReply, prove: Callable[[Turns], None], time_limit: float) -> Bounded:
    """The plan with the best score. `prove` tightens the incumbent's bound until it is met."""
    if not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {time_limit!r}")
    end = clock.now() + time_limit
    incumbent = Incumbent(objective)
    if incumbent.scale == 0:
        return Bounded(incumbent.strategy, 0.0)
    try:
        _bound_unopposed(incumbent, HEAD_START / 10)
        with clock.until(end):
            prove(Turns(incumbent))
    except clock.OutOfTime:
        return Bounded(incumbent.strategy, incumbent.bound, "time-limit")
    except KeyboardInterrupt:
        return Bounded(incumbent.strategy, incumbent.bound, "interrupted")
    except UnprovenError as error:
        error.warn()  # the bound so far stands, and decides if the result is optimal
    return Bounded(incumbent.strategy, incumbent.bound)


def _bound_unopposed(incumbent: Incumbent, work: float) -> None:
    """She keeps no more than her budget could win with no rival: the bound at her search's root."""
    problem, found = incumbent.problem, Shortlist(floor=incumbent.scale, keep=1)
    steps = int(np.clip(work / (5 * problem.game.activation.nnz), ROOT_STEPS, 500))
    rest = problem.leader.run(problem.values, found, alone=problem.alone, work=1, root_steps=steps)
    incumbent.tighten(max(rest, found.best, incumbent.scale) + incumbent.gap)  # for rounding
