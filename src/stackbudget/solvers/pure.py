"""The best single set against the follower's best reply, with a proof or a bound.

A set is a mixed strategy too, so `exact`'s bounds rule out most replies y. For the others, the LP's
duals give a linear bound on what a set can score with y, and the sets that pass it are tried.
"""

import numpy as np

from stackbudget.follower.reply import tie_floor
from stackbudget.game.coverage import union, unpadded
from stackbudget.game.matrices import blocks, dense
from stackbudget.game.model import Floats, Ints, MediaSet
from stackbudget.search import deadline
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers.equilibrium.columns import ColumnPrograms
from stackbudget.solvers.equilibrium.linear import Linear, payoffs
from stackbudget.solvers.equilibrium.master import Solution
from stackbudget.solvers.equilibrium.outer import Case, Verdict, search
from stackbudget.solvers.problem import Bounded, Problem


def solve(problem: Problem, time_limit: float = 600) -> Bounded:
    """After `time_limit` seconds, return the best set so far with a proven bound."""
    return search(problem, _Programs, time_limit)


class _Programs(ColumnPrograms):
    def offer(self, solution: Solution) -> None:
        for media in list(solution.strategy)[:3]:
            self.incumbent.offer({media: 1.0})

    def pursue(self, case: Case, solution: Solution, work: float) -> Verdict | None:
        dual = solution.dual
        tried = _Trial(self, case.reply, dual)
        rest = self.leader.run(dual.weights, tried, work=work)
        return Verdict(max(self.incumbent.target, dual.constant + rest), (case.harder(),))


class _Trial(Shortlist):
    """Scores each set that it is offered, unless a rival so far shows that y does not answer it."""

    def __init__(self, programs: _Programs, reply: MediaSet, dual: Linear) -> None:
        self.incumbent, self.master, self.dual = programs.incumbent, programs.master, dual
        self.kept, self.won = payoffs(programs.problem, reply)
        super().__init__(floor=self.incumbent.target - dual.constant, keep=1)

    def offer(self, sets: Ints, values: Floats) -> int:
        incumbent, master = self.incumbent, self.master
        sets = sets[values >= self.floor]
        for block in blocks(len(sets), len(self.kept.weights)):
            reached = dense(union(master.matrix, sets[block]))
            kept, won = reached @ self.kept.weights, reached @ self.won.weights + self.won.constant
            live = np.argsort(-kept)
            while len(live := live[kept[live] > incumbent.target]):
                live = live[won[live] >= tie_floor(master.most(reached[live]))]
                deadline.check()
                for row in live[:1]:
                    strategy = {unpadded(sets[block][row]): 1.0}
                    incumbent.offer(strategy)
                    master.add_rivals([incumbent.problem.reply(strategy).media])
                live = live[1:]
        self.floor = incumbent.target - self.dual.constant
        return len(sets)
