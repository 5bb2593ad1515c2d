"""The user's terms: what is refused, and sums of money."""

from decimal import Decimal

import numpy as np
import pytest
from reference import Plain, disjoint_game, generic_game, problem_of

from stackbudget import Game, Group, InputError, InputWarning, solve, what_if
from stackbudget.plans.posing import pose
from stackbudget.plans.terms import build_terms
from stackbudget.solvers.registry import ALGORITHMS

GAME = Game.from_arrays(np.diag([0.5, 0.4, 0.3]), np.eye(3) / 2, media=["TV", "radio", "mail"])
COSTS = {"TV": 0.1, "radio": 0.2, "mail": 0.25}
PRICED = [name for name in ALGORITHMS if name != "disjoint-lp"]


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"require": ["tv"]}, "require: there is no medium 'tv'; the nearest is 'TV'"),
        ({"exclude": ["raido"]}, "exclude: there is no medium 'raido'; the nearest is 'radio'"),
        ({"current": ["email"]}, "current: there is no medium 'email'; the nearest is 'mail'"),
        ({"exclude": 2}, "exclude: there is no medium '2'"),
        ({"require": ["TV"], "exclude": ["mail", "TV"]}, "'TV' is both required and excluded"),
        ({"require": GAME.media}, "number 3, which is over the leader's budget of 2"),
        (
            {"require": ["TV", "mail"], "costs": COSTS, "leader_budget": 0.3},
            "cost 0.35, which is over the leader's budget of 0.3",
        ),
        (
            {"require": ["TV", "radio"], "groups": [Group("air", ["TV", "radio"], 1)]},
            "number 2 in group 'air', which is over its limit of 1",
        ),
        ({"require": ["TV"], "independent": lambda ids: "TV" not in ids}, "together fail"),
        ({"leader_budget": "1e9999999"}, "leader_budget"),
        ({"leader_budget": 1.5}, "leader_budget: must be a whole number of media, not 1.5.*costs"),
        ({"follower_budget": Decimal("0.5")}, "follower_budget: must be a whole number of media"),
        *(
            ({"leader_budget": amount, "costs": COSTS}, "leader_budget: must be an amount from 0")
            for amount in (-0.01, float("nan"), float("inf"), True, None)
        ),
        *(
            ({"tolerance": share}, "tolerance: .* is not a share from 0 to 1")
            for share in (-0.01, 5, float("nan"), Decimal("NaN"), True, "101%")
        ),
        ({"costs": COSTS | {"mail": -1}}, "negative"),
        ({"costs": {"TV": 1, "radio": 1}}, "'mail'"),
        ({"values": {"0": 1, "1": 1, "2": -1}}, "negative"),
        ({"values": {"0": 1, "1": 1}}, "'2'"),
    ],
)
def test_bad_terms(terms, message):
    with pytest.raises(InputError, match=message):
        solve(GAME, **{"leader_budget": 2, "follower_budget": 1} | terms)


def test_a_tolerance_may_be_a_decimal_as_a_budget_may():
    assert solve(GAME, 1, 1, "greedy", tolerance=Decimal("0.05")).tolerance == 0.05


@pytest.mark.parametrize("kind", [iter, set, np.array])
def test_ids_may_come_in_any_iterable(kind):
    ids = {"require": kind(["mail"]), "exclude": kind(["TV"]), "current": kind(["TV", "mail"])}
    found = what_if(GAME, 2, 0, "greedy", **ids)
    assert (found.result.require, found.result.exclude) == (("mail",), ("TV",))
    assert found.result.current.strategy == {("TV", "mail"): 1}
    assert [point.leader_utility for point in found.algorithms] == pytest.approx([0.7] * 4)


