"""k customers with the same edges are one customer of k times the value."""

import numpy as np

from stackbudget.game.model import Floats, Game

_SAMPLE = 1000


def merged(game: Game, values: Floats) -> tuple[Game, Floats]:
    """The same game with fewer customers, where that saves a tenth of them or more."""
    sample = game.activation.data[:_SAMPLE]
    if len(np.unique(sample)) > 0.9 * len(sample):  # as where each edge has its own draw
        return game, values
    matrices = game.activation, game.recapture
    random = np.random.default_rng(0)
    marks = sum(random.random(len(game.media)) @ matrix for matrix in matrices)
    _, first, kind = np.unique(marks, return_index=True, return_inverse=True)
    kept = np.sort(first)
    if len(kept) > 0.9 * len(values) or any((m[:, first[kind]] != m).nnz for m in matrices):
        return game, values
    activation, recapture = (matrix[:, kept].sorted_indices() for matrix in matrices)
    smaller = Game(game.media, [game.customers[v] for v in kept], activation, recapture)
    return smaller, np.bincount(first[kind], values, len(values))[kept].astype(float)
