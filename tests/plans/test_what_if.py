"""Each point against a call of its own, and what time, refusals and Ctrl-C leave of the whole."""

import json
import time
from decimal import Decimal

import numpy as np
import pytest
from reference import generic_game

import stackbudget as sb
from stackbudget.plans import what_if
from stackbudget.search import clock as clocks

GAME = generic_game(2, 7, 30, high=0.95)
COSTS = dict(
    zip(
        GAME.media,
        [(0.3, 2), (0.1, 1), (0.2, 3), (0.2, 1), (0.4, 2), (0.1, 2), (0, 1)],
        strict=True,
    )
)
VALUES = {v: 1 + at % 4 for at, v in enumerate(GAME.customers)}
SERIES = "algorithms", "tolerances", "follower_budgets", "leader_budgets", "without"
SERIES += "draws", "medium_draws"


def utilities(scored):
    return scored.leader_utility, scored.worst_utility


def off(game, seed):
    rng, edges = np.random.default_rng(seed), game.activation.tocoo()
    p, p_f = (m.data * rng.uniform(0.9, 1.1, m.nnz) for m in (game.activation, game.recapture))
    probabilities = p.clip(max=1), p_f.clip(max=1)
    return sb.Game.from_edges(
        *edges.coords, *probabilities, media=game.media, customers=game.customers
    )


def off_by_medium(game, seed):
    factors = np.random.default_rng(seed).uniform(0.9, 1.1, (2, len(game.media), 1))
    p, p_f = (factors * [game.activation.toarray(), game.recapture.toarray()]).clip(max=1)
    return sb.Game.from_arrays(p, p_f)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("hers", "his", "algorithm", "shared", "limits", "options"),
    [
        (2, 2, "exact", {}, {}, {}),
        (2, 1, "prop", {}, {"groups": [sb.Group("g", ["0", "1", "2"], 1)]}, {"rounds": 3}),
        (
            0.6,
            3,
            "robust",
            {"costs": COSTS, "values": VALUES, "tolerance": 0.03},
            {"require": ["1"], "exclude": ["4"]},
            {},
        ),
    ],
)
def test_each_number_is_that_of_a_separate_call(hers, his, algorithm, shared, limits, options):
    found = sb.what_if(GAME, hers, his, algorithm, current=["4"], **shared, **limits, **options)

    def check(point, budget=hers, name=algorithm, **changes):
        given = shared | limits | changes | (options if name == algorithm else {})
        alone = sb.solve(GAME, budget, his, name, **given)
        assert utilities(point) == utilities(alone.rounded)
        assert point.result.rounded.strategy == alone.rounded.strategy
        assert point.proven == (name not in ("greedy", "prop"))

    def scored(game=GAME, budget=his, **changes):
        return utilities(sb.evaluate(game, plan, budget, **shared | changes))

    alone = sb.solve(GAME, hers, his, algorithm, current=["4"], **shared, **limits, **options)
    assert (found.result.rounded, found.result.current) == (alone.rounded, alone.current)
    plan = alone.rounded.strategy
    for point in found.algorithms:
        check(point, name=point.at)
    for point in found.leader_budgets:
        check(point, point.at)
    for point in found.without:
        check(point, exclude=[*limits.get("exclude", []), point.at])
    for point in found.tolerances:
        assert utilities(point) == scored(tolerance=point.at)
    for point in found.follower_budgets:
        assert utilities(point) == scored(budget=point.at)
    for point in found.draws:
        assert point.leader_utility == scored(off(GAME, point.at))[0]
    for point in found.medium_draws:
        assert point.leader_utility == scored(off_by_medium(GAME, point.at))[0]
    others = [sb.solve(GAME, hers, his, name, **shared, **limits) for name in ("greedy", "maximin")]
    plans = alone.rounded, alone.current, *(other.rounded for other in others)
    for point, each in zip(found.rivals, plans, strict=True):
        rivals = ["best", "greedy", "blind", "spiteful"]
        score = sb.evaluate(GAME, each.strategy, his, against=rivals, **shared)
        assert (point.leader_utility, point.against) == (score.leader_utility, score.against)

    at = {name: [point.at for point in getattr(found, name)] for name in [*SERIES, "rivals"]}
    assert at["rivals"] == ["plan", "current", "greedy", "maximin"]
    assert at["algorithms"] == ["greedy", "pure", "exact", "robust"]
    assert set(at["without"]) == set().union(*plan) - set(limits.get("require", []))
    assert alone.tolerance in at["tolerances"]
    assert min(at["follower_budgets"]) < his < max(at["follower_budgets"])
    assert len({point.leader_utility for point in found.draws}) == 30
    assert at["medium_draws"] == list(range(30))
    record = json.loads(json.dumps(found.to_json()))
    assert sb.Result.from_json(record) == found.result
    assert {name: [p["at"] for p in points] for name, points in record["what_if"].items()} == at


