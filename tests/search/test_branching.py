"""Every bound holds for every set, and the search finds what a full listing finds."""

import itertools

import numpy as np
import pytest
from reference import generic_game, problem_of, reached, subsets

from stackbudget.game.choices import Choices
from stackbudget.game.groups import Group
from stackbudget.game.model import Game
from stackbudget.search.bounds import Rows
from stackbudget.search.branching import SetSearch
from stackbudget.search.shortlist import Shortlist

N = 11


def case(seed):
    rng = np.random.default_rng(seed)
    game = generic_game(seed, N, 25, rng.choice([0.2, 0.6, 1]), rng.choice([0.2, 0.45, 1]))
    if seed % 5 == 0:
        p = np.round(game.activation.toarray() * 2) / 2
        game = Game.from_arrays(p, p)
    return game, rng.uniform(rng.choice([0, -0.3, -1]), 1, 25), seed % 8 + 1


@pytest.mark.parametrize("seed", range(40))
def test_bounds_hold_for_every_set(seed):
    game, weights, picks = case(seed)
    p, sets = game.activation.toarray(), subsets(N, picks)
    member = np.array([[u in s for u in range(N)] for s in sets], dtype=float)
    values = np.array([reached(p, s) @ weights for s in sets]) - 1e-10
    rng = np.random.default_rng(seed)
    aims = np.zeros(N), rng.dirichlet(np.ones(N)) * picks, np.arange(N) < picks
    for rows, aim in itertools.product([Rows(game.activation), Rows(p)], aims):
        shares = np.minimum(aim, 1.0)
        assert np.all(member @ (p @ rows.discounted(weights, picks)) >= values)
        constant, scores = rows.linear(weights, picks, rows.tangent(shares))
        assert np.all(constant + member @ scores >= values)
        model = rows.quadratic(weights, picks, shares)
        overlap = (member @ np.triu(model.overlap, 1) * member).sum(axis=1)
        bounds = model.constant + member @ model.linear - overlap
        assert np.all(bounds >= values)
        assert picks > 2 or bounds == pytest.approx(values, abs=1e-9)
        shares = model.penalties(picks)[member.sum(axis=1).astype(int) - 1]
        assert np.all((shares * member).sum(axis=1) <= overlap + 1e-10)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("route", ["table", "search", "branch", "wide", "sparse"], indirect=True)
def test_search_finds_the_best_sets(route, seed):
    game, weights, picks = case(seed)
    grouped = seed % 3 == 0
    groups = [Group("a", game.media[:4], 1), Group("b", game.media[4:8], 2)]
    matroid = problem_of(game, picks, 0, groups if grouped else ()).choices

    def allowed(s):
        return not grouped or (sum(u < 4 for u in s) <= 1 and sum(4 <= u < 8 for u in s) <= 2)

    p = game.activation.toarray()
    values = {s: reached(p, s) @ weights for s in subsets(N, picks, allowed)}
    search, found = SetSearch(game.activation, matroid), Shortlist(keep=6)
    assert search.run(weights, found) == -np.inf
    assert list(found.values.values()) == pytest.approx(sorted(values.values(), reverse=True)[:6])
    assert found.values == pytest.approx({s: values[s] for s in found.values})

    hurried = Shortlist(keep=1)
    rest = search.run(weights, hurried, work=1)
    assert max(rest, hurried.best) >= max(values.values()) - 1e-10
    assert search.rough_bounds(weights[None])[0] >= max(values.values()) - 1e-10


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("route", ["table", "search", "branch", "wide", "sparse"], indirect=True)
def test_search_finds_the_best_sets_within_a_budget(route, seed):
    game, weights, _ = case(seed)
    rng, p, full_only = np.random.default_rng(seed), game.activation.toarray(), seed % 2 == 1
    costs, budget = rng.integers(0, 9, N), int(rng.integers(5, 25))
    required = () if full_only else (int(costs.argmin()),)

    def wanted(s):
        room = budget - costs[list(s)].sum()
        full = all(costs[u] > room for u in range(N) if u not in s)
        return room >= 0 and set(required) <= set(s) and (full or not full_only)

    values = {s: reached(p, s) @ weights for s in subsets(N, N, wanted)}
    choices = Choices(N, budget, costs.tolist(), required=required)
    search, found = SetSearch(game.activation, choices, full_only), Shortlist(keep=6)
    assert search.run(weights, found) == -np.inf
    assert list(found.values.values()) == pytest.approx(sorted(values.values(), reverse=True)[:6])
    assert found.values == pytest.approx({s: values[s] for s in found.values})
    assert search.rough_bounds(weights[None])[0] >= max(values.values()) - 1e-10
    assert full_only or choices.count() == len(values)
