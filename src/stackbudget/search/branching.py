"""Branch and bound for the sets with the largest Σ_v c_v P_v(S).

The follower's best response and the leader's next column are both this problem.
"""

import heapq
import math
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from stackbudget.game.choices import Choices, joined
from stackbudget.game.coverage import coverage, reach, table_of, union
from stackbudget.game.matrices import Matrix, compact, row_width
from stackbudget.game.model import Floats, Ints, Mask, MediaSet
from stackbudget.search import deadline
from stackbudget.search.bounds import TANGENT_PICKS, LinearBounds, quadratic
from stackbudget.search.completions import Completions
from stackbudget.search.shortlist import Shortlist

TABLE_ENTRIES = 2**21
"""Up to this many sets × customers, every set is scored by one product and none is searched."""

NODE_WORK = 4e7
"""Array entries to spend on one quadratic bound before branching for tighter ones."""

MOST_QUADRATIC_MEDIA = 2500


class SetSearch:
    """The feasible sets of one player. With `full_only`, just those that exhaust the budget."""

    def __init__(self, matrix: sparse.csr_array, choices: Choices, full_only: bool = False) -> None:
        self.sparse = matrix
        self.choices = choices
        self.full_only = full_only
        self.linear = LinearBounds(matrix)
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
        most = TABLE_ENTRIES // max(self.sparse.shape[1], size)
        if self.full_only and rank == size:
            sets = np.arange(size)[None]
        elif self.choices.count(most + 1) > most:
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
        return self.linear.tiled @ weights

    def rough_bounds(self, weights: Floats) -> Floats:
        """For each row of `weights`, a quick upper bound on the best value."""
        if self.table is not None:
            return np.asarray((self.table[1] @ weights.T).max(axis=0))
        return self.choices.ceilings(self.linear.plain(weights, self.choices.rank))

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
        self.work += 1e5 + 2 * search.sparse.nnz
        reached = reach(search.sparse, fixed)
        base, weights = float(reached @ self.weights), self.weights * (1 - reached)
        if len(fixed) == choices.rank or choices.priced or not search.full_only:
            self._offer(fixed, np.zeros((1, 0), dtype=np.intp), np.array([base]))
        free = choices.additions(fixed, free)
        fewest = choices.rank - len(fixed) if search.full_only and not choices.priced else 1
        if len(free) < max(1, fewest):
            return bound, free[:0]

        point, picks = None, choices.picks(fixed, free)
        for constant, scores, point in self._linear_bounds(fixed, weights, picks, free):  # noqa: B007
            total, through = choices.ceiling(fixed, free, scores)
            bound = min(bound, base + constant + total)
            free = free[base + constant + through >= found.floor]
            if bound < found.floor or len(free) < fewest:
                return bound, free[:0]
        free = free[np.argsort(-(scores / choices.divisors[-1])[free], kind="stable")]
        if picks == 1:
            self._offer(fixed, free[:, None], base + scores[free])
            return bound, free[:0]
        picks = choices.picks(fixed, free)
        if len(free) > MOST_QUADRATIC_MEDIA:
            return bound, free
        rows = search.matrix[free]
        self.work += 5 * rows.size + 10 * len(free) ** 2
        if self._must_stop():
            return bound, free

        model = quadratic(rows, weights, picks, point)
        give_up = self.work + (NODE_WORK if picks > 2 else math.inf)
        each = 2 * picks * row_width(rows, picks)
        completions = Completions(model, base, found, choices, fixed, free)
        for sets, work in completions.of_sizes(range(fewest, picks + 1)):
            self.work += work + each * len(sets)
            if len(sets):
                new = self._offer(fixed, free[sets], base + coverage(rows, sets, weights))
                give_up += 4 * each * new  # a tighter bound would not have saved these
            if self.work > give_up or self._must_stop():
                return bound, free
        return bound, free[:0]

    def _offer(self, fixed: MediaSet, additions: Ints, values: Floats) -> int:
        sets = joined(fixed, additions)
        if self.choices.priced:
            wanted = self.search.wanted(sets)
            sets, values = sets[wanted], values[wanted]
        return self.found.offer(sets, values)

    def _linear_bounds(
        self, fixed: MediaSet, weights: Floats, picks: int, free: Ints
    ) -> Iterator[tuple[float, Floats, Floats | None]]:
        linear = self.search.linear
        scores = linear.plain(weights, picks) if fixed or self.alone is None else self.alone
        yield 0.0, scores, None
        if picks >= TANGENT_PICKS:
            best = partial(self.choices.fractions, fixed, free)
            for tangent in linear.tangents(weights, picks, scores, best):
                self.work += 1e5 + 3 * self.search.sparse.nnz
                yield tangent
