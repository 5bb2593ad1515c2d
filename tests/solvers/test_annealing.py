"""The search for good plans, by itself and in its turns with a proof."""

import numpy as np
import pytest
from reference import Plain, generic_game, money_case, problem_of

from stackbudget import Game, solve
from stackbudget.solvers.anytime import turns
from stackbudget.solvers.anytime.annealing import Annealing
from stackbudget.solvers.proof.incumbent import Incumbent

GAME = generic_game(1, 13, 20, 0.3)
PRICES = np.random.default_rng(0).integers(5, 20, (13, 2)).tolist()
COSTS = dict(zip(GAME.media, map(tuple, PRICES), strict=True))


def annealed(problem, steps, rival="best"):
    annealing = Annealing(Incumbent(problem, problem.planned_rival(rival)))
    for _ in range(steps):
        annealing.step()
    return annealing


@pytest.mark.parametrize("rival", ["best", "errs"])
def test_it_finds_the_best_set_where_greedy_does_not(rival):
    plain, problem = Plain(GAME, 50, 40, costs=COSTS), problem_of(GAME, 50, 40, costs=COSTS)
    score = plain.f_br if rival == "best" else lambda active: plain.worst(active, 0.01)
    best = max(map(score, plain.actives()))
    assert Incumbent(problem, problem.planned_rival(rival)).value < 0.99 * best
    assert annealed(problem, 120, rival).incumbent.value == pytest.approx(best)


def test_it_keeps_to_her_limits_and_records_true_scores():
    for seed in range(60):
        game, *budgets, groups, terms = money_case(seed)
        plain, problem = (
            Plain(game, *budgets, groups, **terms),
            problem_of(game, *budgets, groups, **terms),
        )
        problem.hints = [tuple(range(plain.n))]
        for media, score in annealed(problem, 5).scores.items():
            assert plain.allowed(media), seed
            assert score == pytest.approx(plain.f_br(plain.active({game.ids(media): 1}))), seed


def test_it_takes_the_same_steps_each_time():
    first, second = (annealed(problem_of(generic_game(0, 40, 30), 8, 3), 70) for _ in "12")
    assert list(first.scores.items()) == list(second.scores.items())
    assert len(first.scores) > 5


def test_an_easy_game_is_over_before_it_begins(monkeypatch):
    monkeypatch.setattr(turns, "Annealing", lambda _: pytest.fail("it began"))
    assert solve(GAME, 50, 40, costs=COSTS).status == "optimal"


@pytest.mark.parametrize("algorithm", ["exact", "robust", "pure"])
def test_the_first_bound_knows_that_media_overlap(algorithm):
    """Any 10 of these media win 1 − 0.8^10 of each customer, though their sum is 2."""
    game = Game.from_arrays(np.full((60, 50), 0.2), np.full((60, 50), 0.5))
    result = solve(game, 10, 1, algorithm, time_limit=1e-9)
    assert result.status == "time-limit"
    assert result.leader_utility < result.objective_bound < 50 * (1 - 0.8**10) * 1.02
