"""The fast heuristics against their plain versions."""

import numpy as np
import pytest
from reference import Plain, generic_game

from stackbudget.api import solve
from stackbudget.errors import InputError
from stackbudget.game.groups import Group


@pytest.fixture(params=range(8))
def case(request):
    seed = request.param
    recapture = (0, 0.1) if seed == 7 else (0.1, 1)
    game = generic_game(seed, 8, 40, 0.7 if seed > 5 else 0.3, 1 if seed > 5 else 0.3, recapture)
    groups = [Group("g", game.media[:5], 1)] if seed in (2, 5) else []
    return game, (seed % 3 + 2, (seed + 3) % 4), groups


def test_greedy(case, route):
    game, budgets, groups = case
    expected = Plain(game, *budgets, groups).greedy(np.ones(40))
    assert solve(game, *budgets, "greedy", groups=groups).strategy == {game.ids(expected): 1}


def test_approx(case, route):
    game, budgets, groups = case
    result = solve(game, *budgets, "approx", groups=groups, iterations=40, epsilon=0.8)
    assert result.strategy == pytest.approx(dict(Plain(game, *budgets, groups).approx(40, 0.8)))


@pytest.mark.parametrize("stop", ["partial", "printed"])
def test_prop(case, route, stop):
    game, budgets, groups = case
    result = solve(game, *budgets, "prop", groups=groups, rounds=6, stop=stop)
    assert result.leader_utility == pytest.approx(Plain(game, *budgets, groups).prop(6, stop))


def test_prop_on_games_where_the_stop_rule_matters():
    differ = 0
    for seed in range(10):
        game = generic_game(seed, 10, 200, 0.2, 0.2)
        values = {
            s: solve(game, 2, 2, "prop", stop=s).leader_utility for s in ("partial", "printed")
        }
        assert values == pytest.approx({s: Plain(game, 2, 2).prop(10, s) for s in values})
        differ += abs(values["partial"] - values["printed"]) > 1e-6
    assert differ


def test_approx_refuses_too_many_follower_sets():
    with pytest.raises(InputError, match="Lower the follower budget"):
        solve(generic_game(0, 300, 10), 2, 150, "approx")
