"""Bounds for any graph, from LPs whose rows and columns are generated on demand.

`master` has the LP and the bound that its duals give.
"""

from contextlib import suppress

from stackbudget.follower.reply import UnprovenError
from stackbudget.game.model import MediaSet
from stackbudget.search.branching import SetSearch
from stackbudget.search.local import climb
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers.equilibrium.highs import UnsolvedError
from stackbudget.solvers.equilibrium.incumbent import Incumbent
from stackbudget.solvers.equilibrium.linear import Linear, payoffs
from stackbudget.solvers.equilibrium.master import Master, Solution
from stackbudget.solvers.equilibrium.outer import Case, Verdict

BATCH = 8
QUICK_WORK = 5e6
FIRST_PENALTY = 2.0
LAST_PENALTY = 1e12


class ColumnPrograms:
    """For the best mixed strategy against his best reply. Other goals override `pursue`."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.problem = incumbent, incumbent.problem
        self.follower = self.problem.follower
        self.leader = SetSearch(self.problem.game.activation, self.problem.choices)
        self.master = Master(incumbent, self.leader.matrix)

    def minimax(self) -> Linear:
        total = Linear(0.0, self.problem.values)
        with suppress(UnprovenError):  # any mixture gives bounds
            for _ in range(200):
                solution = self.master.solve(total, total * 0, 1.0)
                if self._separate(solution):
                    continue
                if not self._improve(solution, 1e-4 * self.incumbent.scale):
                    break
            self.offer(solution)
        return solution.rival

    def bound(self, case: Case) -> Verdict:
        incumbent, master = self.incumbent, self.master
        leader, follower = payoffs(self.problem, case.reply)
        penalty, work = FIRST_PENALTY, QUICK_WORK * 4**case.effort
        while penalty <= LAST_PENALTY:
            solution = master.solve(leader, follower, penalty)
            if self._promising(solution):
                if self._separate(solution):
                    continue
                if solution.shortfall <= 1e-6 * incumbent.scale:
                    if self._improve(solution, 1e-4 * incumbent.scale):
                        continue
                    if verdict := self.pursue(case, solution, work):
                        return verdict
                    if not self._promising(solution):
                        continue
                penalty *= 4  # the LP still pays the penalty rather than make y the reply
                continue
            if (bound := self.rough_bound(solution)) <= incumbent.target:
                return Verdict(bound)
            if self._improve(solution, incumbent.gap / 4):
                continue
            if not case.effort:  # the plan may still improve, which would spare this proof
                return Verdict(bound, (case.harder(),))
            bound, better = self._prove(solution.dual, incumbent.target, work)
            if not master.add_columns(better):
                return Verdict(bound, (case.harder(),))
        raise UnsolvedError("rounding hides whether a set can be a best response")

    def pursue(self, case: Case, solution: Solution, work: float) -> Verdict | None:
        """Act on a mixture that seems to beat the incumbent. None goes on with the LP."""
        self.offer(solution)
        return None

    def offer(self, solution: Solution) -> None:
        self.incumbent.offer(solution.strategy)

    def rough_bound(self, solution: Solution) -> float:
        dual = solution.dual
        return dual.constant + float(self.leader.rough_bounds(dual.weights[None])[0])

    def _promising(self, solution: Solution) -> bool:
        return solution.value > self.incumbent.target - self.incumbent.gap / 2

    def _separate(self, solution: Solution) -> bool:
        """Add follower sets that beat every rival so far. False if there are none."""
        found = Shortlist(floor=solution.most * (1 + 1e-13), keep=BATCH)
        sets, weights = self.follower.sets, self.follower.weights(solution.active)
        if sets.table is not None or sets.choices.rank <= 2:  # the whole search is quick
            sets.run(weights, found)
            return self.master.add_rivals(list(found.values))
        climb(sets, weights, [solution.best], found)
        if self.master.add_rivals(list(found.values)):
            return True
        reply = self.problem.reply(solution.strategy)
        return reply.follower_utility >= found.floor and self.master.add_rivals([reply.media])

    def _improve(self, solution: Solution, gain: float) -> bool:
        """Add leader sets that would raise the LP's value. False if local search finds none."""
        found = Shortlist(floor=solution.value + gain - solution.dual.constant, keep=BATCH)
        climb(self.leader, solution.dual.weights, list(solution.strategy)[:2], found)
        return self.master.add_columns(list(found.values))

    def _prove(self, dual: Linear, target: float, work: float) -> tuple[float, list[MediaSet]]:
        """A bound on `dual` over all the leader's sets, and some that reach `target`."""
        found = Shortlist(floor=target - dual.constant, keep=BATCH)
        rest = self.leader.run(dual.weights, found, work=work, stop_at_first=True)
        return max(target, dual.constant + max(rest, found.best)), list(found.values)
