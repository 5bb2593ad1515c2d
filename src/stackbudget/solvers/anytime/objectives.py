"""The scores that a search for plans can maximise.

Each has a rough form too, for guiding that search. A true score jumps where he changes his reply.
The rough one lets a set of his count even if he would not take it, at a `penalty` for each unit of
his utility that it lacks. It is continuous, and it becomes the true score as the penalty grows.
"""

import numpy as np

from stackbudget.game.model import Floats, MediaSet, Strategy
from stackbudget.solvers.problem import Problem


class BestReply:
    """Her utility against his best reply. The other scores replace these three methods."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def score(self, strategy: Strategy) -> float:
        """The evaluator's verdict."""
        return self.problem.value(strategy)

    def replies(self, strategy: Strategy) -> list[MediaSet]:
        """The sets of his that decide the score, his best reply first."""
        return [self.problem.reply(strategy).media]

    def rough(self, f: Floats, g: Floats, starts: Floats, penalty: float) -> Floats:
        """The rough scores that some plans would have, if he had only some of his sets.

        `f` and `g` have a row for each plan and a column for each set. If his budget is a range,
        `starts` has the share of it that lies under each set's cost.
        """
        return np.asarray((f + penalty * g).max(axis=1) - penalty * g.max(axis=1))


class WorstCase(BestReply):
    """The least that she keeps if he may miss his best by the tolerance."""

    def score(self, strategy: Strategy) -> float:
        return self.problem.worst(strategy).leader_utility

    def replies(self, strategy: Strategy) -> list[MediaSet]:
        return [*super().replies(strategy), self.problem.worst(strategy).media]

    def rough(self, f: Floats, g: Floats, starts: Floats, penalty: float) -> Floats:
        edge = (1 - self.problem.tolerance) * g.max(axis=1, keepdims=True)
        return np.asarray((f + penalty * np.maximum(edge - g, 0)).min(axis=1))


class MeanOverRange(BestReply):
    """Her mean utility over a range of his budgets."""

    def score(self, strategy: Strategy) -> float:
        return sum(part.share * part.reply.leader_utility for part in self.problem.parts(strategy))

    def replies(self, strategy: Strategy) -> list[MediaSet]:
        return [part.reply.media for part in self.problem.parts(strategy)]

    def rough(self, f: Floats, g: Floats, starts: Floats, penalty: float) -> Floats:
        order = np.argsort(starts, kind="stable")
        f, g = f[:, order], penalty * g[:, order]
        # Each column is for the budgets that pay for its set and those before it, but not the next.
        kept = np.maximum.accumulate(f + g, axis=1) - np.maximum.accumulate(g, axis=1)
        return np.asarray(kept @ np.diff(np.append(starts[order], 1)))
