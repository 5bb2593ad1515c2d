"""Some sets of his, against which many sets of hers get a rough score at once."""

from collections.abc import Sequence

import numpy as np

from stackbudget.game.coverage import padded
from stackbudget.game.matrices import dense
from stackbudget.game.model import Floats, MediaSet
from stackbudget.search import clock
from stackbudget.solvers.anytime.objectives import BestReply


class KnownReplies:
    """Up to `most` sets. When it is full, the set that was met longest ago makes room."""

    def __init__(self, objective: BestReply, most: int) -> None:
        self.objective, self.problem, self.most = objective, objective.problem, most
        self.rows: dict[MediaSet, int] = {}
        # Against a set, f = kept × active and g = fresh + shift × active.
        self.kept, self.shift = np.empty((2, most, len(self.problem.values)))
        self.fresh, self.starts = np.zeros((2, most))

    def add(self, sets: Sequence[MediaSet]) -> None:
        rows, new = self.rows, []
        for media in list(dict.fromkeys(sets))[: self.most]:
            if media in rows:
                rows[media] = rows.pop(media)  # to the end of the queue
            else:
                rows[media] = rows.pop(next(iter(rows))) if len(rows) == self.most else len(rows)
                new.append(media)
        if new:
            values, at = self.problem.values, [rows[media] for media in new]
            fresh, taken = map(dense, self.problem.follower.reach(padded(new)))
            self.kept[at], self.shift[at] = values * (1 - taken), values * (taken - fresh)
            self.fresh[at] = fresh @ values
            if self.problem.budget_range:
                self.starts[at] = list(map(self.problem.budget_range.share_under, new))

    def scores(self, active: Floats, *penalties: float) -> list[Floats]:
        """At each penalty, the rough score of each row of `active`."""
        known = slice(len(self.rows))
        f, g = active @ self.kept[known].T, active @ self.shift[known].T + self.fresh[known]
        per_entry = active.shape[1] / 10 + len(penalties) * (15 if self.problem.budget_range else 3)
        clock.spend(50_000 + f.size * per_entry)
        return [self.objective.rough(f, g, self.starts[known], each) for each in penalties]
