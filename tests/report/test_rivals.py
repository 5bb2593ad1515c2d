"""The tables, figure and verdict of a study with rivals."""

import pandas as pd
import pytest
from report import made_up
from report.made_up import MOVIELENS, ONE_SETTING, SIX, STRONG, YAHOO
from report.test_figures import visible_texts
from report.test_tables import compiles_and_fits, needs_latex
from scipy import stats

from stackbudget.report.shared.style import drawing
from stackbudget.report.study import opening, verdicts
from stackbudget.report.study.figures.drawing import draw
from stackbudget.report.study.page import report_page
from stackbudget.report.study.results import Results
from stackbudget.report.study.tables import bare, csvs, rivals

UTILITIES = {"greedy": [4, 5, 6], "prop": [7, 8.1, 8.9], "robust": [6, 7.1, 7.9]}
AGAINST = {
    "errs:2%": {"greedy": [4, 5, 6], "prop": [2, 3.1, 3.9], "robust": [5, 6.1, 6.9]},
    "errs:5%": {"greedy": [3, 4, 5], "prop": [0, 4, 7], "robust": [4, 5.2, 5.8]},
}
NINE = [f"errs:{share}%" for share in range(1, 10)]
OWN = {"name": "mine", "file": "rivals.py"}


def test_the_means_and_gains_follow_from_the_runs(tmp_path):
    results = made_up.results(
        rivals=["errs:2%", OWN], baseline="prop", follower_budgets=[2, "1..3"]
    )
    csvs.write_rival_runs(results, tmp_path / "runs.csv")
    csvs.write_rivals(results, tmp_path / "rivals.csv")
    runs, means = (pd.read_csv(tmp_path / name) for name in ("runs.csv", "rivals.csv"))
    setting = ["dataset", "recapture", "leader_budget", "follower_budget"]
    scores = "data instance algorithm rival leader_utility follower_utility note"
    assert list(runs) == setting + scores.split()
    summary = "algorithm rival data instances mean sd missing difference low high baseline"
    assert list(means) == setting + summary.split()
    assert len(runs) == 4 * len(means) == 24 * 4 * 2 * 4
    values = dict(iter(runs.groupby([*setting, "algorithm", "rival"]).leader_utility))
    for row in means.itertuples(index=False):
        ours, theirs = (values[*row[:4], a, row.rival].to_numpy() for a in (row.algorithm, "prop"))
        assert (row.mean, row.sd) == pytest.approx((ours.mean(), ours.std(ddof=1)))
        assert row.difference == pytest.approx((ours - theirs).mean())
        if row.algorithm != "prop":
            interval = stats.ttest_rel(ours, theirs).confidence_interval()
            assert (row.low, row.high) == pytest.approx(interval)


def test_only_a_clear_loss_is_marked():
    results = made_up.results(UTILITIES, against=AGAINST)
    [table] = rivals.rival_blocks(results.settings[0])
    assert [table.header, *table.rows] == [
        ["Rival", "errs:2%", "errs:5%"],
        ["Greedy keeps", "5.00", "4.00"],
        ["Prop.", "↓−2.00±0.25", "−0.33±6.25"],
        ["Robust", "1.00±0.25", "1.00±0.50"],
    ]
    assert bare.rivals(results).count(r"$\downarrow$") == 2  # once in the note
    with drawing():
        figure = draw(results, "rivals")
        assert "clear loss" in visible_texts(figure)
    prop, ring, robust, _ = figure.axes[0].lines
    assert list(prop.get_xdata()) == pytest.approx([-2, -1 / 3])
    assert ring.get_xydata().tolist() == prop.get_xydata()[:1].tolist()
    assert list(robust.get_xdata()) == pytest.approx([1, 1])


def test_the_verdict_names_who_holds_up_and_who_loses():
    results = made_up.results(UTILITIES, against=AGAINST)
    assert (
        "Against the config's 2 rivals, Robust clearly beats Greedy every time, and Prop. clearly "
        "loses to it at least once."
    ) in verdicts.verdict(results)
    [(_, sentences)] = verdicts.rival_findings(results)
    assert sentences == [
        "Prop. never clearly beats Greedy, and loses against errs:2% in 1 setting.",
        "Robust beats Greedy against every rival, in every setting.",
    ]


def test_a_plugin_that_wins_only_against_its_own_rival_is_said_to():
    utilities = {"prop": [4, 5, 6], "mine": [3, 4.1, 4.9]}
    against = {"logit:1": {"prop": [1, 2, 3], "mine": [3, 4.1, 4.9]}, "blind": utilities}
    [text] = opening.on_the_plugins(made_up.results(utilities, against=against))
    assert text.startswith("mine loses to Prop. in 1 of 1 setting. Its gain is -20.0%.")
    assert text.endswith("against logit:1 in 1 setting, and loses against blind in 1 setting.")


