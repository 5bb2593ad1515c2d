"""Neither units nor leftovers may make a small game large."""

import gc

import numpy as np
import pytest
from reference import PlainRange, generic_game

from stackbudget import InputError, Problem, evaluate, payoffs, solve
from stackbudget.follower import reply
from stackbudget.follower.reply import Follower
from stackbudget.plans.posing import pose
from stackbudget.plans.terms import build_terms
from stackbudget.report.shared.strategy_figure import plan_figure

GAME = generic_game(1, 3, 6, high=0.15, recapture=(0.05, 0.15))
COSTS = {"0": (2, 5), "1": (5, 1), "2": (0, 9)}


def rows(hers, his, **terms):
    media = pose(GAME, build_terms(GAME, hers, his, units=20, **terms)).game.media
    return [media.count(medium) for medium in GAME.media]


def test_there_is_no_row_for_a_unit_that_nobody_could_buy():
    assert rows(4, 2) == rows(1, (0, 4)) == [4, 4, 4]
    assert rows(0, 0) == [1, 1, 1]
    assert rows(7, 6, costs=COSTS) == [3, 6, 20]
    assert rows(2, 1, current=["0=7"], follower_current=["1=9"]) == [7, 9, 2]


def test_sets_over_the_budgets_keep_all_their_units():
    result = solve(GAME, 2, 1, units=20, current=["0=7"], follower_current=["1=9"])
    p, p_f = GAME.activation.toarray(), GAME.recapture.toarray()
    expected = (1 - (1 - p[0]) ** 7) @ (1 - p_f[1]) ** 9
    alone = evaluate(GAME, {("0=7",): 1}, 1, units=20, follower_current=["1=9"])
    for score in result.current, alone:
        assert score.against["fixed"]["leader_utility"] == pytest.approx(expected)
    assert alone.leader_utility == pytest.approx(result.current.leader_utility)


def test_a_users_algorithm_sees_a_row_for_each_unit():
    result = solve(GAME, 1, 1, lambda problem: {(len(problem.game.media) - 1,): 1}, units=20)
    assert result.strategy == solve(GAME, 1, 1, lambda problem: {(40,): 1}, units=20).strategy


def test_few_sets_of_hers_are_proven_over_a_wide_range_of_units():
    best = PlainRange(GAME, 5, 1, 60, units=dict.fromkeys(GAME.media, 20)).best_single_set()
    result = solve(GAME, 5, (1, 60), units=20)
    assert (result.status, result.leader_utility) == ("optimal", pytest.approx(best))


def test_payoffs_refuses_a_list_of_sets_that_would_not_fit():
    with pytest.raises(InputError, match="sets of up to 100 media or units"):
        payoffs(generic_game(0, 5, 4), 100, 0, units=20)


def test_a_range_that_is_too_much_says_what_to_do_about_units(monkeypatch):
    monkeypatch.setattr(reply, "MOST_WORK", 1e7)
    with pytest.raises(InputError, match="take larger units, so that he buys fewer, or give one"):
        solve(GAME, 5, (1, 60), "greedy", units=20)


@pytest.mark.parametrize(("costs", "title"), [(None, "Units"), (COSTS, "Spend")])
def test_the_figure_draws_units_or_spend(costs, title):
    result = solve(
        GAME,
        9,
        2,
        "pure",
        units=3,
        costs=costs,
        require=["0=3", "1"] if not costs else ["0=2", "1"],
    )
    [media], axes = result.strategy, plan_figure(result.to_json(), {}).axes[1]
    amounts = [media.count(u) * (costs[u][0] if costs else 1) for u in dict.fromkeys(media)]
    assert axes.get_title() == title
    assert np.array([bar.get_width() for bar in axes.patches]).tolist() == amounts


@pytest.mark.parametrize(
    "algorithm", ["greedy", "prop", "exact", "robust", "maximin", "pure", None]
)
def test_a_run_leaves_nothing_large_for_the_garbage_collector(algorithm):
    """A study solves many games in one process, whose memory would then add up."""

    def nothing(problem, strategy=None):
        return {(): 1}

    def alive():
        return sum(type(each) in (Problem, Follower) for each in gc.get_objects())

    gc.disable()
    before = alive()
    try:
        solve(GAME, 2, 1, algorithm or nothing, units=3, against=["logit:1", "blind", nothing])
        assert alive() == before
    finally:
        gc.enable()
