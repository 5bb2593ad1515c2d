import random

import pandas as pd
import pytest
from report import made_up
from scipy import stats

from stackbudget.report.study.results import Results
from stackbudget.report.study.tables import csvs

SETTING = ["dataset", "recapture", "leader_budget", "follower_budget"]


@pytest.fixture
def written(tmp_path):
    def write(writer, results):
        writer(results, tmp_path / "table.csv")
        return pd.read_csv(tmp_path / "table.csv")

    return write


@pytest.mark.parametrize(
    ("writer", "header"),
    [
        (
            csvs.write_table,
            "dataset data recapture leader_budget follower_budget algorithm instances mean sd "
            "paper z share unproven worst_mean worst_unknown options failed",
        ),
        (
            csvs.write_runs,
            "dataset recapture leader_budget follower_budget instance algorithm leader_utility "
            "follower_utility upper_bound status seconds data worst_utility options note",
        ),
        (csvs.write_graphs, "dataset data selection media customers edges"),
        (
            csvs.write_comparisons,
            "dataset recapture leader_budget follower_budget algorithm baseline difference "
            "low high data worst_difference worst_low worst_high",
        ),
    ],
)
def test_columns_are_stable_and_label_the_stand_in(written, writer, header):
    table = written(writer, made_up.results())
    assert list(table) == header.split()
    labels = set(zip(table.dataset, table.data, strict=True))
    assert labels == {("movielens", "real"), ("yahoo", "stand-in")}


def test_the_table_follows_from_the_runs(written):
    results = made_up.results(follower_budgets=[1, 2])
    table = written(csvs.write_table, results).set_index([*SETTING, "algorithm"])
    runs = written(csvs.write_runs, results).groupby([*SETTING, "algorithm"], sort=False)
    expected = runs.leader_utility.agg(instances="size", mean="mean", sd="std")
    pd.testing.assert_frame_equal(table[list(expected)], expected)

    assert list(table.worst_mean) == pytest.approx(list(runs.worst_utility.mean()))

    compared = table.dropna(subset="paper")
    assert len(compared) == 18 == table.z.count()
    assert set(compared.data) == {"real"}
    assert compared.paper["movielens", "strong", 2, 2, "prop"] == 31.87
    z = (compared["mean"] - compared.paper) / (compared.sd * (1 / 4 + 1 / 30) ** 0.5)
    assert list(compared.z) == pytest.approx(list(z))
    means = table["mean"].unstack()
    pd.testing.assert_frame_equal(table.share.unstack(), means.div(means.exact, axis=0))


@pytest.mark.parametrize(("key", "prefix"), [("leader_utility", ""), ("worst_utility", "worst_")])
def test_comparisons_agree_with_scipy_on_the_runs(written, key, prefix):
    results = made_up.results(algorithms=["prop", "greedy", "exact", "mine"])
    runs = written(csvs.write_runs, results)
    runs = runs.pivot(index=[*SETTING, "instance"], columns="algorithm", values=key)
    comparisons = written(csvs.write_comparisons, results)
    assert len(comparisons) == 12 * 6
    assert "greedy" not in set(comparisons.algorithm)
    for row in comparisons.itertuples(index=False):
        ours, baseline = (runs.loc[row[:4]][name] for name in (row.algorithm, row.baseline))
        interval = stats.ttest_rel(ours, baseline).confidence_interval()
        expected = (ours - baseline).mean(), *interval
        found = [getattr(row, prefix + column) for column in ("difference", "low", "high")]
        assert found == pytest.approx(expected)


@pytest.mark.parametrize("count", [1, 3])
def test_no_variance_leaves_z_and_intervals_empty(written, count):
    results = made_up.results({"greedy": [0.1] * count, "prop": [0.7] * count})
    table, comparisons = (written(w, results) for w in (csvs.write_table, csvs.write_comparisons))
    assert list(table.paper) == [24.22, 31.87]
    assert table.z.isna().all()
    assert comparisons.difference[0] == pytest.approx(0.6)
    assert comparisons[["low", "high"]].isna().all(axis=None)


def test_an_unproven_cell_has_no_share(written):
    results = made_up.results({"greedy": [1, 2], "exact": [2, 4]}, bounds={"exact": [None, 5]})
    table = written(csvs.write_table, results)
    assert list(table.unproven) == [0, 1]
    assert table.share.isna().all()


def test_one_unknown_worst_case_leaves_no_mean_and_no_difference(written):
    utilities = {"greedy": [1, 2, 3], "prop": [2, 4, 5], "exact": [3, 4, 6]}
    results = made_up.results(utilities, worst=utilities | {"prop": [2, None, 0]})
    table, runs = written(csvs.write_table, results), written(csvs.write_runs, results)
    assert list(table.worst_mean.isna()) == [False, True, False]
    assert list(table.worst_unknown) == [0, 1, 0]
    assert list(runs.query("algorithm == 'prop'").worst_utility.fillna(-1)) == [2, -1, 0]
    comparisons = written(csvs.write_comparisons, results)
    assert list(comparisons.worst_difference.isna()) == [True, False, True]
    assert comparisons.difference.notna().all()


def test_a_worst_case_of_0_is_a_value(written):
    results = made_up.results(
        {"greedy": [1, 2], "prop": [2, 3]}, worst={"greedy": [0, 0], "prop": [0, 0]}
    )
    assert list(written(csvs.write_table, results).worst_mean) == [0, 0]
    assert list(written(csvs.write_comparisons, results).worst_difference) == [0]


def test_the_order_of_the_jobs_does_not_show(written):
    config = made_up.config()
    records = list(made_up.records(config))
    random.Random(0).shuffle(records)
    shuffled = Results.arrange(config, made_up.graphs(config), records)
    assert written(csvs.write_runs, shuffled).equals(written(csvs.write_runs, made_up.results()))


def test_a_missing_run_is_never_averaged_over():
    config = made_up.config()
    with pytest.raises(ValueError, match="not one per instance"):
        Results.arrange(config, made_up.graphs(config), list(made_up.records(config))[1:])