@pytest.mark.parametrize("rival", ["best", "errs:20%", "logit:2", "spiteful"])
def test_a_plan_for_another_rival_is_never_taken_for_a_standard_one(rival):
    found = sb.what_if(GAME, 2, 2, plan_for=rival)
    for point in found.algorithms:
        assert point.result.rounded.strategy == sb.solve(GAME, 2, 2, point.at).rounded.strategy
        assert (point.result is found.result) == ((rival, point.at) == ("best", "exact"))
    assert all(rival in point.against for point in found.rivals)
    assert {point.result.made_for.name for point in found.leader_budgets} == {rival}


@pytest.mark.parametrize(
    ("budget", "terms", "expected"),
    [
        (0, {}, [0, 1, 2]),
        (2, {"require": ["3"]}, [1, 2, 3, 4]),
        (5, {"exclude": ["3"]}, [0, 1, 2, 3, 4, 5, 6]),
        (9, {}, [0, 1, 2, 3, 4, 5, 6, 7, 9]),
        (
            Decimal("0.45"),
            {"costs": COSTS, "require": ["0"]},
            [0.3, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 0.9],
        ),
        (5, {"costs": dict.fromkeys(GAME.media, 0)}, [0, 5]),
    ],
)
def test_her_budgets_start_at_the_required_media(budget, terms, expected):
    found = sb.what_if(GAME, budget, 1, "greedy", time_limit=1e-9, **terms)
    assert [point.at for point in found.leader_budgets] == expected


def test_no_time_and_a_refusal_keep_the_plan():
    late = sb.what_if(GAME, 2, 2, "prop", time_limit=1e-9)
    assert late.result.rounded == sb.solve(GAME, 2, 2, "prop").rounded
    assert {(p.leader_utility, p.proven, p.note) for p in late.draws} == {
        (None, False, "out of time")
    }

    *others, robust = sb.what_if(GAME, 2, 2, tolerance=0).algorithms
    assert (robust.leader_utility, robust.proven) == (None, False)
    assert "robust needs a tolerance" in robust.note
    assert all(point.leader_utility > 0 for point in others)
    with pytest.raises(sb.InputError, match="time limit"):
        sb.what_if(GAME, 2, 2, time_limit=0)


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    return now


def test_a_point_without_end_takes_neither_the_others_time_nor_more_than_the_limit(clock):
    def endless_at_1(problem):
        while problem.leader_budget == 1:
            clock[0] += 1
            clocks.check()
        return {(): 1.0}

    found = sb.what_if(GAME, 2, 2, endless_at_1, time_limit=100)
    assert [point.note for point in found.leader_budgets] == [None, "out of time", None, None, None]
    assert clock[0] == 100


def test_time_that_is_left_goes_to_the_point_that_needs_it(clock):
    def slow_at_1(problem):
        clock[0] += 47 * (problem.leader_budget == 1)
        clocks.check()
        return {(): 1.0}

    found = sb.what_if(GAME, 2, 2, slow_at_1, time_limit=100)
    assert [point.leader_utility for point in found.leader_budgets] == [0] * 5
    assert clock[0] == 94


@pytest.mark.parametrize("algorithm", ["greedy", "approx", "prop", "multiple-lp"])
def test_an_algorithm_with_no_time_limit_still_meets_the_deadline(algorithm):
    with clocks.until(0), pytest.raises(clocks.OutOfTime):
        sb.solve(GAME, 2, 2, algorithm)


def test_ctrl_c_keeps_what_was_found(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(what_if, "perturbed", interrupt)
    with pytest.raises(KeyboardInterrupt) as stop:
        sb.what_if(GAME, 2, 2)
    found = stop.value.what_if
    assert found.result.status == "optimal"
    assert all(point.proven for point in found.without)
    assert {point.note for point in found.draws} == {"stopped by Ctrl-C"}
