"""A user's own algorithm or rival: what it sees, and that it can spoil nothing."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import Plain, generic_game

from stackbudget import Game, InputError, evaluate, solve, what_if
from stackbudget.solvers.problem import Bounded

GAME = generic_game(4, 5, 12, high=0.6)
PLAN = {("0", "2"): 0.25, ("1", "3"): 0.75}


def copycat(problem, strategy):
    """He draws from her own mix, and takes the first medium of that set."""
    his = {}
    for media, probability in strategy.items():
        his[media[:1]] = his.get(media[:1], 0) + probability
    return his


def arrays(problem):
    """All that the documented attributes lead to."""
    matrices = problem.game.activation, problem.game.recapture
    return [problem.values, *(a for m in matrices for a in (m.data, m.indices, m.indptr))]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    spoiled=st.sets(st.integers(0, 6), min_size=1),
    fill=st.sampled_from([0, 1, 3]),
    terms=st.sampled_from([{}, {"units": 2}, {"values": {str(v): v + 1 for v in range(12)}}]),
    his=st.sampled_from([1, (1, 2)]),
)
def test_overwriting_every_array_reaches_nothing(spoiled, fill, terms, his):
    game = generic_game(4, 5, 12, high=0.6)

    def spoil(problem):
        for at in spoiled:
            arrays(problem)[at][:] = fill
        problem.required, problem.leader_budget, problem.values = (4,), 99, None

    def scores(does):
        seen = []

        def reply(problem, strategy):
            answer = copycat(problem, strategy)
            seen.append([array.tolist() for array in arrays(problem)])
            does(problem)
            strategy.clear()
            return answer

        def algorithm(problem):
            does(problem)
            plan = {(0, 2): 0.25, (3,): 0.75}
            seen.extend([problem.value(plan), problem.score(plan, "greedy")])
            seen.extend([problem.score(plan, reply), problem.utilities(plan, (1,))])
            seen.extend([problem.allows((0, 1, 2)), problem.follower_allows((4,))])
            return plan

        result = solve(game, 2, his, algorithm, against=[reply, "logit:1"], **terms)
        return result.to_json() | {"seconds": 0}, seen

    assert scores(spoil) == scores(lambda problem: None)
    for after, before in (game.activation, GAME.activation), (game.recapture, GAME.recapture):
        for part in "data", "indices", "indptr":
            assert getattr(after, part).tolist() == getattr(before, part).tolist()


def test_a_users_bound_is_no_proof():
    result = solve(GAME, 2, 1, lambda problem: Bounded({(0,): 1}, problem.value({(0,): 1})))
    assert (result.status, result.upper_bound, result.objective_bound) == ("heuristic", None, None)


def test_the_methods_for_a_users_algorithm():
    plain, plan = Plain(GAME, 2, 2), {(0, 2): 0.25, (1, 3): 0.75}
    active = plain.active(PLAN)

    def algorithm(problem):
        for rival in "best", "errs:0.05", "logit:2", "greedy", "blind", "spiteful":
            assert problem.score(plan, rival) == pytest.approx(plain.against(active, rival))
        for y, pair in zip(
            plain.replies, zip(plain.f(active), plain.g(active), strict=True), strict=True
        ):
            assert problem.follower_allows(y) and problem.utilities(plan, y) == pytest.approx(pair)
        assert not any(map(problem.follower_allows, [(0, 1, 2), (0, 0), (5,), (-1,)]))
        with pytest.raises(InputError, match="fixed needs the set"):
            problem.score(plan, "fixed")
        return plan

    assert solve(GAME, 2, 2, algorithm).leader_utility == pytest.approx(plain.f_br(active))


def test_value_is_at_the_middle_of_a_range_and_score_is_the_mean():
    found = []
    result = solve(
        GAME, 1, (0, 2), lambda p: found.extend([p.value(x := {(0,): 1}), p.score(x, "best")]) or x
    )
    assert found == [evaluate(GAME, {("0",): 1}, 1).leader_utility, result.leader_utility]


def test_a_users_rival_is_scored_and_planned_for():
    plain = Plain(GAME, 2, 1)

    def kept(plan):
        f = plain.f(plain.active(plan))
        return sum(x * f[plain.numbers[plain.positions(media[:1])]] for media, x in plan.items())

    score = evaluate(GAME, PLAN, 1, against=copycat).against["copycat"]
    assert (score["leader_utility"], score["media"]) == (pytest.approx(kept(PLAN)), ["1"])
    result = solve(GAME, 2, 1, plan_for=copycat)
    best = max(kept({GAME.ids(media): 1}) for media in plain.sets(2, plain.allowed))
    assert (result.algorithm, result.status) == ("pure", "optimal")
    assert (result.objective(result), result.options["plan_for"]) == (
        pytest.approx(best),
        "copycat",
    )
    mixed = solve(GAME, 2, 1, "prop", plan_for=copycat)
    assert mixed.against["copycat"]["leader_utility"] == pytest.approx(kept(mixed.strategy))
    assert all("copycat" in p.against for p in what_if(GAME, 1, 1, against=[copycat]).rivals)


def test_a_users_rival_sees_every_customer_and_every_unit():
    game = Game.from_arrays([[0.5] * 20, [0.2] * 20], [[0.3] * 20, [0.9] * 20])

    def last_unit(problem, strategy):
        assert problem.game.activation.shape == (10, 20)
        assert set(strategy) <= {(), (0,), (5,)}
        return {(9,): 1}

    result = solve(game, 1, 1, units=5, plan_for=last_unit)
    score = result.against["last_unit"]
    assert (score["media"], score["leader_utility"]) == (["1"], pytest.approx(20 * 0.5 * 0.1))


def test_a_rival_may_draw_from_the_problems_generator_but_from_no_other():
    def drawing(problem, strategy, rng=None):
        x = (rng or problem.rng).random()
        return {(0,): x, (1,): 1 - x}

    first, second = (evaluate(GAME, PLAN, 1, against=[drawing]).against for _ in "12")
    assert first == second
    with pytest.raises(InputError, match="the rival drawing gave two answers to one plan"):
        evaluate(GAME, PLAN, 1, against=[partial(drawing, rng=np.random.default_rng(0))])


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ({(0, 1): 1}, r"the rival bad returned the set \(0, 1\), which he may not take"),
        ({(9,): 1}, "he may not take"),
        ({(0,): 0.5}, "the rival bad's strategy add up to 0.5"),
        ({(0,): float("nan")}, "the rival bad's strategy has the probability nan"),
        ((0,), "the rival bad must return a dict"),
        (None, "the rival bad must return a dict"),
    ],
)
def test_a_bad_answer_is_named_before_the_search(returned, message):
    def bad(problem, strategy):
        return returned

    with pytest.raises(InputError, match=message):
        solve(GAME, 2, 1, lambda problem: pytest.fail("the search began"), against=[bad])


def test_names_of_rivals():
    def blind(problem, strategy):
        return {(): 1}

    alone = evaluate(GAME, PLAN, 1, against=[blind, blind, "best", "best"]).against
    assert (list(alone), alone["blind"]["media"]) == (["blind", "best"], [])
    for rivals in [blind, "blind"], [lambda p, s: {(): 1}, lambda p, s: {(0,): 1}]:
        with pytest.raises(InputError, match="two rivals are called"):
            evaluate(GAME, PLAN, 1, against=rivals)
    with pytest.raises(InputError, match=r"must take \(problem, strategy\)"):
        evaluate(GAME, PLAN, 1, against=[lambda problem: {}])


def test_an_algorithm_that_declares_a_new_keyword_gets_it_itself():
    def own(problem, against, plan_for, follower_current):
        assert (against, plan_for, follower_current) == ("me", 3, None)
        return {(0,): 1}

    result = solve(GAME, 1, 1, own, against="me", plan_for=3, follower_current=None)
    assert (result.against, result.made_for) == ({}, None)
    with pytest.raises(InputError, match="your algorithm does not take the argument plan_for"):
        solve(GAME, 1, 1, lambda problem: {(0,): 1}, plan_for="blind")
