"""The best single set, with a proof or a bound.

A set is a mixed strategy too, so `exact`'s bounds rule out most replies y. For the others, the LP's
duals give a linear bound on what a set can score with y, and the sets that pass it are tried.

That holds for a rival who leaves her no more than his best reply does. Against any other, and over
a range of his budgets, every set of hers is tried that the rival's own bounds do not rule out.
"""

import numpy as np

from stackbudget.follower.reply import tie_floor
from stackbudget.game.model import Floats, MediaSet
from stackbudget.solvers import maximise
from stackbudget.solvers.problem import Bounded, Problem
from stackbudget.solvers.proof.columns import ColumnPrograms
from stackbudget.solvers.proof.linear import utilities
from stackbudget.solvers.proof.master import Solution
from stackbudget.solvers.proof.outer import Case, Verdict
from stackbudget.solvers.proof.trial import Trial


def solve(problem: Problem, time_limit: float = 600) -> Bounded:
    """After `time_limit` seconds, return the best set so far with a proven bound."""
    rival = problem.planned_rival()
    if rival.at_most_best_reply:
        return maximise.over_replies(problem, rival, _Programs, time_limit)
    return maximise.over_sets(problem, rival, time_limit)


class _Programs(ColumnPrograms):
    mixes = False

    def offer(self, solution: Solution) -> None:
        for media in list(solution.strategy)[:3]:
            self.incumbent.offer({media: 1.0})

    def use(self, case: Case, solution: Solution, work: float) -> Verdict | None:
        problem, master = self.problem, self.master
        kept, won = utilities(problem, case.reply)

        def ceilings(active: Floats) -> Floats:
            """Her utility with y, unless a row of the LP shows that y is not his reply."""
            may_reply = active @ won.weights + won.constant >= tie_floor(master.best_rows(active))
            return np.asarray(active @ kept.weights * may_reply)

        def score(media: MediaSet, ceiling: float) -> None:
            self.incumbent.offer({media: 1.0})  # the ceiling holds only if y is his reply
            master.add_replies([problem.reply({media: 1.0}).media])

        rest = Trial(self.incumbent, solution.dual, ceilings, score).run(work)
        return Verdict(max(self.incumbent.target, rest), (case.harder(),))
