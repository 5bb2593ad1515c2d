"""The plan that people see, scored by the plain reference."""

import pytest
from reference import Plain, game_of, generic_game

from stackbudget import solve


def nearest(strategy):
    """Each probability to four places, with the likeliest set taking up the difference."""
    first, *others = strategy
    rest = {media: round(strategy[media], 4) for media in others}
    return {first: 1 - sum(rest.values())} | rest


@pytest.mark.parametrize(("algorithm", "tolerance"), [("exact", 0), ("robust", 0.01)])
def test_the_rounded_plan_keeps_what_the_nearest_point_loses(algorithm, tolerance):
    lost = 0
    for seed in range(16):
        game = generic_game(seed, 8, 60)
        plain, result = Plain(game, 2, 2), solve(game, 2, 2, algorithm)
        enough = 0.999 * result.objective_bound
        steps = [10_000 * x for x in result.rounded.strategy.values()]
        assert steps == pytest.approx([round(step) for step in steps], abs=1e-9)
        assert sum(map(round, steps)) == 10_000
        assert min(steps) > 0.5
        assert result.rounded.strategy.keys() <= result.strategy.keys()
        assert plain.worst(plain.active(result.rounded.strategy), tolerance) >= enough, seed
        assert not result.rounded.relies_on_tie
        lost += plain.worst(plain.active(nearest(result.strategy)), tolerance) < enough
    assert lost >= 3


def test_thirds_add_up_to_1():
    def thirds(problem):
        return dict.fromkeys([(0,), (1,), (2,)], 1 / 3)

    result = solve(generic_game(0, 3, 9), 1, 0, thirds)
    assert sorted(result.rounded.strategy.values()) == [0.3333, 0.3333, 0.3334]
    assert list(result.strategy.values()) == [1 / 3] * 3


def test_rounding_cannot_break_the_tie_of_example_4_3():
    game = game_of([("u1", "v1", 1, 0), ("u2", "v1", 0, 1), ("u2", "v2", 0, 1), ("u3", "v2", 1, 0)])
    plan = solve(game, 3, 1).rounded
    assert (plan.leader_utility, plan.tie_utility, plan.worst_utility) == pytest.approx((1, 0, 0))
    assert plan.relies_on_tie
    assert solve(game, 3, 1, "robust").rounded.worst_utility == pytest.approx(0.99)  # by other sets
