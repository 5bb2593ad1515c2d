"""The first bound of every proof, (P1) of docs/bounds.md: she keeps no more than she wins."""

import numpy as np

from stackbudget.game.coverage import reach
from stackbudget.search import clock
from stackbudget.search.sets import ROOT_STEPS
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers.proof.incumbent import Incumbent

FIRST_SEARCH_WORK = 2e8
SHARE = 0.25
"""A search may take this share of all the work that the proof has taken before it."""


class Unopposed:
    """Bounds the most that her budget could win with no rival, and tells the incumbent.

    Against a rival with `weights` of his own, it bounds the most that she could keep by those.
    """

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.problem = incumbent, incumbent.problem
        self.weights = incumbent.rival.weights
        self.alone = self.problem.game.activation @ self.weights
        self.reached = float(reach(self.problem.game.activation, incumbent.start) @ self.weights)
        """The most that a set is known to win. No search can give a lower bound than this."""
        self._began, self._next_work = clock.spent(), FIRST_SEARCH_WORK

    def bound_root(self, work: float) -> None:
        """Take the bound at the root of her search. More `work` gives a tighter one."""
        steps = int(np.clip(work / (5 * self.problem.game.activation.nnz), ROOT_STEPS, 500))
        self._run(1, steps)

    def search_if_due(self) -> None:
        """Search with four times the work of the last try, once the proof has earned that."""
        if SHARE * (clock.spent() - self._began) >= self._next_work:
            self.search(self._next_work)
            self._next_work *= 4

    def search(self, work: float = FIRST_SEARCH_WORK) -> None:
        """Try to prove the figure itself, unless the bound so far is no higher."""
        if self.incumbent.bound > max(self.reached + self.incumbent.gap, self.incumbent.target):
            self._run(work, ROOT_STEPS)

    def _run(self, work: float, root_steps: int) -> None:
        found, leader = Shortlist(floor=self.reached, keep=1), self.problem.leader
        rest = leader.run(self.weights, found, alone=self.alone, work=work, root_steps=root_steps)
        self.reached = max(self.reached, found.best)
        self.incumbent.tighten(max(rest, self.reached) + self.incumbent.gap)  # for rounding
