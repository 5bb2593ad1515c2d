"""A range for his budget, against brute force at every budget where his reply can change."""

import json
from decimal import Decimal

import numpy as np
import pytest
from reference import PlainRange, generic_game, problem_of, range_case

from stackbudget import InputError, Result, evaluate, solve, what_if
from stackbudget.follower import listing, reply
from stackbudget.solvers.registry import ALGORITHMS

pytestmark = pytest.mark.filterwarnings("error", "ignore:no medium")

GAME = generic_game(3, 7, 30, high=0.6)
COSTS = dict(zip(GAME.media, [3, 5, 2.25, 7, 4, 4, 0], strict=True))


def check_scores(plan, plain):
    active = plain.top.active(plan.strategy)
    hers, his = plain.steps(active)
    assert plan.leader_utility == pytest.approx(plain.shares @ hers, abs=1e-7)
    assert plan.follower_utility == pytest.approx(plain.shares @ his, abs=1e-7)
    budget, least = plain.lowest(active)
    y = plain.top.replies.index(plain.top.positions(plan.lowest["media"]))
    assert plan.lowest["budget"] == float(budget) and plain.prices[y] <= budget
    assert [plan.lowest["leader_utility"], plain.top.f(active)[y]] == pytest.approx([least] * 2)
    harsh = plain.shares @ plain.steps(active, sign=-1)[0]
    assert plan.mean_tie_utility == pytest.approx(harsh, abs=1e-7)
    starts = [Decimal(str(part["from"])) for part in plan.replies]
    assert starts == sorted(set(starts)) and starts[0] == plain.cuts[0]
    first = [plain.cuts.index(start) for start in starts]
    for part, stretches in zip(
        plan.replies, np.split(np.arange(len(hers)), first[1:]), strict=True
    ):
        y = plain.top.replies.index(plain.top.positions(part["media"]))
        assert plain.affordable[stretches, y].all()
        assert part["share"] == pytest.approx(plain.shares[stretches].sum())
        assert hers[stretches] == pytest.approx(part["leader_utility"], abs=1e-7)
        assert plain.top.f(active)[y] == pytest.approx(part["leader_utility"], abs=1e-7)
        assert his[stretches] == pytest.approx(plain.top.g(active)[y], abs=1e-7)


@pytest.mark.parametrize(
    ("route", "seeds"),
    [
        ("table", [*range(200), *range(1000, 1200)]),
        ("search", [*range(200, 300), *range(1200, 1280)]),
        ("annealing", [*range(300, 340), *range(1280, 1300)]),
    ],
    indirect=["route"],
)
def test_the_mean_the_replies_and_the_best_set(route, seeds, monkeypatch):
    if route != "table":
        monkeypatch.setattr(listing, "MOST_ENTRIES", 0)
    for seed in seeds:
        game, hers, ends, groups, terms = range_case(seed)
        plain = PlainRange(game, hers, *ends, groups, **terms)
        result = solve(game, hers, ends, groups=groups, current=game.media[:2], **terms)
        assert (result.algorithm, result.status) == ("pure", "optimal"), seed
        best = pytest.approx(plain.best_single_set(), abs=1e-7)
        assert (result.leader_utility, result.objective_bound) == (best, best), seed
        assert all(plain.top.allowed(plain.top.positions(media)) for media in result.strategy)
        mixed = solve(game, hers, ends, "exact", groups=groups, **terms)
        for plan in result, result.current, mixed, mixed.rounded:
            check_scores(plan, plain)


@pytest.mark.parametrize("is_listed", [True, False])
def test_no_set_scores_above_its_ceiling(is_listed, monkeypatch):
    """(P6) of docs/bounds.md, and (P1) where his sets are too many to list."""
    monkeypatch.setattr(listing, "MOST_ENTRIES", 2**22 * is_listed)
    for seed in [*range(60), *range(1000, 1020)]:
        game, leader_budget, ends, groups, terms = range_case(seed)
        plain = PlainRange(game, leader_budget, *ends, groups, **terms)
        problem = problem_of(game, leader_budget, ends, groups, **terms)
        ceiling = problem.planned_rival()
        actives = np.array(plain.top.actives())
        means = np.array([plain.shares @ plain.steps(active)[0] for active in actives])
        assert bool(ceiling._listed) == is_listed
        assert np.all(ceiling.ceilings(actives) >= means - 1e-9), seed


