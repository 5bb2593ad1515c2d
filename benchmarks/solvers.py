"""Our solvers on large games. Each function checks the answer that it times."""

import timeit

import numpy as np

from benchmarks import games
from benchmarks.isolated import peak_bytes
from stackbudget import solve


def yardstick():
    """Y: two products of 1682×943 by 943×1682, the best of five."""
    rng = np.random.default_rng(0)
    left, right = rng.random((1682, 943)), rng.random((943, 1682))
    return min(timeit.repeat(lambda: (left @ right, left @ right), number=1, repeat=5))


def checked(game, budgets, algorithm, expected=None, **options):
    result = solve(game, *budgets, algorithm, **options)
    if expected is not None:
        games.check(f"{algorithm} at {budgets}", result.leader_utility, expected)
    if budgets[1] == 2:
        games.check_pair_score(game, result)
    return result


def on_movielens(media, budgets, algorithm, options):
    """The result, and Y in the same process."""
    game, known = games.movielens(media), games.REFERENCE.get((media, *budgets), {})
    result = checked(game, budgets, algorithm, known.get(algorithm), **options)
    bound = result.upper_bound
    if bound is not None and solve(game, *budgets, "prop").leader_utility > bound + 1e-6:
        raise AssertionError(f"Prop. beats the bound on {media} media at {budgets}")
    return result, yardstick()


def reference_values():
    """How many there are. All must match."""
    for (media, *budgets), values in games.REFERENCE.items():
        game = games.movielens(media)
        for algorithm, value in values.items():
            checked(game, budgets, algorithm, value)
    return sum(map(len, games.REFERENCE.values()))


def on_synthetic(customers, skew, algorithm):
    """The result, the number of edges, and the peak memory before the answer is checked."""
    game = games.synthetic(2000, customers, skew)
    result = solve(game, 4, 2, algorithm)
    peak = peak_bytes()
    games.check_pair_score(game, result)
    return result, game.activation.nnz, peak
