"""Warnings about terms that are valid, but may not give what the user meant."""

import numpy as np
import pytest
from reference import Plain, generic_game

from stackbudget import Game, Group, InputWarning, evaluate, solve

pytestmark = pytest.mark.filterwarnings("error")

GAME = generic_game(0, 4, 12)
COSTS = dict(zip(GAME.media, [10, 20, 30, 40], strict=True))


def test_a_follower_who_can_buy_nothing():
    with pytest.warns(InputWarning, match="no medium fits the follower's budget of 2"):
        solve(GAME, 50, 2, costs=COSTS)
    with pytest.warns(InputWarning, match="follower's budget of 9"):
        evaluate(GAME, {("0",): 1}, (2, 9), costs=COSTS)
    for deliberate in 0, 10, (2, 11):
        solve(GAME, 50, deliberate, costs=COSTS)


@pytest.mark.parametrize("budgets", [(6000, 2), (2, 4000), (2, (1, 4000))])
def test_money_without_costs(budgets):
    with pytest.warns(InputWarning, match="far above the number of media.*--costs"):
        solve(GAME, *budgets)
    solve(GAME, 10, 10)


def test_money_as_the_limit_of_a_group():
    with pytest.warns(InputWarning, match="'tv' has a limit of 6,000.* counts units, not money"):
        solve(GAME, 50, 10, costs=COSTS, units=2, groups=[Group("tv", ["0", "1"], 6000)])
    solve(GAME, 50, 10, costs=COSTS, units=2, groups=[Group("tv", ["0", "1"], 99)])


def with_a_giant(seed, value):
    """One more customer, and one more medium, which reaches that customer and is his alone."""
    game = generic_game(seed, 4 + seed % 3, 12, high=0.6)
    p, p_f = (np.pad(m.toarray(), (0, 1)) for m in (game.activation, game.recapture))
    p[-1, -1] = 0.7
    game = Game.from_arrays(p, p_f)
    return game, {
        "values": dict.fromkeys(game.customers, 1) | {"12": value},
        "exclude": game.media[-1:],
    }


@pytest.mark.parametrize("algorithm", ["exact", "pure", "greedy"])
def test_a_value_that_swallows_her_utility_is_named(algorithm):
    game, terms = with_a_giant(0, 1e9)
    with pytest.warns(InputWarning, match="may be wrong.*tied.*customer '12' is worth 1e"):
        solve(game, 2, 3, algorithm, **terms)


def test_utilities_far_under_the_tie_window_are_named():
    with pytest.warns(InputWarning, match="may be wrong.*smaller unit"):
        evaluate(GAME, {("0",): 1}, 1, values=dict.fromkeys(GAME.customers, 1e-8))


def test_a_large_value_does_not_cost_the_proof():
    for seed in range(30):
        game, terms = with_a_giant(seed, 1e5)
        result = solve(game, 2, 3, **terms)
        # He takes the giant's medium at any value from 1,000, so that game has the same optimum.
        optimum = Plain(game, 2, 3, **with_a_giant(seed, 1e3)[1]).optimum()
        assert (result.status, result.leader_utility) == (
            "optimal",
            pytest.approx(optimum, abs=1e-6),
        )
