import pytest
from report import made_up
from report.made_up import MOVIELENS, STRONG, YAHOO

from stackbudget.report.study import agreement, verdicts
from stackbudget.report.study.results import Results
from stackbudget.report.study.tables import gains


def test_the_headline_counts_the_cells_that_agree():
    # Each sd is 1, so a standard error is 0.606: Greedy is 1 away, and Prop. 3.
    results = made_up.results({"greedy": [24.22, 25.22, 26.22], "prop": [27.87, 28.87, 29.87]})
    assert agreement.agreement(results) == (2, 1, pytest.approx(3 / (1 / 3 + 1 / 30) ** 0.5))
    assert agreement.on_the_paper(results).startswith("1 of 2 cells")


def test_the_headline_says_why_nothing_is_compared():
    assert "can be tested" in agreement.on_the_paper(made_up.results({"greedy": [24.22]}))
    assert "is compared" in agreement.on_the_paper(made_up.results(datasets=[YAHOO]))


@pytest.mark.parametrize(
    ("prop", "word", "sentence"),
    [
        ([2.0, 3.1, 3.9], "better", "beats Greedy in 1 of 1"),
        ([0.0, 1.1, 1.9], "worse", "loses to Greedy in 1 of 1"),
        ([1.0, 2.0, 9.0], "unclear", "is not clearly different from Greedy in 1 of 1"),
        ([1.0, 2.0, 3.0], "same", "equals Greedy on every instance in 1 of 1"),
        ([2.0, 3.0, 4.0], "untested", "cannot be tested against Greedy in 1 of 1"),
        ([1.0], "untested", "cannot be tested against Greedy in 1 of 1"),
    ],
)
def test_a_verdict_follows_from_the_interval(prop, word, sentence):
    results = made_up.results({"greedy": [1.0, 2.0, 3.0][: len(prop)], "prop": prop})
    assert gains.against_baseline(results)[0].rows[0][-1].split(":")[0] == word
    assert verdicts.findings(results)[0][1] == [f"Prop. {sentence} setting."]


def test_only_a_proven_optimum_gives_a_finding():
    utilities = {"greedy": [1, 2], "exact": [2, 4]}
    [(_, proven)] = verdicts.findings(made_up.results(utilities))
    [(_, unproven)] = verdicts.findings(made_up.results(utilities, {"exact": [3, None]}))
    assert (proven, unproven) == (["Greedy reaches 50.0% of the optimum."], [])


def test_no_verdict_rests_on_the_stand_in():
    results = made_up.results({"greedy": [1, 2, 3], "prop": [2, 3.1, 3.9]}, datasets=[YAHOO])
    [(subject, sentences)] = verdicts.findings(results)
    [table] = gains.against_baseline(results)
    assert "stand-in" in subject and "stand-in" in table.title
    assert "Prop." not in " ".join(sentences)
    assert table.rows[0][-1] == "1.00\n[0.75, 1.25]"
    assert agreement.agreement(results).cells == 0
    assert verdicts.verdict(results) == [agreement.on_the_paper(results)]
    assert verdicts.worst_findings(results) == []


@pytest.mark.parametrize(
    ("worst", "word", "ending"),
    [
        (
            [2, 3.1, 3.9],
            "better",
            "1%, every clear gain over Greedy survives. Prop. keeps 1 of its 1 gain.",
        ),
        ([0, 1.1, 1.9], "worse", "Prop. keeps 0 of its 1 gain; 1 turns into a loss."),
        (
            [0, 3.1, 3.9],
            "unclear",
            "Prop. keeps 0 of its 1 gain; 1 is no longer clear.",
        ),
        (
            [2, 3.1, None],
            "unknown",
            "is known to survive. Prop. keeps 0 of its 1 gain; 1 is unknown.",
        ),
    ],
)
def test_a_gain_survives_if_it_is_clear_in_the_worst_case(worst, word, ending):
    utilities = {"greedy": [1, 2, 3], "prop": [2, 3.1, 3.9]}
    results = made_up.results(utilities, worst=utilities | {"prop": worst})
    assert verdicts.verdict(results)[-1].endswith(ending)
    assert gains.against_baseline(results, "worst_utility")[0].rows[0][-1].startswith(word)


def test_a_lead_in_the_worst_case_alone_is_no_gain_that_survives():
    utilities = {"greedy": [3, 4, 5], "robust": [2, 3.1, 3.9]}
    results = made_up.results(utilities, worst=utilities | {"greedy": [1, 2, 3]})
    assert "surviv" not in " ".join(verdicts.verdict(results))
    [(_, [sentence])] = verdicts.worst_findings(results)
    assert sentence.endswith("beats Greedy in 1 of 1 setting.")


def test_mixing_is_worth_the_optimums_lead_over_a_proven_single_set():
    utilities = {"pure": [4, 6], "exact": [5, 7]}
    assert verdicts.verdict(made_up.results(utilities))[0].startswith("Mixing is worth 20.0%:")
    for doubt in (
        {"bounds": {"pure": [5, None]}},
        {"bounds": {"exact": [6, None]}},
        {"plugins": ["pure"]},
    ):
        assert "Mixing" not in " ".join(verdicts.verdict(made_up.results(utilities, **doubt)))


def test_the_verdict_says_what_is_not_proven():
    utilities = {"greedy": [1, 2], "exact": [2, 4], "robust": [2, 3], "pure": [1, 3]}
    results = made_up.results(utilities, bounds={"exact": [3, None], "robust": [9, 9]})
    assert verdicts.verdict(results)[-1].endswith("Exact on 1 instance and Robust on 2 instances.")
    assert "not proven" not in " ".join(verdicts.verdict(made_up.results(utilities)))


def test_a_run_that_is_not_the_papers_opens_on_its_own_finding():
    generated = {"name": "generated", "source": "synthetic", "media": 20}
    results = made_up.results(
        {"greedy": [4, 6], "prop": [6, 9], "exact": [6, 9]}, datasets=[generated]
    )
    first, *_, last = verdicts.verdict(results)
    assert (
        first
        == "On synthetic data: The optimum gains 50.0% over Greedy, in 1 setting of 2 instances."
    )
    assert last.startswith("No cell is compared")


def test_departures_from_the_text_are_named():
    assert len(agreement.departures(made_up.results())) == 3
    printed = made_up.results(
        datasets=[MOVIELENS | {"selection": "frequent"}],
        recapture=[STRONG | {"high": 0.9}],
        prop={"stop": "printed"},
    )
    assert agreement.departures(printed) == []


def test_a_graph_unlike_the_papers_is_pointed_out():
    config = made_up.config(datasets=[MOVIELENS | {"selection": "frequent"}], algorithms=["prop"])
    graphs = {"movielens": made_up.graph(customers=936, edges=8716)}
    [(_, [sentence])] = verdicts.findings(Results.arrange(config, graphs, made_up.records(config)))
    assert "not the paper's graph" in sentence
