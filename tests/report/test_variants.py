"""The report of a study with sweeps, ranges and other options than the defaults."""

import re

import pytest
from matplotlib.colors import to_hex
from report import made_up
from report.made_up import FIFTEEN, MOVIELENS, ONE_SETTING, STRONG
from report.test_figures import visible_texts

from stackbudget.report.shared.style import drawing
from stackbudget.report.study import agreement
from stackbudget.report.study.figures.drawing import chart, draw, write_figures
from stackbudget.report.study.page import report_page
from stackbudget.report.study.summary import summary
from stackbudget.report.study.tables import bare, content, csvs, gains, markdown
from stackbudget.report.study.tables.example import example

PAPERS = {"datasets": [MOVIELENS], "recapture": [STRONG]}


def every_table(results):
    """As text. Each is something that a user might copy by itself."""
    tables = [
        *content.table1(results),
        *content.z_scores(results),
        *content.worst_cases(results),
        *content.running_times(results),
        *gains.against_baseline(results),
        *gains.against_pure(results),
        example(*results.example),
    ]
    texts = [markdown.document([table]).replace("\n", " ") for table in tables]
    return [*texts, bare.means(results), bare.gains(results), bare.times(results)]


def test_every_table_names_an_option_that_is_not_at_its_default():
    assert not any("ran with" in text for text in every_table(made_up.results(**PAPERS)))
    changes = {
        "approx": {"iterations": 1000},
        "prop": {"stop": ["printed", "partial"], "rounds": 3},
    }
    for text in every_table(made_up.results(**PAPERS | changes)):
        assert "Approx ran with iterations=1000." in text and "Prop. ran with rounds=3." in text


def test_every_table_names_other_chances():
    beta = {"distribution": "beta", "a": 2, "b": 5, "low": 0, "high": 0.2}
    for text in every_table(made_up.results(**PAPERS, activation=beta)):
        assert "The chances p are Beta(2, 5) on 0–0.2." in text


def test_fifteen_variants_get_a_row_each_and_the_table_fits_a_terminal():
    results = made_up.results(**PAPERS | FIFTEEN)
    [table] = content.utilities(results)
    assert len({row[0] for row in table.rows}) == 15
    assert table.header == ["Algorithm", "kL = 1", "kL = 2", "kL = 4"]
    compared = [row[0] for row in table.rows if "(" in row[1]]
    assert compared == [
        "Greedy",
        "Approx (epsilon=0.5, iterations=100)",
        "Prop. (rounds=10, stop=partial)",
        "Prop. (rounds=10, stop=printed)",
    ]
    screen = summary(results, "table1.md")
    assert screen.startswith(markdown.document([table]))
    assert max(map(len, screen.splitlines())) <= 100


@pytest.mark.parametrize("name", ["utility", "gain", "worst", "share", "mixing", "time", "spread"])
def test_a_figure_names_each_of_fifteen_variants_with_no_overlap(name):
    with drawing():
        figure = draw(made_up.results(**ONE_SETTING | FIFTEEN), name)
        shown = visible_texts(figure).replace("\n", " ")
    assert len(set(re.findall(r"(?:Approx|Prop\.) \(.*?\)", shown))) == 12


def test_no_two_of_fifteen_variants_look_alike():
    with drawing():
        [axes] = draw(made_up.results(**ONE_SETTING | FIFTEEN), "time").axes
    assert len({(to_hex(dot.get_color()), dot.get_marker()) for dot in axes.lines}) == 15


def test_the_sweep_figure_has_the_means_in_the_order_of_the_values():
    utilities = {"greedy": [1, 3], "approx[iterations=100]": [6, 8], "approx[iterations=9]": [2, 4]}
    utilities["prop"] = [8, 10]
    changes = {"algorithms": ["greedy", "approx", "prop"], "approx": {"iterations": [100, 9]}}
    results = made_up.results(utilities, **changes)
    with drawing():
        means, times = draw(results, "sweep").axes
    assert [tick.get_text() for tick in means.get_xticklabels()] == ["9", "100"]
    assert [list(line.get_ydata()) for line in means.lines] == [[3, 7], [2, 2], [9, 9]]
    medians = [results.settings[0].seconds(f"approx[iterations={n}]") for n in (9, 100)]
    assert list(times.lines[0].get_ydata()) == medians


def test_a_sweep_in_the_papers_six_settings_fits_a_page():
    results = made_up.results(algorithms=["greedy", "prop"], prop={"rounds": [1, 2]}).only(
        stand_in=False
    )
    with drawing():
        figure = draw(results, "sweep")
    assert len(results.settings) == len(figure.subfigs) == 6 and figure.get_figheight() < 8.5
    labels = [axes.get_ylabel() for axes in figure.axes]
    assert labels == ["Leader's utility", "Median seconds"] * 6


def test_a_sweep_of_two_keys_has_a_line_for_each_value_of_the_other():
    with drawing():
        tiles = chart(made_up.results(**ONE_SETTING | FIFTEEN), "sweep").tiles()
        shown = [visible_texts(tile) for tile in tiles]
    assert len(shown) == 8
    assert all(text in shown[2] for text in ("iterations of Approx", "epsilon=0.1", "epsilon=0.5"))


def test_the_verdict_counts_each_stop_rule_by_itself():
    utilities = {
        "greedy": [23.22, 24.22, 25.22],
        "prop[stop=partial]": [30.87, 31.87, 32.87],
        "prop[stop=printed]": [20, 21, 22],
    }
    changes = {"algorithms": ["greedy", "prop"], "prop": {"stop": ["partial", "printed"]}}
    assert agreement.on_the_paper(made_up.results(utilities, **changes)) == (
        "With Prop.'s stop rule partial, 2 of 2 cells compared with the paper agree with it. "
        "With printed, 1 of 2 do."
    )


@pytest.mark.parametrize(("instances", "is_rough"), [(29, True), (30, False)])
def test_few_instances_make_the_comparison_rough(instances, is_rough):
    screen = summary(made_up.results(**ONE_SETTING, instances=instances), "table1.md")
    assert ("comparison is rough" in screen.replace("\n", " ")) == is_rough


def test_a_range_has_no_worst_case_no_share_and_no_paper():
    results = made_up.results(**ONE_SETTING, follower_budgets=[2, "1..3"])
    filled = {
        (row["follower_budget"], column)
        for row in csvs.cells(results)
        for column in ("mean", "worst_mean", "share", "paper")
        if row[column] is not None
    }
    assert filled == {("1..3", "mean"), (2, "mean"), (2, "worst_mean"), (2, "share"), (2, "paper")}
    assert "Optimum" not in content.utilities(results)[0].header


def test_a_page_with_fifteen_variants_and_a_range_fits_every_window(opened):
    results = made_up.results(**ONE_SETTING | FIFTEEN, follower_budgets=[2, "1..3"])
    page = opened(report_page(results))
    assert page.locator("#sweep img").count() == 16
    assert "kF = 1..3" in page.inner_text("#utility") and "1..3" not in page.inner_text("#worst")


def test_a_study_of_ranges_alone_has_its_figures_with_truetype_fonts(tmp_path):
    write_figures(made_up.results(**ONE_SETTING, follower_budgets=["1..3"]), tmp_path)
    files = {path.stem: path.read_bytes() for path in tmp_path.glob("*.pdf")}
    assert files.keys() == {"utility", "spread", "gain", "time", "example"}
    assert all(b"/FontFile2" in pdf and b"/Type3" not in pdf for pdf in files.values())
