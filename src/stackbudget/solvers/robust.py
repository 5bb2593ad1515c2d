"""The mixed strategy with the best worst case against a follower who may miss his best by δ.

This is the robust Stackelberg equilibrium of Gan, Han, Wu and Xu (arXiv:2304.14990), with a δ that
is a share of his best. The worst case is at most f(x, y) for his best reply y, so `exact`'s search
over y applies. Where a tolerated set z does harm at an LP's solution, the case splits in two:
either z counts towards the worst case, or it is not tolerated.
"""

from stackbudget.follower.reply import TIE
from stackbudget.game.model import MediaSet
from stackbudget.solvers import maximise
from stackbudget.solvers.problem import Bounded, Problem
from stackbudget.solvers.proof.columns import ColumnPrograms
from stackbudget.solvers.proof.linear import utilities
from stackbudget.solvers.proof.master import Solution
from stackbudget.solvers.proof.outer import Case, Verdict


def solve(problem: Problem, time_limit: float = 600) -> Bounded:
    """After `time_limit` seconds, return the best strategy so far with a proven bound."""
    return maximise.over_replies(problem, problem.planned_rival("errs"), _Programs, time_limit)


class _Programs(ColumnPrograms):
    def bound(self, case: Case, start: MediaSet | None = None) -> Verdict:
        problem, tolerance = self.problem, self.incumbent.rival.tolerance
        assert tolerance is not None
        kept, best = utilities(problem, case.reply)
        # Her worst case is lower by as much as a counted set leaves her less than y does.
        soft = [utilities(problem, z)[0] - kept for z in case.counted]
        # A distant set wins him at most (1 − δ) g*, and it lies outside the tie window too.
        distant = [utilities(problem, z)[1] for z in case.distant]
        hard = [best * (1 - tolerance) - won for won in distant]
        hard += [(best - won).plus(-1.01 * TIE) for won in distant]
        with self.master.conditions(soft, hard):
            return super().bound(case, start)

    def use(self, case: Case, solution: Solution, work: float) -> Verdict | None:
        self.offer(solution)
        harm = self.incumbent.rival.harshest(solution.strategy)
        known = harm.media in (case.reply, *case.counted, *case.distant)
        if known or harm.leader_utility > solution.value - self.incumbent.gap / 4:
            return None
        counted = case._replace(counted=(*case.counted, harm.media), effort=0)
        distant = case._replace(distant=(*case.distant, harm.media), effort=0)
        return Verdict(self.ceiling(solution), (distant, counted))
