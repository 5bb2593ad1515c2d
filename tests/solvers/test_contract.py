"""What every algorithm promises."""

import json

import pytest
from reference import Plain, disjoint_game, generic_game

from stackbudget.api import evaluate, solve
from stackbudget.errors import InputError, InputWarning
from stackbudget.game.groups import Group
from stackbudget.plans import solve as running
from stackbudget.plans.result import Result
from stackbudget.solvers.registry import (
    ALGORITHMS,
    BEST_FLOOR,
    BEST_SINGLE_SET,
    BEST_WORST_CASE,
    OPTIMUM,
)

GAME = disjoint_game(1, 6, 40)
OVERLAPPING = generic_game(2, 6, 25, high=0.6)
GROUPS = [Group("tv", ["0", "1", "2"], 1), Group("banned", ["5"], 0)]
COSTS = dict(zip("012345", [(1, 2), (1.5, 1), (0.5, 0.5), (2, 1), (1, 1.5), (0, 0)], strict=True))
VALUES = {str(v): 1 + v % 4 for v in range(25)}
UNITS = dict(zip("012345", [2, 1, 3, 1, 2, 1], strict=True))
TERMS = {
    "none": {},
    "groups": {"groups": GROUPS},
    "test": {"independent": lambda ids: "5" not in ids and len(ids & {"0", "1", "2"}) <= 1},
    "money": {"costs": COSTS, "values": VALUES},
    "units": {"units": UNITS, "exclude": ["4"]},
    "all": {"groups": GROUPS, "costs": COSTS, "values": VALUES, "units": UNITS}
    | {"require": ["2"], "exclude": ["3"]},
}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("budgets", [(0, 0), (0, 2), (2, 0), (3, 2), (9, 1), (2, 9)])
@pytest.mark.parametrize("limits", ["none", "groups", "test"])
def test_contract(algorithm, budgets, limits):
    check_contract(GAME, budgets, algorithm, limits)


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name != "disjoint-lp"])
@pytest.mark.parametrize("terms", TERMS)
def test_contract_where_media_overlap(algorithm, terms):
    check_contract(OVERLAPPING, (3, 2), algorithm, terms)


def check_contract(game, budgets, algorithm, terms):
    arguments = TERMS[terms]
    plain = Plain(game, *budgets, **TERMS["groups" if terms == "test" else terms])
    result = solve(game, *budgets, algorithm, **arguments)
    active = plain.active(result.strategy)

    assert sum(result.strategy.values()) == pytest.approx(1, abs=1e-12)
    assert all(x > 0 and plain.allowed(plain.positions(s)) for s, x in result.strategy.items())
    assert result.leader_utility == pytest.approx(plain.f_br(active))
    if goal := ALGORITHMS[algorithm].goal:
        find_best, score = {
            OPTIMUM: (plain.optimum, result.leader_utility),
            BEST_SINGLE_SET: (plain.pure, result.leader_utility),
            BEST_WORST_CASE: (lambda: plain.robust(0.01), result.worst_utility),
            BEST_FLOOR: (plain.maximin, result.floor),
        }[goal]
        assert result.status == "optimal"
        assert (score, result.objective_bound) == pytest.approx((find_best(),) * 2, abs=1e-7)
        assert result.upper_bound == (result.objective_bound if goal == OPTIMUM else None)
    else:
        assert (result.status, result.upper_bound) == ("heuristic", None)
    assert result.worst_utility == pytest.approx(plain.worst(active, 0.01))
    assert result.floor == pytest.approx(plain.f(active).min())
    assert (result.against, "plan_for" in result.options) == ({}, False)
    stored = Result.from_json(json.loads(json.dumps(result.to_json())))
    assert stored == result
    tables = {name: arguments.get(name) for name in ("costs", "values", "units")}
    again = evaluate(game, stored.strategy, budgets[1], **tables)
    assert again.leader_utility == pytest.approx(result.leader_utility, rel=1e-14)
    assert solve(game, *budgets, algorithm, **arguments).strategy == result.strategy


@pytest.mark.parametrize("algorithm", [name for name, entry in ALGORITHMS.items() if entry.goal])
@pytest.mark.parametrize("share", [0, 0.999999, float("nan")])
def test_a_bound_that_is_too_low_is_dropped_and_breaks_the_contract(algorithm, share, monkeypatch):
    name, solver = running.named(algorithm)
    honest = solve(GAME, 3, 2, algorithm)

    def understating(problem, **options):
        found = solver(problem, **options)
        return found._replace(upper_bound=share * found.upper_bound)

    monkeypatch.setattr(running, "named", lambda _: (name, understating))
    with pytest.warns(InputWarning, match="the claim is dropped"):
        result = solve(GAME, 3, 2, algorithm)
    assert (result.status, result.objective_bound, result.upper_bound) == ("heuristic", None, None)
    assert result.strategy == honest.strategy
    with pytest.warns(InputWarning), pytest.raises(AssertionError):
        test_contract(algorithm, (3, 2), "none")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"leader_budget": -1}, "leader_budget"),
        ({"follower_budget": 1.5}, "follower_budget"),
        ({"algorithm": "best"}, "unknown algorithm 'best'; choose from greedy"),
        ({"algorithm": "greedy", "rounds": 3}, "greedy got an unexpected option 'rounds'"),
        ({"algorithm": "prop", "stop": "never"}, "stop"),
        ({"algorithm": "prop", "rounds": 0}, "rounds"),
        ({"algorithm": "approx", "epsilon": 1}, "epsilon"),
        ({"algorithm": "approx", "iterations": 0}, "iterations"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"groups": [*GROUPS, Group("x", ["0"], 1)]}, "'0' is in two groups, 'tv' and 'x'"),
        ({"groups": [Group("x", ["9"], 1)]}, "no medium '9'"),
        ({"groups": [Group("x", "01", 1)]}, "list of ids"),
        ({"groups": [Group("x", ["0"], -1)]}, "limit of group 'x'"),
        ({"groups": GROUPS, "independent": bool}, "no matroid"),
        ({"independent": bool}, "empty set"),
        ({"independent": lambda ids: sum(map(int, ids)) <= 5}, "not a matroid"),
        ({"algorithm": lambda problem: {(0, 1, 2, 3): 1}}, "may not take"),
        ({"algorithm": lambda problem: {(0, 0): 1}}, "may not take"),
        ({"algorithm": lambda problem: {(-1,): 1}}, "may not take"),
        ({"algorithm": lambda problem: {(0,): 0.7}}, "add up to 0.7"),
        ({"algorithm": lambda problem: {("0",): 1}}, "tuples of positions"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(GAME, **{"leader_budget": 3, "follower_budget": 1} | arguments)


@pytest.mark.parametrize(
    ("strategy", "message"),
    [({("x",): 1}, "no medium 'x'"), ({"01": 1}, "tuples"), ({("0",): 1.5, (): -0.5}, "1.5")],
)
def test_bad_strategies(strategy, message):
    with pytest.raises(InputError, match=message):
        evaluate(GAME, strategy, 1)


def test_solving_leaves_the_game_alone():
    game, fresh = generic_game(0, 30, 50), generic_game(0, 30, 50)
    for algorithm in ("greedy", "approx", "prop", "exact"):
        solve(game, 3, 2, algorithm)
    assert (game.activation != fresh.activation).nnz == (game.recapture != fresh.recapture).nnz == 0
