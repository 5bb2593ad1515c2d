"""Plans for the rivals `spiteful` and `blind`, on the media plans and on thin ones."""

from benchmarks import checks, games, plans
from benchmarks.plans import MOVIES, Market, Thin
from stackbudget import solve

ALL_MOVIES = "1,682 movies at (10, 10)"

# At seed 0, from an independent implementation: the best floor of a mix, and of a single set.
FLOORS = {
    12: (8807.147093, 8597.447611),
    24: (14266.122247, 14152.063339),
    30: (16165.361827, 16036.278916),
    40: (6088.424108, 6042.279948),
    MOVIES: (25.272507, 25.120111),
    60: (2454.260768, 2453.992935),
    Thin(100): (41977.053519, 41959.434480),
    Thin(200): (65444.306627, 65440.049903),
    Thin(300): (112288.519985, None),
}


def plan(kind, seed, algorithm, rival, limit):
    """`limit` is in Y. A proven floor must be the known one."""
    is_movies = kind == ALL_MOVIES
    game, budget, terms = (
        Market(games.movielens(1682), 10, {}) if is_movies else plans.market(kind, seed)
    )

    def call(options):
        return solve(game, budget, budget, algorithm, plan_for=rival, **terms, **options)

    run = plans.timed(call, limit)
    checks.plan(game, run.result, **terms)
    known = FLOORS.get(kind, (None, None))[algorithm == "pure"]
    if known and (seed, rival) == (0, "spiteful"):
        checks.at_most("the known floor, against our bound", known, run.result.objective_bound)
        if run.result.status == "optimal":
            checks.equal("the floor", run.result.floor, known)
    return run
