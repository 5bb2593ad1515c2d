"""OpenSpiel and apricot-select on our games.

python -m benchmarks.peers     check that OpenSpiel finds our optima on small games
"""

import itertools
import time
import timeit
from functools import cache

import numpy as np
from scipy import sparse

from benchmarks import games
from stackbudget import Game, solve

# OpenSpiel's LPs go to an interior-point solver, whose answers are good to about this.
OPENSPIEL_TOLERANCE = 1e-5


def openspiel(game, leader_budget, follower_budget):
    """The optimum and the seconds of `solve_stackelberg`, which gets the payoff tables for free."""
    import pyspiel
    from open_spiel.python.algorithms.stackelberg_lp import solve_stackelberg

    def reached(matrix, budget):
        missed = 1 - matrix.toarray()
        sets = (itertools.combinations(range(len(missed)), size) for size in range(budget + 1))
        return np.array([1 - missed[list(s)].prod(axis=0) for s in itertools.chain(*sets)])

    active = reached(game.activation, leader_budget)
    fresh, taken = (reached(m, follower_budget).T for m in (game.activation, game.recapture))
    table = pyspiel.create_matrix_game(active @ (1 - taken), active @ taken + (1 - active) @ fresh)
    start = time.perf_counter()
    value = solve_stackelberg(table)[2]
    return float(value), time.perf_counter() - start


def against_openspiel(media, leader_budget):
    """Our seconds (the median of 15) and theirs, on the most recently rated movies."""
    game = games.movielens(media, "recent")
    results = [solve(game, leader_budget, 2) for _ in range(15)]
    value, seconds = openspiel(game, leader_budget, 2)
    games.check("exact", results[0].leader_utility, value, OPENSPIEL_TOLERANCE)
    return float(np.median([result.seconds for result in results])), seconds


def against_apricot(leader_budget):
    """Our seconds and those of apricot's fastest greedy coverage, each the best of 20."""
    from apricot import MaxCoverageSelection
    from apricot.functions import maxCoverage

    # apricot compiles its kernels anew at every fit. Keep them, or it could never be warm.
    for name in [name for name in vars(maxCoverage) if name.startswith("calculate_gains")]:
        setattr(maxCoverage, name, cache(getattr(maxCoverage, name)))

    game = games.movielens(1682)
    rated = (game.activation > 0).astype(float)
    covering = Game.from_arrays(rated, rated)  # with p = 1, both maximise the same function
    (ours,) = solve(covering, leader_budget, 0, "greedy").strategy
    reached = np.count_nonzero(rated[list(covering.positions(ours))].sum(axis=0))
    theirs = []
    for matrix, optimizer in itertools.product(
        (sparse.csr_matrix(rated), rated.toarray()), ("naive", "lazy", "two-stage")
    ):

        def select(matrix=matrix, optimizer=optimizer):
            return MaxCoverageSelection(leader_budget, optimizer=optimizer).fit(matrix)

        covered = select().gains.sum()
        if optimizer == "naive":  # the others count for speed even where they cover fewer
            games.check("Greedy's coverage", reached, covered)
        theirs.append(min(timeit.repeat(select, number=1, repeat=20)))
    return min(solve(game, leader_budget, 2, "greedy").seconds for _ in range(20)), min(theirs)


def main():
    rng = np.random.default_rng(0)
    for media, *budgets in itertools.product((4, 6), (1, 2, 3), (1, 2)):
        edges = rng.random((media, 80)) < 0.3
        p, p_f = edges * rng.uniform(0, 0.3, edges.shape), edges * rng.uniform(0.1, 1, edges.shape)
        game = Game.from_arrays(p, p_f)
        ours, theirs = solve(game, *budgets).leader_utility, openspiel(game, *budgets)[0]
        print(f"synthetic, {media} media, {tuple(budgets)}: {ours:.7f}, OpenSpiel {theirs:.7f}")
        games.check("exact", ours, theirs, OPENSPIEL_TOLERANCE)


if __name__ == "__main__":
    main()
