"""Branch and bound for the sets with the largest Σ_v c_v P_v(S).

The follower's best response and the leader's next column are both this problem.
"""

import heapq
import math
from functools import cached_property

import numpy as np
from scipy import sparse

from stackbudget.game.choices import Choices, joined
from stackbudget.game.coverage import reach, table_of, union
from stackbudget.game.matrices import Matrix, Tiled, compact, inner
from stackbudget.game.model import Floats, Ints, Mask, MediaSet
from stackbudget.search import deadline
from stackbudget.search.bounds import Rows, Tangent
from stackbudget.search.completions import Completions
from stackbudget.search.shortlist import Shortlist

TABLE_ENTRIES = 2**21
"""Up to this many sets × customers, every set is scored by one product and none is searched."""

NODE_WORK = 2500
"""Array entries to spend on a node's completions, for each entry of its rows, before branching."""

TANGENT_STEPS = 4
FEW_MEDIA = 24
"""With no more free media than this, filtering them further saves less than it costs."""
MOST_QUADRATIC_MEDIA = 2500

HOPELESS = 10**28
"""Where more sets than this pass the first linear bounds, a search gets a tenth of its work. In
trials, none that finished had over 10^15."""


class SetSearch:
    """The feasible sets of one player. With `full_only`, just those that exhaust the budget."""

    def __init__(self, matrix: sparse.csr_array, choices: Choices, full_only: bool = False) -> None:
        self.sparse = matrix
        self.choices = choices
        self.full_only = full_only
        self.tiled, self.all = Tiled(matrix), Rows(matrix)
        free_of_charge = tuple(np.flatnonzero(choices.costs[:-1] == 0).tolist())
        self.start = free_of_charge if full_only else choices.required
        """The media that are in every set."""
        self.work = 0.0
        """Array entries gone through so far: a clock that is the same on every machine."""

    @cached_property
    def matrix(self) -> Matrix:
        return compact(self.sparse)

    @cached_property
    def table(self) -> tuple[Ints, Matrix] | None:
        """All sets, padded, and whom they reach; None when they are too many."""
        size, rank = self.choices.size, self.choices.rank
        if self.full_only and rank == size:
            sets = np.arange(size)[None]
        elif not self.choices.at_most(TABLE_ENTRIES // max(self.sparse.shape[1], size)):
            return None
        else:
            sets = table_of(self.choices.levels())
            sets = sets[self.wanted(sets)]
        # Sparse rows are quicker to join once the table is large and mostly zeros.
        thin = len(sets) > 500 and 8 * rank * self.sparse.nnz < size * self.sparse.shape[1]
        return sets, union(self.sparse if thin else self.matrix, sets)

    def wanted(self, sets: Ints) -> Mask:
        """Which of these feasible sets, which may be padded, belong to the search."""
        return self.choices.exhausted(sets) if self.full_only else np.ones(len(sets), dtype=bool)

    def alone(self, weights: Floats) -> Floats:
        """The value of each single medium."""
        self.work += 2 * self.sparse.nnz
        return self.tiled @ weights

    def rough_bounds(
        self, weights: Floats, tangent: Tangent | None = None, enough: Floats | float = -math.inf
    ) -> Floats:
        """For each row of `weights`, a quick upper bound on the best value.

        With a table it is exact, unless a looser one is already at most `enough`.
        """
        choices = self.choices
        if tangent is None:
            bounds = choices.ceilings(self.times(self.all.discounted(weights, choices.rank)))
        else:
            constants, scores = self.whole.linear(weights, choices.rank, tangent)
            bounds = constants + choices.ceilings(scores)
        if self.table is not None and (high := bounds > enough).any():
            bounds[high] = (self.table[1] @ weights[high].T).max(axis=0)
        return bounds

    def times(self, weights: Floats) -> Floats:
        """For each row of `weights`, the value of each single medium."""
        if len(weights) > 4 and self.whole is not self.all:
            return inner(weights, self.matrix)
        return (self.tiled @ weights.T).T

    def rows(self, media: Ints, dense: bool = False) -> Rows:
        """Dense where that is no more work, or where it is asked for and the game allows it."""
        edges = np.diff(self.sparse.indptr)[media].sum()
        entries = len(media) * self.sparse.shape[1]
        p = self.matrix[media] if dense or entries < 2**19 + 8 * edges else self.sparse[media]
        if self.choices.rank <= 2:
            return Rows(p)
        return Rows(p, (self.all if sparse.issparse(p) else self._compact).exposures[media])

    @property
    def whole(self) -> Rows:
        """All media, in the form that is quicker for products with many vectors."""
        return self._compact if self.sparse.nnz * 8 > np.prod(self.sparse.shape) else self.all

    @cached_property
    def _compact(self) -> Rows:
        return Rows(self.matrix, compact(self.all.exposures))

    def run(
        self,
        weights: Floats,
        found: Shortlist,
        *,
        alone: Floats | None = None,
        work: float = math.inf,
        stop_at_first: bool = False,
    ) -> float:
        """Fill `found`, and return a bound on the sets left unexamined: −inf if none is.

        `alone` is `self.alone(weights)`, if that is at hand and no weight is negative.
        """
        deadline.check()
        if self.table is not None:
            found.offer(self.table[0], self.table[1] @ weights)
            return -math.inf
        run = _Run(self, weights, alone, found, work, stop_at_first)
        try:
            return run.best_first()
        finally:
            self.work += run.work


class _Run:
    def __init__(
        self,
        search: SetSearch,
        weights: Floats,
        alone: Floats | None,
        found: Shortlist,
        work: float,
        stop_at_first: bool,
    ) -> None:
        self.search, self.choices = search, search.choices
        self.weights, self.alone, self.found = weights, alone, found
        self.most_work, self.stop_at_first = work, stop_at_first
        self.work = 0.0

    def _must_stop(self) -> bool:
        deadline.check()
        satisfied = self.stop_at_first and self.found.best > -math.inf
        return satisfied or self.work >= self.most_work

    def best_first(self) -> float:
        """A node has `fixed` media and may add `free` ones. It splits on its best free medium."""
        nodes: list[tuple[float, int, MediaSet, Ints]] = [
            (-math.inf, 0, self.search.start, self.choices.media)
        ]
        number = 0
        while nodes and -nodes[0][0] >= self.found.floor:
            if number and self._must_stop():
                return -nodes[0][0]
            inherited, _, fixed, free = heapq.heappop(nodes)
            bound, free = self._visit(fixed, free, -inherited)
            for child in ((*fixed, int(free[0])), fixed) if len(free) else ():
                number += 1
                heapq.heappush(nodes, (-bound, number, child, free[1:]))
        return -math.inf

    def _visit(self, fixed: MediaSet, free: Ints, bound: float) -> tuple[float, Ints]:
        """The node's bound and the free media worth a branch, best first: none if it is done."""
        search, choices, found = self.search, self.choices, self.found
        first = not self.work
        self.work += 1e5 + 2 * search.sparse.nnz
        reached = reach(search.sparse, fixed)
        base, weights = float(reached @ self.weights), self.weights * (1 - reached)
        if len(fixed) == choices.rank or choices.priced or not search.full_only:
            self._offer(fixed, np.zeros((1, 0), dtype=np.intp), np.array([base]))
        free = choices.additions(fixed, free)
        fewest = choices.rank - len(fixed) if search.full_only and not choices.priced else 1
        if len(free) < max(1, fewest):
            return bound, free[:0]

        picks = choices.picks(fixed, free)
        constant, scores = 0.0, self.alone
        if scores is None or fixed:
            scores = search.tiled @ search.all.discounted(weights, picks)
        shares, single = np.zeros(choices.size), picks == 1
        for step in range(TANGENT_STEPS + 1):
            total, through = choices.ceiling(fixed, free, scores)
            bound = min(bound, base + constant + total)
            free = choices.ranked(free[base + constant + through >= found.floor], scores)
            sizes = choices.sizes(fixed, free, scores, found.floor - base - constant)
            if not len(sizes := sizes[(sizes >= fewest) & (sizes <= picks)]):
                return bound, free[:0]
            fewest, picks = int(sizes[0]), int(sizes[-1])
            if single:
                self._offer(fixed, free[:, None], base + scores[free])
                return bound, free[:0]
            shares += 2 / (step + 2) * (choices.fractions(fixed, free, 1.5) - shares)
            if picks <= 2 or step == TANGENT_STEPS or len(free) <= FEW_MEDIA + picks:
                break
            rows, scores = search.rows(free), np.zeros(choices.size)
            height, scores[free] = rows.linear(weights, picks, rows.tangent(shares[free]))
            constant = float(height)
            self.work += 2e5 + 10 * rows.p.size
        if first and not choices.priced and math.comb(len(free), picks) > HOPELESS:
            slack = base + constant + total - found.floor
            if _log_count(scores[free], picks, slack) > math.log(HOPELESS):
                self.most_work /= 10
        if len(free) > MOST_QUADRATIC_MEDIA:
            return bound, free
        rows = search.rows(free, dense=True)
        self.work += 10 * rows.p.size + 10 * len(free) ** 2
        if self._must_stop():
            return bound, free

        descent = 200 * max(picks, 10) ** 2  # or a deep node gives up before its first whole set
        give_up = self.work + (NODE_WORK * (descent + rows.p.size) if picks > 2 else math.inf)
        completions = Completions(rows, weights, base, found, choices, fixed, free)
        for sets, values, work in completions.blocks(range(fewest, picks + 1), shares[free]):
            self.work += work
            if len(sets):  # a tighter bound would not have saved the work on new ones
                give_up += 1e4 * self._offer(fixed, free[sets], values)
            if self.work > give_up or self._must_stop():
                return bound, free
        return bound, free[:0]

    def _offer(self, fixed: MediaSet, additions: Ints, values: Floats) -> int:
        sets = joined(fixed, additions)
        if self.choices.priced:
            wanted = self.search.wanted(sets)
            sets, values = sets[wanted], values[wanted]
        return self.found.offer(sets, values)


def _log_count(scores: Floats, picks: int, slack: float) -> float:
    """Chernoff's bound on the log of the number of sets that score within `slack` of the best."""
    gaps = np.abs(scores - np.sort(scores)[-min(picks, len(scores))])
    slack = min(max(slack, 1e-200), 1e200)
    rates = np.geomspace(1, 1e4, 20) / slack
    counts = rates * slack + np.log1p(np.exp(-np.minimum(rates[:, None] * gaps, 99))).sum(axis=1)
    return float(counts.min())
