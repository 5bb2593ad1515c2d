"""What every algorithm promises."""

import json

import pytest
from reference import Plain, disjoint_game, generic_game

from stackbudget.api import evaluate, solve
from stackbudget.errors import InputError, InputWarning
from stackbudget.game.groups import Group
from stackbudget.plans import solve as running
from stackbudget.plans.result import Result
from stackbudget.solvers.registry import ALGORITHMS, BEST_SINGLE_SET, BEST_WORST_CASE, OPTIMUM

GAME = disjoint_game(1, 6, 40)
GROUPS = [Group("tv", ["0", "1", "2"], 1), Group("banned", ["5"], 0)]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("budgets", [(0, 0), (0, 2), (2, 0), (3, 2), (9, 1), (2, 9)])
@pytest.mark.parametrize("limits", ["none", "groups", "test"])
def test_contract(algorithm, budgets, limits):
    plain = Plain(GAME, *budgets, () if limits == "none" else GROUPS)
    arguments = {
        "none": {},
        "groups": {"groups": GROUPS},
        "test": {"independent": lambda ids: "5" not in ids and len(ids & {"0", "1", "2"}) <= 1},
    }[limits]
    result = solve(GAME, *budgets, algorithm, **arguments)

    assert sum(result.strategy.values()) == pytest.approx(1, abs=1e-12)
    assert all(x > 0 and plain.allowed(GAME.positions(s)) for s, x in result.strategy.items())
    assert result.leader_utility == pytest.approx(plain.f_br(plain.active(result.strategy)))
    if goal := ALGORITHMS[algorithm].goal:
        best = {
            OPTIMUM: plain.optimum,
            BEST_SINGLE_SET: plain.pure,
            BEST_WORST_CASE: lambda: plain.robust(0.01),
        }[goal]()
        score = result.worst_utility if goal.takes_tolerance else result.leader_utility
        assert result.status == "optimal"
        assert (score, result.objective_bound) == pytest.approx((best, best), abs=1e-7)
        assert result.upper_bound == (result.objective_bound if goal == OPTIMUM else None)
    else:
        assert (result.status, result.upper_bound) == ("heuristic", None)
    assert result.worst_utility == pytest.approx(plain.worst(plain.active(result.strategy), 0.01))
    stored = Result.from_json(json.loads(json.dumps(result.to_json())))
    assert stored == result
    assert evaluate(GAME, stored.strategy, budgets[1]).leader_utility == result.leader_utility
    assert solve(GAME, *budgets, algorithm, **arguments).strategy == result.strategy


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
