import numpy as np
import pytest
from scipy import stats

from stackbudget.experiment.statistics import Estimate, difference, estimate


@pytest.mark.parametrize("count", [2, 3, 30, 300])
def test_a_paired_difference_agrees_with_scipy(count):
    ours, baseline = np.random.default_rng(count).normal(50, 2, (2, count))
    found = difference(ours, baseline)
    assert found.interval == pytest.approx(stats.ttest_rel(ours, baseline).confidence_interval())


def test_a_mean_has_the_sample_sd_and_students_interval():
    found = estimate([1.0, 2.0, 6.0])
    assert (found.count, found.mean, found.sd) == (3, 3, pytest.approx(7**0.5))
    assert found.interval == pytest.approx(stats.ttest_1samp([1, 2, 6], 0).confidence_interval())


@pytest.mark.parametrize(
    ("values", "baseline", "expected"),
    [
        ([3.0], [1.0], Estimate(1, 2.0, None)),
        ([3.0, 4.0], [1.0, 2.0], Estimate(2, 2.0, 0.0)),
        ([0.0, 0.0], [0.0, 0.0], Estimate(2, 0.0, 0.0)),
        ([50 + 1e-13, 60 + 2e-13, 70 + 1e-13], [50, 60, 70], Estimate(3, 0.0, 0.0)),
    ],
    ids=["one instance", "constant gain", "zeros", "rounding"],
)
def test_no_variance_gives_no_interval(values, baseline, expected):
    assert difference(values, baseline) == expected
    assert expected.interval is None


def test_tiny_utilities_are_not_taken_for_rounding():
    assert estimate([1e-12, 3e-12]).sd == pytest.approx(2**0.5 * 1e-12, abs=0)