def test_no_loss_is_claimed_on_a_stand_in():
    results = made_up.results(UTILITIES, against=AGAINST, datasets=[YAHOO])
    [table] = rivals.rival_tables(results)
    assert "stand-in" in table.title and "↓" not in str(table.rows)
    assert verdicts.rival_findings(results) == []


def test_one_missing_score_leaves_no_mean_and_no_gain(tmp_path):
    against = {"mine": AGAINST["errs:2%"] | {"robust": [5, None, 7]}}
    results = made_up.results(UTILITIES, against=against, rivals=[OWN])
    csvs.write_rivals(results, tmp_path / "rivals.csv")
    table = pd.read_csv(tmp_path / "rivals.csv")
    assert list(table.missing) == [0, 0, 1]
    assert table.loc[2, ["mean", "sd", "difference", "low", "high"]].isna().all()
    assert rivals.rival_tables(results)[0].rows[-1] == ["Robust", "unknown (1)"]
    assert opening.failures(results)[1] == "The rival mine failed on 1 plan: he broke"
    assert "no algorithm clearly beats Greedy every time" in " ".join(verdicts.verdict(results))


def test_a_plan_that_was_not_scored_is_never_averaged_over():
    config = made_up.config(rivals=["errs:2%"])
    runs = list(made_up.records(config))
    with pytest.raises(ValueError, match="not scored against errs:2%"):
        Results.arrange(config, made_up.graphs(config), runs, made_up.scores(config, runs[1:]))


def test_one_algorithm_alone_shows_what_it_keeps():
    results = made_up.results({"prop": UTILITIES["prop"]}, against=AGAINST)
    assert rivals.rival_tables(results)[0].rows == [["Prop. keeps", "3.00", "3.67"]]
    with drawing():
        assert draw(results, "rivals").axes[0].lines[0].get_xdata()[0] == pytest.approx(3)


def test_a_range_says_which_budget_each_rival_has():
    results = made_up.results(**ONE_SETTING, rivals=["best", OWN], follower_budgets=["1..3"])
    assert "the mean over it for best; at its middle for mine" in bare.rivals(results)
    assert "utilities are means" not in bare.rivals(results)


def test_over_a_range_no_proof_is_expected_of_a_plan_for_its_middle():
    changes = {"algorithms": ["pure"], "pure": {"plan_for": ["spiteful", "blind"]}}
    results = made_up.results(**ONE_SETTING | changes, follower_budgets=["1..3"])
    [setting] = results.settings
    for _, record in results.runs():
        record["status"] = "heuristic"
    assert [setting.unproven(name) for name in results.algorithms] == [4, 0]
    assert "Pure (plan\\_for=spiteful) plans for all of it" in bare.means(results)


@needs_latex
@pytest.mark.parametrize(("names", "room"), [(NINE[:2], "table"), (NINE, "table*")])
def test_the_table_fits_an_article(tmp_path, names, room):
    changes = {"datasets": [MOVIELENS], "recapture": [STRONG], "leader_budgets": [1, 2]}
    table = bare.rivals(made_up.results(**changes, rivals=names, algorithms=SIX))
    body = rf"A\begin{{{room}}}{table}\caption{{A}}\end{{{room}}}"
    article = rf"\documentclass[twocolumn]{{article}}\begin{{document}}{body}\end{{document}}"
    assert compiles_and_fits(tmp_path / "paper.tex", article)


def test_the_page_opens_on_failures_and_the_plugin_and_has_the_rivals(opened):
    results = made_up.results(
        **ONE_SETTING,
        algorithms=["greedy", "prop", "mine"],
        plugins={"mine": {"title": "Our method"}},
        rivals=[*NINE, OWN],
        failed=[("prop", 1)],
    )
    page = opened(report_page(results))
    assert page.inner_text("main").startswith("1 of 12 runs FAILED")
    assert page.inner_text(".headline").startswith("Our method ")
    assert "against the paper's" not in page.locator("figure").first.inner_text()
    assert "against the paper's" in page.inner_text("#utility")
    text = page.inner_text("#rivals")
    assert all(f"{name}: he " in text for name in [*NINE, "mine"])
    assert page.locator("#rivals table").count() == 2


def test_the_verdict_does_not_pass_missing_scores_off_as_no_loss():
    nothing = {name: [None] * 3 for name in UTILITIES}

    def verdict(against):
        return " ".join(verdicts.verdict(made_up.results(UTILITIES, against=against)))

    assert "1 rival, every comparison lacks a score." in verdict({"blind": nothing})
    assert "2 of the 6 comparisons lack a score." in verdict(AGAINST | {"blind": nothing})
    assert "lack" not in verdict(AGAINST)
