"""Branch and bound for the sets with the largest Σ_v c_v P_v(S).

The follower's best response and the leader's next column are both this problem.
"""

import heapq
import math
import time
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from stackbudget.game.coverage import coverage, reach, table_of, union
from stackbudget.game.matrices import Matrix, compact, row_width, top_sum
from stackbudget.game.matroid import Matroid, count_sets, feasible_sets
from stackbudget.game.model import Floats, Ints, MediaSet
from stackbudget.search.bounds import TANGENT_PICKS, LinearBounds, quadratic
from stackbudget.search.completions import Completions
from stackbudget.search.shortlist import Shortlist

TABLE_ENTRIES = 2**21
"""Up to this many sets × customers, every set is scored by one product and none is searched."""

NODE_WORK = 4e7
"""Array entries to spend on one quadratic bound before branching for tighter ones."""

MOST_QUADRATIC_MEDIA = 2500


class SetSearch:
    """The feasible sets of one player. With `full_only`, just those of the matroid's rank."""

    def __init__(self, matrix: sparse.csr_array, matroid: Matroid, full_only: bool = False) -> None:
        self.sparse = matrix
        self.matroid = matroid
        self.full_only = full_only
        self.linear = LinearBounds(matrix)

    @cached_property
    def matrix(self) -> Matrix:
        return compact(self.sparse)

    @cached_property
    def table(self) -> tuple[Ints, Matrix] | None:
        """All sets, padded, and whom they reach; None when they are too many."""
        size, rank = self.matroid.size, self.matroid.rank
        if self.full_only and rank == size:
            sets = np.arange(size)[None]
        elif count_sets(size, rank) * max(self.sparse.shape[1], size) > TABLE_ENTRIES:
            return None
        else:
            sets = table_of(feasible_sets(self.matroid)[rank if self.full_only else 0 :])
        # Sparse rows are quicker to join once the table is large and mostly zeros.
        thin = len(sets) > 500 and 8 * rank * self.sparse.nnz < size * self.sparse.shape[1]
        return sets, union(self.sparse if thin else self.matrix, sets)

    def alone(self, weights: Floats) -> Floats:
        """The value of each single medium."""
        return self.linear.tiled @ weights

    def rough_bounds(self, weights: Floats) -> Floats:
        """For each row of `weights`, a quick upper bound on the best value."""
        if self.table is not None:
            return np.asarray((self.table[1] @ weights.T).max(axis=0))
        scores = self.linear.plain(weights, self.matroid.rank)
        return np.asarray(top_sum(np.maximum(scores, 0), self.matroid.rank))

    def run(
        self,
        weights: Floats,
        found: Shortlist,
        *,
        work: float = math.inf,
        deadline: float = math.inf,
        stop_at_first: bool = False,
    ) -> float:
        """Fill `found`, and return a bound on the sets left unexamined: −inf if none is.

        `work` counts array entries, so that unlike `deadline` it is the same on every machine.
        """
        if self.table is not None:
            found.offer(self.table[0], self.table[1] @ weights)
            return -math.inf
        return _Run(self, weights, found, work, deadline, stop_at_first).best_first()


class _Run:
    def __init__(
        self,
        search: SetSearch,
        weights: Floats,
        found: Shortlist,
        work: float,
        deadline: float,
        stop_at_first: bool,
    ) -> None:
        self.search, self.matroid = search, search.matroid
        self.weights, self.found = weights, found
        self.most_work, self.deadline, self.stop_at_first = work, deadline, stop_at_first
        self.work = 0.0

    def _must_stop(self) -> bool:
        satisfied = self.stop_at_first and self.found.best > -math.inf
        return satisfied or self.work >= self.most_work or time.perf_counter() > self.deadline

    def best_first(self) -> float:
        """A node has `fixed` media and may add `free` ones. It splits on its best free medium."""
        nodes: list[tuple[float, int, MediaSet, Ints]] = [
            (-math.inf, 0, (), np.arange(self.matroid.size))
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
        search, found = self.search, self.found
        self.work += 1e5 + 2 * search.sparse.nnz
        reached = reach(search.sparse, fixed)
        base, weights = float(reached @ self.weights), self.weights * (1 - reached)
        picks = self.matroid.rank - len(fixed)
        if not (picks and search.full_only):
            found.offer(np.array([fixed], dtype=np.intp), np.array([base]))
        free = self.matroid.additions(fixed, free)
        fewest = max(1, picks if search.full_only else 1)
        if len(free) < fewest:
            return bound, free[:0]

        point = None
        for constant, scores, point in self._linear_bounds(weights, picks, free):  # noqa: B007
            best = scores[self.matroid.heaviest(fixed, free, scores)]
            total = base + constant + float(best.sum())
            bound = min(bound, total)
            displaced = best.min() if len(best) == picks else 0
            free = free[total - displaced + scores[free] >= found.floor]
            if bound < found.floor or len(free) < fewest:
                return bound, free[:0]
        free = free[np.argsort(-scores[free], kind="stable")]
        if picks == 1:
            found.offer(_joined(fixed, free[:, None]), base + scores[free])
            return bound, free[:0]
        if len(free) > MOST_QUADRATIC_MEDIA:
            return bound, free
        rows = search.matrix[free]
        self.work += 5 * rows.size + 10 * len(free) ** 2
        if self._must_stop():
            return bound, free

        model = quadratic(rows, weights, picks, point)
        give_up = self.work + (NODE_WORK if picks > 2 else math.inf)
        each = 2 * picks * row_width(rows, picks)
        completions = Completions(
            model, base, found, lambda sets: self.matroid.allows(_joined(fixed, free[sets]))
        )
        for sets, work in completions.of_sizes(range(fewest, picks + 1)):
            self.work += work + each * len(sets)
            if len(sets):
                new = found.offer(_joined(fixed, free[sets]), base + coverage(rows, sets, weights))
                give_up += 4 * each * new  # a tighter bound would not have saved these
            if self.work > give_up or self._must_stop():
                return bound, free
        return bound, free[:0]

    def _linear_bounds(
        self, weights: Floats, picks: int, free: Ints
    ) -> Iterator[tuple[float, Floats, Floats | None]]:
        yield 0.0, self.search.linear.plain(weights, picks), None
        if picks >= TANGENT_PICKS:
            for tangent in self.search.linear.tangents(weights, picks, free):
                self.work += 1e5 + 3 * self.search.sparse.nnz
                yield tangent


def _joined(fixed: MediaSet, sets: Ints) -> Ints:
    if not fixed:
        return sets
    return np.hstack([np.broadcast_to(fixed, (len(sets), len(fixed))), sets])