def test_equal_ends_are_a_plain_budget():
    ranged, plain = (solve(GAME, 9, his, costs=COSTS).to_json() for his in ((7, 7.0), 7))
    assert ranged | {"seconds": 0} == plain | {"seconds": 0}
    assert plain["algorithm"] == "exact"
    assert plain["follower_range"] is plain["replies"] is plain["lowest"] is None


def test_the_mean_over_a_range_is_the_weighted_mean_over_its_parts():
    strategy = {("0", "1"): 0.4, ("3",): 0.6}

    def mean(*ends, **terms):
        return evaluate(GAME, strategy, ends, **terms).leader_utility

    whole, left, right = (mean(*ends, costs=COSTS) for ends in [(2, 12), (2, 5.25), (5.25, 12)])
    assert whole == pytest.approx(0.325 * left + 0.675 * right)
    assert mean(1, 5) == pytest.approx(0.4 * mean(1, 2) + 0.6 * mean(3, 5))


@pytest.mark.parametrize(
    "algorithm", [*sorted(ALGORITHMS.keys() - {"pure", "maximin", "disjoint-lp"}), "own"]
)
def test_the_others_plan_for_the_middle_and_claim_nothing(algorithm):
    def own(problem):
        return {(problem.follower_budget,): 1}

    algorithm = own if algorithm == "own" else algorithm
    result, middle = solve(GAME, 2, (1, 4), algorithm), solve(GAME, 2, 2, algorithm)
    assert (result.strategy, result.follower_response) == (
        middle.strategy,
        middle.follower_response,
    )
    assert (result.status, result.upper_bound, result.objective_bound) == ("heuristic", None, None)
    assert (result.follower_budget, result.follower_range) == (2, (1, 4))
    assert (result.worst_utility, result.worst_response, result.tie_utility) == (None, None, None)
    assert "range" in result.worst_note
    check_scores(result.rounded, PlainRange(GAME, 2, 1, 4))
    assert Result.from_json(json.loads(json.dumps(result.to_json()))) == result


def test_only_robust_takes_a_tolerance():
    result = solve(GAME, 2, (1, 4), "robust", tolerance=0.2)
    assert result.strategy == solve(GAME, 2, 2, "robust", tolerance=0.2).strategy
    with pytest.raises(InputError, match="takes no tolerance"):
        solve(GAME, 2, (1, 4), tolerance=0.2)
    with pytest.raises(InputError, match="takes no tolerance"):
        evaluate(GAME, {(): 1}, (1, 4), tolerance=0.2)


def test_what_if_answers_for_the_range():
    found = what_if(GAME, 2, "1..3", "robust", tolerance=0.1)
    assert found.tolerances == found.follower_budgets == []
    for point in *found.algorithms, *found.leader_budgets, *found.without:
        again = evaluate(GAME, point.result.rounded.strategy, (1, 3))
        assert (point.leader_utility, point.note) == (again.leader_utility, None)
    assert len({point.leader_utility for point in found.draws}) == 30
    json.dumps(found.to_json())


def test_out_of_time_there_is_still_a_set_and_a_bound():
    result = solve(GAME, 3, (1, 4), time_limit=1e-9)
    best = PlainRange(GAME, 3, 1, 4).best_single_set()
    assert result.status == "time-limit"
    assert result.leader_utility <= best <= result.objective_bound <= len(GAME.customers)


@pytest.mark.parametrize(
    ("ends", "cause"),
    [
        *((ends, "reversed") for ends in [(3, 1), "3..1"]),
        *((ends, "two ends") for ends in ["1..", "..2", "1...3", "1..2..3", (1,), (1, None), []]),
        ((-1, 2), "from 0"),
        ("-1..2", "negative"),
        ((1, float("inf")), "from 0"),
        *((ends, "whole number") for ends in [(1.5, 3), "1..2.5", (1.5, 1.5)]),
        ("1-3", r"LOW\.\.HIGH"),
    ],
)
def test_bad_ranges(ends, cause):
    with pytest.raises(InputError, match=f"follower_budget: .*{cause}"):
        solve(GAME, 2, ends)


def test_too_many_replies_are_refused(monkeypatch):
    monkeypatch.setattr(reply, "MOST_WORK", 3e6)
    evaluate(GAME, {(): 1}, (11, 12), costs=COSTS)
    with pytest.raises(InputError, match="Narrow the range"):
        evaluate(GAME, {(): 1}, (0, 25), costs=COSTS)
