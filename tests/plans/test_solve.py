"""Running an algorithm: its options, the work for a worst case, Ctrl-C, and a user's own HiGHS."""

import itertools
import math
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from reference import Plain, generic_game

from stackbudget import InputError, InputWarning, evaluate, solve
from stackbudget.follower.reply import Follower
from stackbudget.plans import scoring
from stackbudget.plans.result import Interrupted
from stackbudget.search import clock, sets

GAME = generic_game(0, 8, 60)


def test_an_option_that_a_users_algorithm_declares_is_its_own():
    got = []

    def declares(problem, tolerance=1e-3, *, exclude=None):
        got.append({"tolerance": tolerance, "exclude": exclude})
        return {(0,): 1}

    def takes_all(problem, **options):
        got.append(options)
        return {(0,): 1}

    options = {"tolerance": 7, "exclude": ["0"]}
    with warnings.catch_warnings(action="error"):
        results = [solve(GAME, 1, 1, declares, **options)]
    with pytest.warns(InputWarning, match="is not applied.*by name") as caught:
        results.append(solve(GAME, 1, 1, takes_all, **options))
    assert {str(warning.message).split()[0] for warning in caught} == set(options)
    for result in results:
        assert got.pop() == result.options == options
        assert (result.tolerance, result.exclude) == (0.01, ())
    solve(GAME, 1, 1, declares, tolerance=None)
    assert got.pop()["tolerance"] is None
    result = solve(GAME, 1, 1, declares, require=["0"])
    assert (result.require, got.pop()) == (("0",), {"tolerance": 1e-3, "exclude": None})


def test_a_costly_worst_case_is_unknown_unless_a_tolerance_is_given(monkeypatch):
    game = generic_game(0, 13, 100, density=1, high=0.9)
    known = solve(game, 2, 5, "greedy")
    monkeypatch.setattr(sets, "TABLE_ENTRIES", 0)
    monkeypatch.setattr(scoring, "SPARE_WORK", 0)

    result = solve(game, 2, 5, "greedy")
    assert result.strategy == result.rounded.strategy == known.strategy
    assert result.to_json()["worst_utility"] is None
    for score in result, evaluate(game, known.strategy, 5):
        assert score.leader_utility == pytest.approx(known.leader_utility)
        assert (score.worst_utility, score.worst_response) == (None, None)
        assert score.worst_note.endswith("give a tolerance to try harder")

    plain, asked = Plain(game, 2, 5), solve(game, 2, 5, "greedy", tolerance=0.01)
    assert asked.worst_utility == pytest.approx(plain.worst(plain.active(asked.strategy), 0.01))
    assert asked.worst_note is None


@pytest.mark.parametrize("algorithm", ["exact", "robust", "pure"])
def test_ctrl_c_keeps_a_plan_and_a_bound(algorithm, monkeypatch):
    plain, check = Plain(GAME, 2, 2), clock.check
    best = {"exact": plain.optimum, "robust": lambda: plain.robust(0.01), "pure": plain.pure}
    best, key = best[algorithm](), "worst_utility" if algorithm == "robust" else "leader_utility"
    least, bounds = getattr(solve(GAME, 2, 2, "greedy"), key), []
    for moment in itertools.accumulate(itertools.count(1)):
        calls = itertools.count(1)

        def press(moment=moment, calls=calls):
            if check() < math.inf and next(calls) == moment:  # inside the algorithm's time limit
                raise KeyboardInterrupt
            return check()

        monkeypatch.setattr(clock, "check", press)
        try:
            solve(GAME, 2, 2, algorithm)
        except Interrupted as stop:
            result = stop.result
        else:
            break
        assert result.status == "interrupted"
        assert least <= getattr(result, key) <= best + 1e-7 <= result.objective_bound + 2e-7
        assert result.leader_utility == pytest.approx(plain.f_br(plain.active(result.strategy)))
        bounds.append(result.objective_bound)
    assert bounds == sorted(bounds, reverse=True)
    assert bounds[-1] < bounds[0]


BESIDE_HIGHS = """
import sys, highspy, stackbudget
from reference import generic_game

def theirs():
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", 2)
    x, y = model.addVariable(0, 2), model.addVariable(0, 2)
    model.addConstr(x + y <= 3)
    model.maximize(2 * x + y)
    print(model.getModelStatus().name, model.getObjectiveValue())

def ours():
    result = stackbudget.solve(generic_game(0, 8, 60), 2, 2)
    print(result.status, round(result.leader_utility, 6))

for name in sys.argv[1:]:
    globals()[name]()
"""


@pytest.mark.parametrize("order", [("theirs", "ours", "theirs"), ("ours", "theirs", "ours")])
def test_a_users_own_lp_on_two_threads(order):
    """HiGHS's pool of threads is the process's, so each order needs a new one."""
    command = [sys.executable, "-c", BESIDE_HIGHS, *order]
    printed = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True)
    lines = {"theirs": "kOptimal 5.0", "ours": f"optimal {round(Plain(GAME, 2, 2).optimum(), 6)}"}
    assert printed.splitlines() == [lines[name] for name in order]


def test_todays_plan_is_refused_before_the_search_if_it_cannot_be_scored(monkeypatch):
    monkeypatch.setattr("stackbudget.follower.reply.MOST_WORK", 0)
    with pytest.raises(InputError, match="current: cannot prove"):
        solve(GAME, 2, 2, lambda problem: pytest.fail("it ran"), current=["0"])


def test_his_reply_to_todays_plan_is_proven_once_however_long_the_search(monkeypatch):
    monkeypatch.setattr("stackbudget.follower.evaluator._REMEMBERED", 3)
    asked, reply = [], Follower.reply

    def counted(follower, active):
        asked.append(active.tobytes())
        return reply(follower, active)

    def tries_every_pair(problem):
        return max(({s: 1.0} for s in itertools.combinations(range(8), 2)), key=problem.value)

    monkeypatch.setattr(Follower, "reply", counted)
    solve(GAME, 2, 2, tries_every_pair, current=["0"])
    assert len(asked) > 28
    assert asked.count(asked[0]) == 1
