"""The paper's worked examples, with its errata."""

import pytest
from reference import EXAMPLE_4_2, Plain, game_of, subsets

from stackbudget.api import evaluate, solve

EXACT = ["exact", "multiple-lp"]


def test_4_1_the_follower_wins_v2_with_probability_0_512():
    v2_alone = game_of([(u, "v2", 0.8, 0.5) for u in ("u1", "u2", "u3")])
    assert evaluate(v2_alone, {("u1", "u2"): 1}, 1).follower_utility == pytest.approx(0.512)
    edges = ["u1 v1", "u1 v2", "u2 v2", "u2 v3", "u3 v2", "u3 v4"]
    score = evaluate(game_of([(*e.split(), 0.8, 0.5) for e in edges]), {("u1", "u2"): 1}, 1)
    assert score.follower_response == ("u3",)
    assert score.follower_utility == pytest.approx(0.512 + 0.8)
    assert score.leader_utility == pytest.approx(0.8 + 0.96 * 0.5 + 0.8)


@pytest.mark.parametrize("algorithm", EXACT)
def test_4_2_mixing_beats_every_pure_strategy(algorithm):
    game = game_of(EXAMPLE_4_2)
    pure = [evaluate(game, {(u,): 1}, 1).leader_utility for u in game.media]
    assert pure == pytest.approx([0.6, 0.6, 0.599])
    half = evaluate(game, {("u1",): 0.5, ("u2",): 0.5}, 1)
    assert half.leader_utility == pytest.approx(1.1)
    assert half.follower_response == ("u3",)  # the paper prints {u1}
    plain = Plain(game, 1, 1)
    his = plain.g(plain.active({("u1",): 0.5, ("u2",): 0.5}))
    assert his[1:] == pytest.approx([0.595, 0.595, 0.599])
    result = solve(game, 1, 1, algorithm)
    assert (result.leader_utility, result.status) == (pytest.approx(1.1), "optimal")


def test_4_3_the_whole_budget_can_lose_everything():
    game = game_of([("u1", "v1", 1, 0), ("u2", "v1", 0, 1), ("u2", "v2", 0, 1), ("u3", "v2", 1, 0)])
    assert evaluate(game, {game.media: 1}, 1).leader_utility == 0
    assert evaluate(game, {("u1",): 1}, 1).leader_utility == 1  # needs the tie broken her way
    assert evaluate(game, {("u3",): 1}, 1).leader_utility == 1


@pytest.mark.parametrize("algorithm", [*EXACT, "disjoint-lp"])
def test_4_4_has_no_pure_equilibrium_at_budgets_3_and_2(algorithm):
    sizes = {"u1": 10, "u2": 6, "u3": 6, "u4": 6}
    game = game_of([(u, f"{u}-{i}", 1, 0.5) for u, size in sizes.items() for i in range(size)])
    printed = dict.fromkeys([("u1", "u4"), ("u1", "u2", "u4"), ("u1", "u3", "u4")], 1 / 3)
    assert evaluate(game, printed, 2).leader_utility == pytest.approx(18)
    pure = [evaluate(game, {game.ids(s): 1}, 2).leader_utility for s in subsets(4, 3)]
    assert max(pure) == pytest.approx(17)
    result = solve(game, 3, 2, algorithm)
    assert (result.leader_utility, result.status) == (pytest.approx(18), "optimal")
