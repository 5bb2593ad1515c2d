"""Whom a set of media reaches: the paper's P_v(S) = 1 − Π (1 − p_uv), equation (1)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from stackbudget.game import matrices
from stackbudget.game.choices import Choices
from stackbudget.game.matrices import Matrix, blocks, row_width
from stackbudget.game.model import Floats, Ints, MediaSet, Strategy

ROUNDING = 1e-11
"""Values this close, relatively, differ by rounding alone."""

_CACHE_ENTRIES = 2**16


def padded(sets: Sequence[MediaSet]) -> Ints:
    """Sets as the rows of an array, with −1 where a set is shorter than the longest."""
    size = max(map(len, sets), default=0)
    rows = [(*media, *[-1] * (size - len(media))) for media in sets]
    return np.array(rows, dtype=np.intp).reshape(len(sets), size)


def unpadded(row: Ints) -> MediaSet:
    return tuple(sorted(u for u in row.tolist() if u >= 0))


def table_of(parts: Sequence[Ints]) -> Ints:
    """Arrays of sets as one padded array."""
    size = max(part.shape[1] for part in parts)
    return np.vstack([np.hstack([s, np.full((len(s), size - s.shape[1]), -1)]) for s in parts])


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


def greedy(matrix: sparse.csr_array, weights: Floats, choices: Choices, alone: Floats) -> MediaSet:
    """Add the medium that raises Σ_v weights_v P_v(S) most, for as long as one may be added.

    `alone` is `matrix @ weights`. With costs, a second pass goes by gain per cost, and the better
    set is taken.
    """
    sets = [_greedy(matrix, weights, choices, alone, divisors) for divisors in choices.divisors]
    if len(sets) == 1:
        return sets[0]
    return sets[first_best(np.array([reach(matrix, media) @ weights for media in sets]))]


def _greedy(
    matrix: sparse.csr_array, weights: Floats, choices: Choices, alone: Floats, divisors: Floats
) -> MediaSet:
    """Gains only fall, so on a large matrix just those that may be the best are worked out anew."""
    chosen, counted = choices.required, 0
    free, gains, left = choices.media, alone / divisors, weights.copy()
    while len(free := choices.additions(chosen, free)):
        for u in chosen[counted:]:
            edges = slice(*matrix.indptr[u : u + 2])
            left[matrix.indices[edges]] *= 1 - matrix.data[edges]
        if counted := len(chosen):
            if matrix.nnz <= matrices.SMALL:
                gains = matrix @ left / divisors
            else:
                first = free[[gains[free].argmax()]]
                gains[first] = least = matrix[first] @ left / divisors[first]
                rivals = free[gains[free] >= least - ROUNDING * abs(least)]
                gains[rivals] = matrix[rivals] @ left / divisors[rivals]
        chosen = (*chosen, int(free[first_best(gains[free])]))
    return tuple(sorted(chosen))
