import math
from dataclasses import astuple

import pytest
from reference import EXAMPLE_4_2, game_of, generic_game

from stackbudget.api import solve
from stackbudget.errors import InputError
from stackbudget.game.groups import Group
from stackbudget.plans.guarantee import guarantee


def test_the_terms_on_example_4_2():
    game = game_of(EXAMPLE_4_2)
    approx = solve(game, 1, 1, "approx", iterations=1, epsilon=0.1)
    assert (approx.strategy, approx.follower_response) == ({("u1",): 1}, ("u2",))
    alpha = 0.9 - 1 / math.e
    beta = (1 - 1 / math.e) * 0.599 - 0.1 + (1 / math.e + 0.1) * 1.1
    expected = 1.1, 0.1, 0.599, alpha, beta, alpha * 1.1 - beta, False
    assert astuple(guarantee(game, approx, solve(game, 1, 1))) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_holds_where_it_applies(seed):
    game = generic_game(seed, 8, 80, 0.2, recapture=(0, 0.2))
    approx = solve(game, 6, 1, "approx", iterations=300, epsilon=0.2)
    terms = guarantee(game, approx, solve(game, 6, 1))
    assert terms.applies
    assert 0 < terms.bound <= approx.leader_utility


def test_it_needs_approx_a_proven_optimum_and_a_plain_budget():
    game, groups = generic_game(0, 5, 20), [Group("g", ["0", "1"], 1)]
    approx, optimum = solve(game, 2, 1, "approx"), solve(game, 2, 1)
    assert guarantee(game, approx, optimum).applies
    limited = [solve(game, 2, 1, name, groups=groups) for name in ("approx", "exact")]
    assert not guarantee(game, *limited).applies
    for pair, message in [
        ((optimum, optimum), "not of exact"),
        ((approx, approx), "proven optimum"),
        ((approx, solve(game, 1, 1)), "same budgets"),
    ]:
        with pytest.raises(InputError, match=message):
            guarantee(game, *pair)


@pytest.mark.parametrize(
    "terms",
    [
        {"costs": {"0": 1, "1": 2, "2": 1}},
        {"values": {"0": 1, "1": 5}},
        {"require": ["0"]},
        {"exclude": ["0"]},
    ],
)
def test_it_does_not_carry_over_to_other_terms(terms):
    game = generic_game(0, 3, 2)
    for first, second in (terms, {}), ({}, terms):
        approx = solve(game, 2, 1, "approx", iterations=1, **first)
        with pytest.raises(InputError, match="does not carry over"):
            guarantee(game, approx, solve(game, 2, 1, **second))


def test_robust_and_pure_are_not_the_optimum():
    game = generic_game(0, 3, 5)
    for name in "robust", "pure":
        with pytest.raises(InputError, match=f"not a result of {name}"):
            guarantee(game, solve(game, 2, 1, "approx", iterations=1), solve(game, 2, 1, name))
