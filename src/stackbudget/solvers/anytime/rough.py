"""Rough scores, which guide the annealing. They are no bounds, and no proof uses them.

A true score jumps where he changes his reply. The rough one knows only some of his sets. It lets
each count even if he would not take it, at a penalty for each unit of his utility that it lacks.
It is continuous, and with the right sets it becomes the true score as the penalty grows.
Each rival has his own formula for it, in `rough_scores`.
"""

from collections.abc import Sequence

import numpy as np

from stackbudget.follower.rivals.base import Rival
from stackbudget.game.coverage import padded
from stackbudget.game.matrices import dense
from stackbudget.game.model import Floats, MediaSet
from stackbudget.search import clock
from stackbudget.solvers.problem import Problem


class RoughScores:
    """Against up to `most` sets of his. When it is full, the set met longest ago makes room."""

    def __init__(self, problem: Problem, rival: Rival, most: int) -> None:
        self.problem, self.rival, self.most = problem, rival, most
        self.rows: dict[MediaSet, int] = {}
        # These are the parts of `Utilities`, and the share of a range under each set's cost.
        self.kept, self.shift = np.empty((2, most, len(self.problem.values)))
        self.unopposed, self.starts = np.zeros((2, most))

    def learn(self, sets: Sequence[MediaSet]) -> None:
        """Take these sets of his into account from now on."""
        rows, new = self.rows, []
        for media in list(dict.fromkeys(sets))[: self.most]:
            if media in rows:
                rows[media] = rows.pop(media)  # to the end of the queue
            else:
                rows[media] = rows.pop(next(iter(rows))) if len(rows) == self.most else len(rows)
                new.append(media)
        if new:
            against, at = self.problem.follower.utilities(padded(new)), [rows[y] for y in new]
            self.kept[at], self.shift[at] = against.kept(), dense(against.shift())
            self.unopposed[at] = against.unopposed()
            if budgets := self.problem.budget_range:
                costs = np.array(list(map(budgets.cost, new)), dtype=object)
                self.starts[at] = budgets.shares_under(costs)

    def scores(self, active: Floats, *penalties: float) -> list[Floats]:
        """At each penalty, the rough score of each row of `active`."""
        known = slice(len(self.rows))
        f, g = active @ self.kept[known].T, active @ self.shift[known].T + self.unopposed[known]
        per_entry = active.shape[1] / 10 + len(penalties) * (15 if self.problem.budget_range else 3)
        clock.spend(50_000 + f.size * per_entry)
        return [self.rival.rough_scores(f, g, self.starts[known], each) for each in penalties]
