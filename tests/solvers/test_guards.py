"""A rival that does not keep what a proof assumes of him must never give a false `optimal`."""

import numpy as np
import pytest
from reference import Plain, generic_game, problem_of

from stackbudget import InputWarning, solve
from stackbudget.follower.rivals.fixed import Fixed
from stackbudget.follower.rivals.logit import Logit
from stackbudget.follower.rivals.names import rival_name
from stackbudget.search import clock
from stackbudget.solvers import maximise
from stackbudget.solvers.proof import outer
from stackbudget.solvers.proof.columns import ColumnPrograms

GAME = generic_game(0, 6, 20, high=0.6)


@pytest.mark.parametrize("name", ["logit:1", "greedy", "blind"])
def test_a_search_refuses_a_rival_who_has_not_declared_what_it_assumes(name):
    problem = problem_of(GAME, 2, 2)
    rival = problem.rival(rival_name(name))
    with pytest.raises(ValueError, match="more than his best reply"):
        maximise.over_replies(problem, rival, ColumnPrograms, 10)
    with pytest.raises(ValueError, match="more than her floor"):
        maximise.over_mixes(problem, rival, 10)


@pytest.mark.parametrize(("kind", "name"), [(Fixed, "fixed"), (Logit, "logit:0.1")])
def test_a_false_declaration_is_caught_and_the_plan_is_kept(kind, name, monkeypatch):
    monkeypatch.setattr(kind, "at_most_best_reply", True)
    for seed in range(10):
        game = generic_game(seed, 6, 20, high=0.6)
        with pytest.warns(InputWarning, match="the claim is dropped"):
            result = solve(game, 2, 2, plan_for=name, follower_current=["0"])
        assert (result.status, result.objective_bound) == ("heuristic", None)
        plain = Plain(game, 2, 2)
        kept = plain.against(plain.active(result.strategy), name, ["0"])
        assert result.against[name]["leader_utility"] == pytest.approx(kept)


def test_a_ceiling_that_is_too_low_is_caught(monkeypatch):
    honest = Logit.ceilings
    monkeypatch.setattr(Logit, "ceilings", lambda self, active: 0.999 * honest(self, active))
    with pytest.warns(InputWarning, match="the claim is dropped"):
        assert solve(GAME, 2, 2, plan_for="logit:3").status == "heuristic"


@pytest.mark.parametrize("rival", ["best", "errs:0.05"])
def test_pure_tries_all_her_sets_once_the_search_over_his_has_cost_as_much(rival, monkeypatch):
    """Here that search never closes a case."""

    def fruitless(self, case, bound):
        clock.spend(1e6)
        self._push(bound, [case])

    monkeypatch.setattr(outer.Tree, "_settle", fruitless)
    plain, result = Plain(GAME, 2, 2), solve(GAME, 2, 2, "pure", plan_for=rival, time_limit=20)
    best = max(plain.against(active, rival) for active in plain.actives())
    assert (result.status, result.objective(result)) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("route", ["search"], indirect=True)
@pytest.mark.parametrize("algorithm", ["exact", "robust", "pure", "maximin"])
def test_no_bound_is_above_what_she_could_win_with_no_rival(route, algorithm):
    game = generic_game(3, 14, 25, high=0.9)
    costs = {u: (int(c),) * 2 for u, c in zip(game.media, np.arange(14) % 5 + 3, strict=True)}
    most = max(active.sum() for active in Plain(game, 17, 0, costs=costs).actives())
    result = solve(game, 17, 17, algorithm, costs=costs, time_limit=1e-9)
    assert (result.status, result.objective_bound) == ("time-limit", pytest.approx(most))
