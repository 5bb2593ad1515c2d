"""Whom a set of media reaches: the paper's P_v(S) = 1 − Π (1 − p_uv), equation (1)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from stackbudget.game import matrices
from stackbudget.game.matrices import Matrix, blocks, row_width
from stackbudget.game.matroid import Matroid
from stackbudget.game.model import Floats, Ints, MediaSet, Strategy

ROUNDING = 1e-11
"""Values this close, relatively, differ by rounding alone."""

_CACHE_ENTRIES = 2**16


def padded(sets: Sequence[MediaSet]) -> Ints:
    """Sets as the rows of an array, with −1 where a set is shorter than the longest."""
    size = max(map(len, sets), default=0)
    rows = [(*media, *[-1] * (size - len(media))) for media in sets]
    return np.array(rows, dtype=np.intp).reshape(len(sets), size)


def table_of(levels: Sequence[Ints]) -> Ints:
    """Arrays of ever larger sets as one padded array."""
    size = levels[-1].shape[1]
    return np.vstack([np.hstack([s, np.full((len(s), size - s.shape[1]), -1)]) for s in levels])


def union(matrix: Matrix, sets: Ints) -> Matrix:
    """P_v(S) with one row for each row S of `sets`, which may be padded."""
    shape = len(sets), matrix.shape[1]
    if sparse.issparse(matrix):
        total = sparse.csr_array(shape)
        for media in sets.T:
            rows = matrix[media]
            rows.data *= np.repeat(media >= 0, np.diff(rows.indptr))
            total = total + (rows - total * rows) if total.nnz else rows
        return total
    reached = np.zeros(shape)
    for block in blocks(*shape, _CACHE_ENTRIES):
        part = reached[block]
        for place, media in enumerate(sets[block].T):
            rows = matrix[media]
            rows[media < 0] = 0
            if place:
                rows *= 1 - part
            part += rows
    return reached


def coverage(matrix: Matrix, sets: Ints, weights: Floats) -> Floats:
    """Σ_v weights_v P_v(S) for each row S of `sets`."""
    values = np.zeros(len(sets))
    for block in blocks(len(sets), row_width(matrix, sets.shape[1]), 2**19):
        values[block] = union(matrix, sets[block]) @ weights
    return values


def reach(matrix: sparse.csr_array, media: MediaSet) -> Floats:
    """P_v(S) for one set."""
    reached = np.zeros(matrix.shape[1])
    for u in media:
        edges = slice(matrix.indptr[u], matrix.indptr[u + 1])
        customers = matrix.indices[edges]
        reached[customers] += matrix.data[edges] * (1 - reached[customers])
    return reached


def activation(matrix: sparse.csr_array, strategy: Strategy) -> Floats:
    """P_v(x). A mixed strategy acts on both utilities through this vector alone."""
    total = math.fsum(strategy.values())
    active = np.zeros(matrix.shape[1])
    for media, probability in sorted(strategy.items()):
        active += probability / total * reach(matrix, media)
    return active


def first_best(values: Floats) -> int:
    """The first position of the largest value, so that rounding never breaks a tie."""
    best = float(values[values.argmax()])
    return int((values >= best - ROUNDING * abs(best)).argmax())


def greedy(matrix: sparse.csr_array, weights: Floats, matroid: Matroid, alone: Floats) -> MediaSet:
    """Add the medium that raises Σ_v weights_v P_v(S) most, for as long as one may be added.

    `alone` is `matrix @ weights`. Gains only fall where no weight is negative, so on a large
    matrix just those that may still be the best are worked out again.
    """
    chosen: MediaSet = ()
    free, gains, left = np.arange(matrix.shape[0]), alone.copy(), weights.copy()
    while len(free := matroid.additions(chosen, free)):
        if chosen:
            edges = slice(*matrix.indptr[chosen[-1] : chosen[-1] + 2])
            left[matrix.indices[edges]] *= 1 - matrix.data[edges]
            if matrix.nnz <= matrices.SMALL:
                gains = matrix @ left
            else:
                first = free[[gains[free].argmax()]]
                gains[first] = least = matrix[first] @ left
                rivals = free[gains[free] >= least - ROUNDING * abs(least)]
                gains[rivals] = matrix[rivals] @ left
        chosen = (*chosen, int(free[first_best(gains[free])]))
    return tuple(sorted(chosen))
