import pytest
from report.made_up import MOVIELENS, STRONG, WEAK, YAHOO, config, graph

from stackbudget.experiment.paper import published_means, z_score

ROW = {"greedy": 24.22, "approx": 29.97, "prop": 31.87}


def lookup(dataset=MOVIELENS, recapture=STRONG, budgets=(2, 2), found=None, **changes):
    made = config(datasets=[dataset], recapture=[recapture], **changes)
    return published_means(made, made.datasets[0], found or graph(), made.recapture[0], *budgets)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"dataset": MOVIELENS | {"name": "yahoo"}},
        {"dataset": MOVIELENS | {"selection": "frequent"}, "found": graph(20, "real", 936, 8716)},
        {"recapture": {"name": "weak", "low": 0.1, "high": 0.9}},
        {"prop": {"stop": "printed"}},
        {"seed": 7, "instances": 2},
    ],
)
def test_the_papers_setting_is_known_by_its_values(changes):
    assert lookup(**changes) == ROW


def test_a_plan_for_another_rival_is_not_the_papers():
    found = lookup(algorithms=["prop"], prop={"plan_for": ["best", "blind", "errs:1%"]})
    assert found == {"prop[plan_for=best]": ROW["prop"]}


@pytest.mark.parametrize(
    "changes",
    [
        {"dataset": MOVIELENS | {"source": "ml-1m"}},
        {"dataset": MOVIELENS | {"media": 21}, "found": graph(21)},
        {"dataset": MOVIELENS | {"selection": "earliest"}, "found": graph(edges=100)},
        {"dataset": MOVIELENS | {"groups": [{"name": "g", "media": ["1"], "limit": 0}]}},
        {"dataset": MOVIELENS | {"costs": "costs.csv"}},
        {"dataset": MOVIELENS | {"values": "values.csv"}},
        {"dataset": MOVIELENS | {"require": ["1"]}},
        {"dataset": MOVIELENS | {"exclude": ["1"]}},
        {"found": graph(data="modified")},
        {"dataset": YAHOO, "found": graph(50, "stand-in", 447, 871)},
        {"recapture": STRONG | {"high": 0.8}},
        {"activation": {"low": 0, "high": 0.3}},
        {"activation": {"distribution": "beta", "a": 1, "b": 1, "low": 0, "high": 0.2}},
        {"recapture": STRONG | {"distribution": "beta", "a": 1, "b": 1}},
        {"budgets": (2, "1..3")},
        {"budgets": (3, 2)},
        {"budgets": (2, 1)},
    ],
)
def test_another_setting_has_no_published_value(changes):
    assert lookup(**changes) == {}


def test_other_parameters_withdraw_only_their_algorithm():
    assert lookup(approx={"iterations": 99}).keys() == {"greedy", "prop"}
    assert lookup(approx={"epsilon": 0.1}).keys() == {"greedy", "prop"}
    assert lookup(prop={"rounds": 11}).keys() == {"greedy", "approx"}


def test_only_a_variant_with_the_papers_options_is_compared():
    found = lookup(approx={"iterations": [10, 100]}, prop={"stop": ["partial", "printed"]})
    assert found == {
        "greedy": 24.22,
        "approx[iterations=100]": 29.97,
        "prop[stop=partial]": 31.87,
        "prop[stop=printed]": 31.87,
    }


def test_any_rule_that_gives_the_papers_graph_counts():
    found = lookup(YAHOO | {"selection": "earliest"}, WEAK, (4, 2), graph(50, "real", 447, 871))
    assert found == {"greedy": 19.56, "approx": 19.56, "prop": 19.55}


def test_z_allows_for_the_noise_of_both_means():
    assert z_score(12, 3, 6, 10) == pytest.approx(2 / (3 * 0.2**0.5))
    assert z_score(12, 0.0, 6, 10) is None
    assert z_score(12, None, 1, 10) is None
