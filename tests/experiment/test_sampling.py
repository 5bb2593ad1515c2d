import numpy as np
import pytest
from scipy import stats

from stackbudget.experiment.sampling import Sampler

SAMPLER = Sampler(0, "movielens", "strong", 2, (0.0, 0.2), (0.1, 1.0))


def test_probabilities_are_independent_and_uniform_on_their_ranges():
    p, p_f = SAMPLER.draw(0, 20_000)
    assert stats.kstest(p, stats.uniform(0, 0.2).cdf).pvalue > 0.001
    assert stats.kstest(p_f, stats.uniform(0.1, 0.9).cdf).pvalue > 0.001
    assert stats.pearsonr(p, p_f).pvalue > 0.001


@pytest.mark.parametrize(
    "change", [{"seed": 1}, {"dataset": "yahoo"}, {"recapture": "weak"}, {"leader_budget": 4}]
)
def test_the_seed_and_each_name_give_their_own_stream(change):
    assert not np.isin(SAMPLER._replace(**change).draw(0, 50), SAMPLER.draw(0, 50)).any()


def test_names_do_not_run_into_each_other():
    first = SAMPLER._replace(dataset="ab", recapture="c", leader_budget=1).draw(11, 50)
    assert not np.isin(SAMPLER._replace(dataset="a", recapture="bc").draw(11, 50), first).any()
    second = SAMPLER._replace(dataset="ab", recapture="c", leader_budget=11).draw(1, 50)
    assert not np.isin(second, first).any()


def test_a_range_of_one_point_gives_that_point():
    p, p_f = SAMPLER._replace(activation_range=(0, 0), recapture_range=(1, 1)).draw(0, 3)
    assert (p.tolist(), p_f.tolist()) == ([0, 0, 0], [1, 1, 1])


def test_a_seed_gives_the_instances_that_it_always_gave():
    """Results that users have cited depend on this stream."""
    assert SAMPLER.draw(0, 1).ravel().tolist() == pytest.approx(
        [0.112251819435, 0.5438086163121], abs=1e-12
    )
