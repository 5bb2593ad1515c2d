"""The best single set, with a proof or a bound.

A set is a mixed strategy too, so `exact`'s bounds rule out most replies y. For the others, the LP's
duals give a linear bound on what a set can score with y, and the sets that pass it are tried.

Over a range of his budgets no single y decides the score. Then every set of hers that could beat
the incumbent with no rival is tried.
"""

from collections.abc import Callable

import numpy as np

from stackbudget.follower.reply import tie_floor, tie_window
from stackbudget.game.coverage import table_of, union, unpadded
from stackbudget.game.matrices import blocks, dense
from stackbudget.game.model import Floats, Ints, MediaSet
from stackbudget.search import clock
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers.anytime.annealing import STRICT
from stackbudget.solvers.anytime.incumbent import Incumbent
from stackbudget.solvers.anytime.known_replies import KnownReplies
from stackbudget.solvers.anytime.objectives import BestReply, MeanOverRange
from stackbudget.solvers.anytime.turns import Turns, maximise
from stackbudget.solvers.equilibrium.columns import ColumnPrograms
from stackbudget.solvers.equilibrium.linear import Linear, payoffs
from stackbudget.solvers.equilibrium.master import Solution
from stackbudget.solvers.equilibrium.outer import Case, Verdict, search
from stackbudget.solvers.problem import Bounded, Problem

LISTED_ENTRIES = 2**22
"""Up to this many sets × customers, all his sets in a range are listed, to screen hers with."""


def solve(problem: Problem, time_limit: float = 600) -> Bounded:
    """After `time_limit` seconds, return the best set so far with a proven bound."""
    if problem.budget_range:
        return maximise(MeanOverRange(problem), _prove_over_range, time_limit)
    return search(BestReply(problem), _Programs, time_limit)


class _Trial(Shortlist):
    """Scores each set whose value under `bound`, and whose ceiling, might beat the incumbent.

    `ceilings` takes rows of activation vectors. `scored` is told of each set that was scored.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        bound: Linear,
        ceilings: Callable[[Floats], Floats],
        scored: Callable[[MediaSet], object],
    ) -> None:
        self.incumbent, self.bound, self.ceilings, self.scored = incumbent, bound, ceilings, scored
        super().__init__(floor=incumbent.target - bound.constant, keep=1)

    def run(self, work: float) -> float:
        """Returns a bound on the sets that were not tried."""
        leader = self.incumbent.problem.leader
        return self.bound.constant + leader.run(self.bound.weights, self, work=work)

    def offer(self, sets: Ints, values: Floats) -> None:
        incumbent, problem = self.incumbent, self.incumbent.problem
        sets = sets[np.argsort(-values, kind="stable")[: np.count_nonzero(values >= self.floor)]]
        for block in blocks(len(sets), max(len(problem.values), 2**15)):
            clock.check()
            ceilings = self.ceilings(dense(union(problem.leader.matrix, sets[block])))
            for row in np.argsort(-ceilings, kind="stable"):
                if ceilings[row] > incumbent.target:
                    incumbent.offer({(media := unpadded(sets[block][row])): 1.0})
                    self.scored(media)
        self.floor = incumbent.target - self.bound.constant


class _Programs(ColumnPrograms):
    mixes = False

    def offer(self, solution: Solution) -> None:
        for media in list(solution.strategy)[:3]:
            self.incumbent.offer({media: 1.0})

    def use(self, case: Case, solution: Solution, work: float) -> Verdict | None:
        problem, master = self.problem, self.master
        kept, won = payoffs(problem, case.reply)

        def ceilings(active: Floats) -> Floats:
            """Her utility with y, unless a row of the LP shows that y is not his reply."""
            may_reply = active @ won.weights + won.constant >= tie_floor(master.best_rows(active))
            return np.asarray(active @ kept.weights * may_reply)

        def learn_reply(media: MediaSet) -> None:
            master.add_replies([problem.reply({media: 1.0}).media])

        rest = _Trial(self.incumbent, solution.dual, ceilings, learn_reply).run(work)
        return Verdict(max(self.incumbent.target, rest), (case.harder(),))


def _prove_over_range(turns: Turns) -> None:
    incumbent, problem = turns.incumbent, turns.incumbent.problem
    assert problem.budget_range
    his, values = problem.budget_range.choices(problem.budget_range.end), problem.values
    known = None
    if his.at_most(LISTED_ENTRIES // max(problem.game.activation.shape)):
        every = table_of(his.levels())
        known = KnownReplies(incumbent.objective, len(every))
        for block in blocks(len(every), 1, 2000):
            clock.check()
            known.add(list(map(unpadded, every[block])))

    def ceilings(active: Floats) -> Floats:
        turns.take()
        if known is None:
            return active @ values
        parts = blocks(len(active), known.most, 2**19)
        rough = np.concatenate([known.scores(active[part], STRICT)[0] for part in parts])
        # A tied reply lacks at most the tie window, so the penalty takes no more than this from it.
        return rough + 1.01 * STRICT * tie_window(values.sum())

    trial = _Trial(incumbent, Linear(0.0, values), ceilings, lambda _: turns.take())
    incumbent.tighten(trial.run(np.inf))
