"""Media plans of the size that planners have. All the games are made up, by the recipes here."""

import time
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse, spatial
from scipy.optimize import milp

from benchmarks import checks, games
from benchmarks.isolated import peak_bytes
from benchmarks.solvers import yardstick
from stackbudget import Game, InputError, read_game, solve, what_if
from stackbudget.cli.example import FILES
from stackbudget.plans.terms import build_terms
from stackbudget.report.plan.page import decision_page

SEGMENTS = {12: 8, 16: 12, 20: 14, 24: 16, 30: 20, 40: 30, 60: 40, 100: 60, 200: 100, 300: 150}
"""For each number of channels."""
UNIT_SEGMENTS = {(12, 3): 8, (10, 5): 8, (20, 5): 12}
"""For each number of channels, and of units of each."""
MOVIES, EXAMPLE = "50 movies with costs", "the example"

# At seed 0, from an independent implementation. They may well be beaten.
BEST_KNOWN = {
    30: {"exact": 21286.190, "pure": 21052.701, "robust": 18592.197, "range": 19975.388},
    40: {"exact": 10472.627, "pure": 10014.027, "robust": 6635.647},
    MOVIES: {"exact": 32.764, "pure": 32.727},
    60: {"exact": 7936.779, "pure": 7512.614},
    EXAMPLE: {"range": 10395.975},
    # From release 0.3, on games with a medium for each bundle of 1, 2, 4, ... units.
    (12, 3): {"exact": 10335.626},
    (10, 5): {"exact": 13538.110},
    (20, 5): {"exact": 3413.960},
}


class Market(NamedTuple):
    game: Game
    budget: int
    """Hers, and his unless he has a range."""
    terms: dict


@dataclass(frozen=True)
class Thin:
    """Past 100 channels, the usual recipe lets him take nearly every customer.

    A thin game has the same costs and budgets, but its rates are multiplied by 30 / channels.
    """

    channels: int


def name(kind):
    if isinstance(kind, Thin):
        return f"{kind.channels} thin channels"
    if kind in UNIT_SEGMENTS:
        return "{} channels × {} units".format(*kind)
    return f"{kind} channels" if isinstance(kind, int) else kind


def market(kind, seed):
    if isinstance(kind, Thin):
        return channels(kind.channels, seed, is_thin=True)
    if kind in UNIT_SEGMENTS:
        return channels(kind[0], seed, units=kind[1])
    return {MOVIES: movies, EXAMPLE: example}.get(kind, lambda seed: channels(kind, seed))(seed)


