"""The follower's best response, and with it her score f_BR (section 4.1)."""

import copy
import math
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from stackbudget.errors import InputError, warn
from stackbudget.game import matrices
from stackbudget.game.choices import Choices
from stackbudget.game.coverage import coverage, first_best, greedy, padded, union
from stackbudget.game.matrices import Matrix, column_peaks
from stackbudget.game.model import Floats, Game, Ints, MediaSet
from stackbudget.game.utilities import Utilities
from stackbudget.search import clock
from stackbudget.search.sets import SetSearch
from stackbudget.search.shortlist import Shortlist

TIE = 1e-9
"""A follower set is a best response when its g is within TIE × max(1, best g) of the best."""

ROUNDING_OF_G = 2e-12
"""A proof cannot tell her plans apart more finely than this share of his utility."""

MOST_TIES = 100_000
MOST_WORK = 1.3e10
"""The work that one best response may take: some fifteen seconds."""


def tie_window(best: float) -> float:
    """How far under his best utility a set may be, and still tie."""
    return TIE * max(1, best)


def tie_floor(best: Floats, windows: float = 1) -> Floats:
    """The least utility that ties with each of these."""
    return best - windows * TIE * np.maximum(1, best)


class UnprovenError(InputError):
    """A part of a proof was given up, as when the evaluator needs more work than it may take."""

    def warn(self) -> None:
        """Tell the user, where the run can go on without that part."""
        warn(f"a proof may be missing: {self}", UserWarning)


class Outcome(NamedTuple):
    """A set of the follower, and what it leaves the leader."""

    media: MediaSet
    leader_utility: float


class Reply(NamedTuple):
    media: MediaSet
    leader_utility: float
    follower_utility: float
    harshest: Outcome
    """The best response that is worst for the leader."""


class Follower:
    """g(a, y) = Σ_v w_v [(1 − a_v) P_v(y) + a_v P_F,v(y)] covers each customer, of value w, twice.

    It is monotone in y, and a medium that adds nothing to g takes nothing from the leader, so
    only sets that exhaust the budget are searched.
    """

    def __init__(self, game: Game, values: Floats, choices: Choices) -> None:
        self.values, self.choices = values, choices
        both = sparse.hstack([game.activation, game.recapture], "csr")
        self.sets = SetSearch(both, choices, full_only=True)
        self._is_disjoint = both.nnz <= both.shape[1] and column_peaks(both)[1].max() <= 1

    def weights(self, active: Floats, fresh: float = 1) -> Floats:
        """Those of g. With `fresh` = 0, those of what he takes from the leader."""
        unreached = self.values * np.maximum(1 - active, 0)
        return np.concatenate([fresh * unreached, self.values * active])

    def reach(self, sets: Ints) -> tuple[Matrix, Matrix]:
        """P_v(y) and P_F,v(y), with a row for each set."""
        return self.halves(union(self.sets.matrix, sets))

    def utilities(self, sets: Ints) -> Utilities:
        """f and g against each of these sets."""
        return Utilities(self.values, *self.reach(sets))

    def halves(self, both: Matrix) -> tuple[Matrix, Matrix]:
        return both[:, : len(self.values)], both[:, len(self.values) :]

    def given(self, choices: Choices) -> Self:
        """The same follower with another budget, for one reply."""
        other = copy.copy(self)
        other.choices, other.sets = choices, self.sets.given(choices)
        return other

    def reply(
        self, active: Floats, singles: Floats | None = None, work: float | None = None
    ) -> Reply:
        """The best response to the activation vector; among ties, the best for the leader.

        `singles` is the g of each single medium, if that is at hand.
        """
        sets, weights = self.sets, self.weights(active)
        singles = sets.alone(weights) if singles is None else singles
        if (
            sets.table is None
            and self._is_disjoint
            and self.choices.rank
            and not self.choices.priced
        ):
            reply = self._disjoint_reply(active, singles)
            if reply is not None:
                return reply
        # g is at most the sum of its single media, so this window holds every tie.
        window = 2 * tie_window(singles.max() * self.choices.rank)
        found = Shortlist(keep=MOST_TIES + 1, window=window)
        work = MOST_WORK if work is None else work
        if work <= 0 or not self.search(weights, found, singles, work) or found.full:
            cause = f"over {MOST_TIES:,} of his sets tie" if found.full else "he has too many sets"
            budget = "up to " * self.choices.priced + str(self.choices.rank)
            raise UnprovenError(
                f"cannot prove the follower's best response with {budget} of "
                f"{self.choices.size} media: {cause}. "
                "Lower the follower budget or the number of media"
            )
        # BR(x) is the sets that tie for his best g. Against each, f is what she won less what he
        # takes back, and f_BR is the largest of those.
        floor = tie_floor(np.array(found.best))
        tied = sorted(media for media, value in found.values.items() if value >= floor)
        lost = coverage(self.sets.matrix, padded(tied), self.weights(active, fresh=0))
        kept = np.maximum(active @ self.values - lost, 0)
        clock.spend(150_000 + 20 * len(weights))
        best, worst = first_best(kept), first_best(-kept)
        harshest = Outcome(tied[worst], float(kept[worst]))
        return Reply(tied[best], float(kept[best]), found.values[tied[best]], harshest)

    def search(self, weights: Floats, found: Shortlist, singles: Floats, work: float) -> bool:
        """Offer `found` his best sets by these weights. False if `work` was not enough."""
        sets = self.sets
        if sets.table is None and 4 * sets.sparse.nnz > matrices.SMALL:
            # Greedy's set rules out most media, so that the search never goes over their edges.
            start = padded([greedy(sets.sparse, weights, self.choices, singles)])
            found.offer(start, coverage(sets.matrix, start, weights))
        return sets.run(weights, found, alone=singles, work=work) == -math.inf

    def _disjoint_reply(self, active: Floats, singles: Floats) -> Reply | None:
        """With disjoint customers, whole media tie, in far too many combinations to list.

        None unless each medium clearly ties with the last one taken or clearly does not.
        """
        picks = self.choices.rank
        ranked = np.sort(singles)[::-1][:picks]
        tolerance = tie_window(ranked.sum())
        lead = singles - ranked[-1]
        lead[np.abs(lead) <= tolerance / (4 * picks)] = 0
        if np.any((lead != 0) & (np.abs(lead) <= 2 * tolerance)):
            return None
        total, losses = active @ self.values, self.sets.alone(self.weights(active, fresh=0))
        best, harshest = (
            Outcome(tuple(media.tolist()), max(0.0, float(total - losses[media].sum())))
            for media in (np.sort(np.lexsort((sign * losses, -lead))[:picks]) for sign in (1, -1))
        )
        return Reply(*best, float(singles[list(best.media)].sum()), harshest)