@pytest.mark.parametrize("algorithm", PRICED)
def test_when_nothing_is_affordable_the_plan_is_empty(algorithm):
    with pytest.warns(InputWarning, match="fits her budget of 0.09, so the plan is empty"):
        result = solve(GAME, 0.09, 0.1, algorithm, costs=COSTS)
    assert result.strategy == result.rounded.strategy == {(): 1}
    assert (result.leader_utility, result.set_costs) == (0, {(): 0})
    assert result.follower_response == ("TV",)


@pytest.mark.parametrize("algorithm", ["greedy", "prop", "exact", "multiple-lp"])
def test_a_tenth_and_two_tenths_fit_three_tenths(algorithm):
    assert solve(GAME, 0.3, 0, algorithm, costs=COSTS).set_costs == {("TV", "radio"): 0.3}
    assert solve(GAME, 0.2999999999999999, 0, algorithm, costs=COSTS).set_costs == {("TV",): 0.1}
    his = solve(GAME, 0.1, 0.3, algorithm, costs=COSTS)
    assert (his.follower_response, his.follower_cost) == (("TV", "radio"), 0.3)


@pytest.mark.parametrize("route", ["table", "search"], indirect=True)
def test_costs_with_17_digits(route):
    game = generic_game(4, 6, 30)
    amounts = [0.1 + 0.2, 1000 / 3, 2000 / 7, 100 * 2**0.5, 100 * np.pi, 1e-3 / 3]
    costs = {u: (cost, cost) for u, cost in zip(game.media, amounts, strict=True)}
    hers = sum(Decimal(str(cost)) for cost in amounts[:3])  # met to the last digit
    assert problem_of(game, hers, 500, costs=costs).allows((0, 1, 2))
    assert not problem_of(game, hers - Decimal("1e-17"), 500, costs=costs).allows((0, 1, 2))
    plain = Plain(game, hers, 500, costs=costs)
    for algorithm in ("greedy", "approx", "prop", "exact"):
        options = {"approx": {"iterations": 3}, "prop": {"rounds": 2}}.get(algorithm, {})
        result = solve(game, hers, 500, algorithm, costs=costs, **options)
        assert all(plain.allowed(game.positions(media)) for media in result.strategy)
        assert result.leader_utility == pytest.approx(plain.f_br(plain.active(result.strategy)))
    assert (result.status, result.leader_utility) == ("optimal", pytest.approx(plain.optimum()))


def test_disjoint_lp_refuses_unequal_costs_of_either_player():
    game = disjoint_game(0, 3, 12)
    for odd in (2, 1), (1, 2):
        with pytest.raises(InputError, match="does not carry over to unequal costs"):
            solve(game, 2, 2, "disjoint-lp", costs={"0": odd, "1": (1, 1), "2": (1, 1)})
    equal = solve(game, 5, 2.5, "disjoint-lp", costs=dict.fromkeys(game.media, 2.5))
    assert equal.leader_utility == pytest.approx(Plain(game, 2, 1).optimum())


def test_customers_are_merged_only_if_both_probabilities_agree():
    p = [[0.5, 0.5, 0.5, 0.5, 0], [0, 0.2, 0, 0, 0.2]]
    p_f = [[0.1, 0.1, 0.1, 0.9, 0], [0, 0.3, 0, 0, 0.3]]
    game = Game.from_arrays(p, p_f, customers="abcde")
    values = dict(zip("abcde", [1, 2, 4, 8, 16], strict=True))
    problem = pose(game, build_terms(game, 1, 1, values=values))
    merged = dict(zip(problem.game.customers, problem.values, strict=True))
    assert merged == {"a": 5, "b": 2, "d": 8, "e": 16}

    def own(problem):
        assert (
            problem.game.customers == game.customers
        )  # a user's algorithm may know customers by position
        return {(0,): 1}

    plain = Plain(game, 1, 1, values=values)
    expected = plain.f_br(plain.active({("0",): 1}))
    assert problem.value({(0,): 1}) == pytest.approx(expected)
    assert solve(game, 1, 1, own, values=values).leader_utility == pytest.approx(expected)