def channels(count, seed, units=1, is_thin=False):
    """Each channel reaches about 30% of the segments, and costs about what it wins alone.

    Each player can buy a quarter of all that is for sale. With several `units` of each channel,
    a unit has the channel's cost and half its rates.
    """
    rng = np.random.default_rng(seed)
    segments = UNIT_SEGMENTS[count, units] if units > 1 else SEGMENTS[count]
    edges = rng.random((count, segments)) < 0.3
    edges[np.arange(count), rng.integers(segments, size=count)] = True
    edges[rng.integers(count, size=segments), np.arange(segments)] = True
    p, p_f = rng.uniform(0.05, 0.3, count).round(3), rng.uniform(0.15, 0.7, count).round(3)
    values = 1000 * rng.integers(5, 20, segments)
    costs = np.maximum(100, np.round(rng.uniform(0.7, 1.3, count) * p * (edges @ values), -2))
    if is_thin:
        p, p_f = ((rates * 30 / count).round(6) for rates in (p, p_f))
    if units == 1:
        return _market(edges, p, p_f, costs, values, 4)
    game, _, terms = _market(edges, p / 2, p_f / 2, costs, values, 4)
    return Market(game, int(units * costs.sum() // 4), terms | {"units": units})


def movies(seed):
    """The 50 most rated movies and their raters. Each player can buy a fifth of them."""
    rng, edges = np.random.default_rng(seed), games.movielens(50).activation.toarray() > 0
    p, p_f = rng.uniform(0.03, 0.2, 50).round(3), rng.uniform(0.1, 0.5, 50).round(3)
    costs = 100 * np.round(p * edges.sum(axis=1) * rng.uniform(0.7, 1.3, 50))
    return _market(edges, p, p_f, costs, np.ones(edges.shape[1]), 5)


def example(_seed):
    rates, reach, segments = FILES
    game = read_game(reach, rates=rates)
    terms = build_terms(game, 0, 0, costs=rates, values=segments)
    costs = {medium: int(pair[0]) for medium, pair in terms.costs.items()}
    return Market(game, 60_000, {"costs": costs, "values": terms.values})


def _market(edges, p, p_f, costs, values, parts):
    game = Game.from_arrays(edges * p[:, None], edges * p_f[:, None])
    terms = {
        "costs": dict(zip(game.media, map(int, costs), strict=True)),
        "values": dict(zip(game.customers, map(float, values), strict=True)),
    }
    return Market(game, int(costs.sum() // parts), terms)


class Run(NamedTuple):
    result: object
    took: float
    """In Y, for the whole call with its final scoring."""
    peak: int
    unit: float
    """Y, in seconds."""


def timed(call, limit):
    unit = yardstick()
    began = time.perf_counter()
    result = call({"time_limit": limit * unit} if limit else {})
    return Run(result, (time.perf_counter() - began) / unit, peak_bytes(), unit)


def plan(kind, seed, algorithm, limit):
    """`limit` is in Y."""
    game, budget, terms = market(kind, seed)
    run = timed(lambda options: solve(game, budget, budget, algorithm, **terms, **options), limit)
    checks.plan(game, run.result, **terms)
    return run


def refusal(kind, seed):
    """The run's result is whether Greedy was refused."""
    game, budget, terms = market(kind, seed)

    def call(_options):
        with suppress(InputError):
            return not solve(game, budget, budget, "greedy", **terms)
        return True

    return timed(call, None)


def plan_for_a_range(kind, seed, limit):
    """He has 20% less or more than usual. In the example, he usually has 50,000."""
    game, budget, terms = market(kind, seed)
    usual = 50_000 if kind == EXAMPLE else budget
    ends = round(0.8 * usual), round(1.2 * usual)
    return timed(lambda options: solve(game, budget, ends, **terms, **options), limit)


def range_of_units(units, seed):
    """Greedy's plan on 12 channels, scored over a range of ±20%. The result is None if refused.

    However many units a channel is cut into, all of them together act as two whole channels.
    """
    whole, budget, terms = channels(12, seed)
    rates = (1 - (1 - m.toarray()) ** (2 / units) for m in (whole.activation, whole.recapture))
    game, budget = Game.from_arrays(*rates), units * budget
    ends = round(0.8 * budget), round(1.2 * budget)

    def call(_options):
        with suppress(InputError):
            return solve(game, budget, ends, "greedy", units=units, **terms)

    return timed(call, None)


def page(kind, seed, limit):
    """The run, whose result is the number of points that are filled in, and that of all."""
    game, budget, terms = market(kind, seed)

    def call(options):
        found = what_if(game, budget, budget, **terms, **options)
        decision_page(found, ["made-up"])
        points = [point for points in found.to_json()["what_if"].values() for point in points]
        return sum(point["leader_utility"] is not None for point in points), len(points)

    return timed(call, limit)


def coverage(seed, limit, sites=2700, radius=0.06, picks=50):
    """With p = 1 and no rival, `pure` is maximum coverage. Returns its run and HiGHS's optimum."""
    rng = np.random.default_rng(seed)
    points, values = rng.random((sites, 2)), rng.integers(1, 100, sites)
    near = sparse.csr_array(spatial.distance.cdist(points, points) <= radius, dtype=float)
    game = Game.from_arrays(near, near)
    worth = dict(zip(game.customers, values, strict=True))
    run = timed(lambda options: solve(game, picks, 0, "pure", values=worth, **options), limit)
    # A variable for each site that may be picked, and then for each that may be covered.
    rows = sparse.block_array([[-near, sparse.eye_array(sites)], [np.ones((1, sites)), None]])
    best = milp(
        np.append(np.zeros(sites), -values),
        integrality=np.repeat([1, 0], sites),
        bounds=(0, 1),
        constraints=(rows, -np.inf, np.append(np.zeros(sites), picks)),
    )
    checks.at_most("HiGHS's coverage, against our bound", -best.fun, run.result.objective_bound)
    return run, -best.fun


def alike(seed):
    """His reply among 100 media that each reach everyone: only the quadratic bound proves it."""
    rng = np.random.default_rng(seed)
    game = Game.from_arrays(rng.uniform(0, 0.05, (100, 5000)), rng.uniform(0, 0.1, (100, 5000)))
    run = timed(lambda _: solve(game, 4, 10, "greedy", tolerance=0), None)
    checks.plan(game, run.result)
    return run
