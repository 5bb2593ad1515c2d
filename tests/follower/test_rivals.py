"""Every rival's score, and the plans that are made for him, against brute force."""

import itertools
from decimal import Decimal

import numpy as np
import pytest
from reference import (
    Plain,
    PlainRange,
    generic_game,
    money_case,
    problem_of,
    range_case,
    units_case,
)

from stackbudget import Game, evaluate, solve
from stackbudget.follower import listing
from stackbudget.follower.rivals.names import KINDS, rival_name
from stackbudget.search import clock
from stackbudget.solvers import maximise

pytestmark = pytest.mark.filterwarnings("error", "ignore:no medium", "ignore:the result may be")

RIVALS = [
    "best",
    "errs:0",
    "errs:0.05",
    "logit:0",
    "logit:3",
    "greedy",
    "blind",
    "fixed",
    "spiteful",
]


def near(value):
    return pytest.approx(value, abs=1e-7)


class Case:
    """A seeded small game with its plain twin. A quarter have units, and a quarter a range."""

    def __init__(self, seed):
        if seed % 4 == 3:
            made = range_case(seed // 4 + 1000 * (seed % 16 == 3))
        else:
            made = (units_case if seed % 4 == 2 else money_case)(seed)
        self.game, self.hers, self.his, self.groups, self.terms = made
        if seed % 8 == 1:  # most of the others have exact ties
            self.game = generic_game(seed, *self.game.activation.shape, high=0.6)
        self.seed, self.range = seed, None
        middle = top = self.his
        if isinstance(self.his, tuple):
            self.range = PlainRange(self.game, self.hers, *self.his, self.groups, **self.terms)
            top = self.his[1]
            middle = sum(self.his) * Decimal("0.5") if "costs" in self.terms else sum(self.his) // 2
        self.middle, self.top = (
            Plain(self.game, self.hers, budget, self.groups, **self.terms)
            for budget in (middle, top)
        )
        rng = np.random.default_rng([seed, 4])
        counts = rng.integers(1 + np.array(self.top.units))
        self.current = np.repeat(self.game.media, counts).tolist()

    def score(self, active, rival):
        if rival == "best" and self.range:
            return self.range.shares @ self.range.steps(active)[0]
        return (self.top if rival == "spiteful" else self.middle).against(
            active, rival, self.current
        )

    def plan_score(self, plan, rival):
        return self.score(self.top.active(plan.strategy), rival)

    def best_single_set(self, rival):
        return max(self.score(active, rival) for active in self.top.actives())

    def solve(self, algorithm=None, **arguments):
        arguments |= {"groups": self.groups, "follower_current": self.current} | self.terms
        return solve(self.game, self.hers, self.his, algorithm, **arguments)


def test_the_sweeps_have_a_rival_of_every_kind():
    assert {rival_name(name).kind for name in RIVALS} == set(KINDS)


@pytest.mark.parametrize("seeds", np.array_split(range(320), 8), ids=lambda seeds: f"{seeds[0]}")
def test_scores_and_optima(seeds):
    for case in map(Case, seeds.tolist()):
        safest = case.solve("maximin", against=RIVALS)
        best_floor = case.top.maximin()
        assert (safest.status, safest.upper_bound) == ("optimal", None), case.seed
        assert (safest.floor, safest.objective_bound) == near((best_floor,) * 2), case.seed
        assert safest.rounded.floor >= 0.999 * best_floor, case.seed
        for plan, rival in itertools.product((safest, safest.rounded), RIVALS):
            kept = plan.against[rival]["leader_utility"]
            assert kept == near(case.plan_score(plan, rival)), (case.seed, rival)
        for rival in RIVALS:
            check_pure(case, rival)


def check_pure(case, rival):
    result, best = case.solve("pure", plan_for=rival), case.best_single_set(rival)
    kept = result.against[rival]["leader_utility"]
    assert (kept, case.plan_score(result, rival)) == near((best, best)), (case.seed, rival)
    if case.range and rival not in ("best", "spiteful"):
        assert (result.status, result.objective_bound) == ("heuristic", None)
    else:
        assert (result.status, result.objective_bound) == ("optimal", near(best)), (
            case.seed,
            rival,
        )
    assert result.floor == near(case.plan_score(result, "spiteful"))


@pytest.mark.parametrize("route", ["branch", "sparse", "annealing"], indirect=True)
def test_the_routes_of_large_games(route, monkeypatch):
    monkeypatch.setattr(listing, "MOST_ENTRIES", 0)
    monkeypatch.setattr(maximise, "FEW_SETS", 0)
    for case in map(Case, range(400, 416)):
        safest = case.solve("maximin")
        assert (safest.status, safest.floor) == ("optimal", near(case.top.maximin())), case.seed
        for rival in RIVALS:
            check_pure(case, rival)


@pytest.mark.parametrize("route", ["table", "branch"], indirect=True)
def test_no_bound_is_under_the_optimum_wherever_a_run_is_cut_short(route, monkeypatch):
    """Time runs out at the n-th look at the clock, and stays out."""
    game, stopped = generic_game(5, 7, 20, high=0.6), 0
    plain = Plain(game, 3, 2)
    goals = {("maximin", "spiteful"): plain.maximin()} | {
        ("pure", rival): max(plain.against(a, rival, ["0", "3"]) for a in plain.actives())
        for rival in RIVALS
    }
    for ((algorithm, rival), best), looks in itertools.product(goals.items(), (0, 1, 3, 8, 20, 60)):
        left = itertools.count(looks, -1)

        def check(left=left):
            if clock._deadline.get() < np.inf and next(left) <= 0:
                raise clock.OutOfTime
            return 1000.0

        monkeypatch.setattr(clock, "check", check)
        result = solve(game, 3, 2, algorithm, plan_for=rival, follower_current=["0", "3"])
        kept = result.against[rival]["leader_utility"]
        assert kept - 1e-9 <= best <= result.objective_bound + 1e-9, (rival, looks)
        assert result.status == "time-limit" or kept == near(best)
        stopped += result.status == "time-limit"
    assert stopped >= len(goals)


def test_each_rivals_bounds_hold_for_every_set():
    for case in map(Case, range(60)):
        terms = case.terms | {"follower_current": case.current}
        problem = problem_of(case.game, case.hers, case.his, case.groups, **terms)
        actives = np.array(case.top.actives())
        for name in RIVALS:
            rival = problem.rival(rival_name(name))
            scores = np.array([case.score(active, name) for active in actives])
            assert np.all(rival.ceilings(actives) >= scores - 1e-10), (case.seed, name)
            assert np.all(actives @ rival.weights >= scores - 1e-10), (case.seed, name)
            if rival.at_most_best_reply:
                assert np.all(scores <= np.array(list(map(case.middle.f_br, actives))) + 1e-10)


def test_greedy_breaks_a_tie_her_way_and_then_by_the_order_of_the_media():
    """Each medium wins him 0.5. The first takes that from her, and the twins do not."""
    game = Game.from_arrays([[1, 0], [0, 0.5], [0, 0.5]], [[0.5 + 1e-12, 0], [0, 0.5], [0, 0.5]])
    score = evaluate(game, {("0",): 1}, 1, against=["greedy"]).against["greedy"]
    assert (score["media"], score["leader_utility"]) == (["1"], 1)


def test_his_utility_and_his_likeliest_set():
    game, plan = generic_game(7, 6, 30, high=0.6), {("0", "2"): 0.3, ("1", "4"): 0.7}
    plain = Plain(game, 2, 3)
    active = plain.active(plan)
    f, g = plain.f(active), plain.g(active)
    scores = evaluate(game, plan, 3, against=RIVALS, follower_current=["1", "5"]).against
    assert list(scores) == RIVALS
    for name, score in scores.items():
        y = plain.numbers[plain.positions(score["media"])]
        odds = np.arange(len(g)) == y
        if name.startswith("logit"):
            odds = np.exp(float(name.removeprefix("logit:")) * g)
            assert odds[y] == odds.max()
        expected = odds @ f / odds.sum(), odds @ g / odds.sum(), None
        assert (score["leader_utility"], score["follower_utility"], score["note"]) == near(expected)


@pytest.mark.parametrize("rival", [name for name in RIVALS if name != "fixed"])
@pytest.mark.parametrize("stop", ["partial", "printed"])
def test_prop_takes_the_rivals_score_in_place_of_f_br(rival, stop):
    for seed in range(3):
        game = generic_game(seed, 6, 20, high=0.6)
        result = solve(game, 2, 2, "prop", plan_for=rival, rounds=6, stop=stop)
        kept = result.against[rival]["leader_utility"]
        assert kept == near(Plain(game, 2, 2).prop(6, stop, rival))
        assert result.rounded.against[rival]["leader_utility"] >= 0.999 * kept
        assert (result.status, result.options["plan_for"]) == ("heuristic", rival)


def test_robust_plans_and_rounds_for_its_rival_and_keeps_the_tolerance_for_the_worst_case():
    differs = 0
    for seed in range(12):
        game = generic_game(seed, 5, 15, high=0.6)
        plain, result = Plain(game, 2, 1), solve(game, 2, 1, plan_for="errs:5%", tolerance=0)
        best, shown = plain.robust(0.05), plain.active(result.rounded.strategy)
        assert (result.algorithm, result.status, result.tolerance) == ("robust", "optimal", 0)
        assert result.against["errs:5%"]["leader_utility"] == near(best) == result.objective_bound
        assert plain.worst(shown, 0.05) >= 0.999 * best
        assert result.rounded.worst_utility == near(plain.worst(shown, 0))
        differs += best < plain.robust(0.01) - 1e-6
    assert differs >= 4
