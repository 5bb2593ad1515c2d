"""The follower's best response, and with it the one evaluator, f_BR (section 4.1)."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from stackbudget.errors import InputError
from stackbudget.game.coverage import coverage, first_best, greedy, padded, union
from stackbudget.game.matrices import Matrix, column_peaks
from stackbudget.game.matroid import Matroid, count_sets
from stackbudget.game.model import Floats, Game, Ints, MediaSet
from stackbudget.search.branching import SetSearch
from stackbudget.search.shortlist import Shortlist

TIE = 1e-9
"""A follower set is a best response when its g is within TIE × max(1, best g) of the best."""

MOST_SETS = 10**100
MOST_TIES = 100_000
MOST_WORK = 1e10
"""Array entries that one best response may take: some ten seconds."""


def tie_floor(best: Floats) -> Floats:
    return best - TIE * np.maximum(1, best)


class Reply(NamedTuple):
    media: MediaSet
    leader_utility: float
    follower_utility: float


class Follower:
    """g(a, y) = Σ_v (1 − a_v) P_v(y) + a_v P_F,v(y) is a weighted coverage of each customer twice.

    It is monotone in y, and a medium that adds nothing to g takes nothing from the leader, so
    only sets that use the whole budget are searched.
    """

    def __init__(self, game: Game, budget: int) -> None:
        self.budget = min(budget, len(game.media))
        self.customers = len(game.customers)
        both = sparse.hstack([game.activation, game.recapture], "csr")
        self.sets = SetSearch(both, Matroid(len(game.media), budget), full_only=True)

    @staticmethod
    def weights(active: Floats) -> Floats:
        return np.concatenate([np.maximum(1 - active, 0), active])

    def reach(self, sets: Ints) -> tuple[Matrix, Matrix]:
        """P_v(y) and P_F,v(y), with a row for each set."""
        return self.halves(union(self.sets.matrix, sets))

    def halves(self, both: Matrix) -> tuple[Matrix, Matrix]:
        return both[:, : self.customers], both[:, self.customers :]

    def search(self, active: Floats, found: Shortlist, deadline: float = math.inf) -> bool:
        """Fill `found` with the sets of largest g. False if the search was cut short."""
        weights = self.weights(active)
        if self.sets.table is None:
            alone = self.sets.alone(weights)
            start = padded([greedy(self.sets.sparse, weights, self.sets.matroid, alone)])
            found.offer(start, coverage(self.sets.matrix, start, weights))
        return self.sets.run(weights, found, work=MOST_WORK, deadline=deadline) == -math.inf

    def reply(self, active: Floats) -> Reply:
        """The best response to the activation vector; among ties, the best for the leader."""
        singles = self.sets.alone(self.weights(active))
        if self.sets.table is None and self._additive:
            reply = self._additive_reply(active, singles)
            if reply is not None:
                return reply
        # g is at most the sum of its single media, so this window holds every tie.
        found = Shortlist(keep=MOST_TIES + 1, window=2 * TIE * max(1, singles.max() * self.budget))
        if self._countless or not self.search(active, found) or found.full:
            cause = f"over {MOST_TIES:,} of his sets tie" if found.full else "he has too many sets"
            raise InputError(
                f"cannot prove the follower's best response with a budget of {self.budget} on "
                f"{self.sets.matroid.size} media: {cause}. "
                "Lower the follower budget or the number of media"
            )
        floor = tie_floor(np.array(found.best))
        tied = sorted(media for media, value in found.values.items() if value >= floor)
        recaptured = np.concatenate([np.zeros_like(active), active])
        kept = np.maximum(active.sum() - coverage(self.sets.matrix, padded(tied), recaptured), 0)
        best = first_best(kept)
        return Reply(tied[best], float(kept[best]), found.values[tied[best]])

    @cached_property
    def _countless(self) -> bool:
        size = self.sets.matroid.size
        return count_sets(size, min(self.budget, size - self.budget), MOST_SETS) == MOST_SETS

    @cached_property
    def _additive(self) -> bool:
        both = self.sets.sparse
        return self.budget > 0 and both.nnz <= both.shape[1] and column_peaks(both)[1].max() <= 1

    def _additive_reply(self, active: Floats, singles: Floats) -> Reply | None:
        """With disjoint customers, whole media tie, in far too many combinations to list.

        None unless each medium clearly ties with the last one taken or clearly does not.
        """
        ranked = np.sort(singles)[::-1][: self.budget]
        tolerance = TIE * max(1, ranked.sum())
        lead = singles - ranked[-1]
        lead[np.abs(lead) <= tolerance / (4 * self.budget)] = 0
        if np.any((lead != 0) & (np.abs(lead) <= 2 * tolerance)):
            return None
        losses = self.sets.alone(np.concatenate([np.zeros_like(active), active]))
        media = np.sort(np.lexsort((losses, -lead))[: self.budget])
        kept = max(0, active.sum() - losses[media].sum())
        return Reply(tuple(media.tolist()), float(kept), float(singles[media].sum()))
