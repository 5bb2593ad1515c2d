"""The trivial baselines."""

import itertools

import numpy as np
from reference import generic_game, problem_of

from stackbudget import Game, Group, solve
from stackbudget.solvers import random


def test_degree_counts_customers_whatever_the_chances():
    """Merged, the twenty customers of medium 0 would be one."""
    p = np.zeros((3, 23))
    p[0, :20], p[1, 20:], p[2, 21:] = 0.01, [0.9, 0.8, 0.7], [0.9, 0.8]
    game = Game.from_arrays(p, p)
    assert solve(game, 1, 1, "degree").strategy == {("0",): 1}
    costs = {"0": 2, "1": 2, "2": 1}
    assert solve(game, 3, 1, "degree", costs=costs).strategy == {("0", "2"): 1}
    limited = solve(game, 2, 1, "degree", groups=[Group("g", ["0", "1"], 1)])
    assert limited.strategy == {("0", "2"): 1}


def test_random_draws_every_full_set_about_equally_often():
    problem, times = (
        problem_of(generic_game(4, 5, 12), 2, 1),
        dict.fromkeys(itertools.combinations(range(5), 2), 0),
    )
    for _ in range(1000):
        [media] = random.solve(problem)
        times[media] += 1
    assert 65 < min(times.values()) <= max(times.values()) < 135
