"""What a study of the user's own algorithm needs: a baseline, titles, failures and figures."""

import json
import re

import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.text import Text
from report import made_up
from report.made_up import FIFTEEN, MONEY, MOVIELENS, ONE_SETTING, SIX, STRONG
from report.test_figures import LONG, visible_texts
from report.test_rivals import NINE
from scipy import stats

from stackbudget.report.shared.style import drawing, looks
from stackbudget.report.study import opening, verdicts
from stackbudget.report.study.captions import figure_names
from stackbudget.report.study.figures.drawing import draw
from stackbudget.report.study.page import report_page
from stackbudget.report.study.summary import summary
from stackbudget.report.study.tables import bare, content, csvs, gains

THREE = {"greedy": [1, 2, 3], "prop": [4, 5, 6], "mine": [5, 6.1, 6.9]}
GENERATED = {"name": "drawn", "source": "synthetic", "media": 20}


def written(writer, results, folder):
    writer(results, folder / "table.csv")
    return pd.read_csv(folder / "table.csv")


def test_every_gain_is_from_the_baseline(tmp_path):
    results = made_up.results(THREE, worst=THREE, baseline="prop")
    pairs = written(csvs.write_comparisons, results, tmp_path)
    assert list(pairs.baseline + ">" + pairs.algorithm) == [
        "prop>greedy",
        "prop>mine",
        "greedy>mine",
    ]
    [table] = gains.against_baseline(results)
    assert "less Prop.'s" in table.title
    assert [cell.split("\n")[0] for cell in table.rows[0][2:]] == [
        "untested: -3.00",
        "better: 1.00",
    ]
    assert r"mine & 1.00$\pm$0.25" in bare.gains(results)
    assert "every clear gain over Prop. survives" in verdicts.verdict(results)[-1]
    with drawing():
        [axes] = draw(results, "gain").axes
    assert axes.get_ylabel() == "Gain over Prop."
    assert [line.get_ydata()[0] for line in axes.lines[1:]] == pytest.approx([-3, 1])


def test_a_title_is_for_people_and_the_name_for_programs(tmp_path):
    results = made_up.results(THREE, plugins={"mine": {"title": "Ours"}})
    assert content.utilities(results)[0].header[-1] == "Ours"
    assert list(written(csvs.write_table, results, tmp_path).algorithm) == list(THREE)
    with drawing():
        assert "Ours" in visible_texts(draw(results, "time"))


def test_no_title_makes_two_algorithms_look_the_same():
    titles = {"a": {"title": "Greedy"}, "b": {"title": "Ours"}, "c": {"title": "Ours"}}
    results = made_up.results(dict.fromkeys(["greedy", *titles], (1, 2)), plugins=titles)
    names = ["Greedy", "Greedy (plugin)", "Ours (b)", "Ours (c)"]
    assert content.utilities(results)[0].header[2:] == names
    titles = {name: {"title": "Greedy"} for name in "ab"}
    results = made_up.results(dict.fromkeys(["greedy", *titles], (1, 2)), plugins=titles)
    assert content.utilities(results)[0].header[2:] == ["Greedy", "Greedy (a)", "Greedy (b)"]


def test_the_commonest_causes_of_failure_are_named():
    notes = ["no memory", "too slow", "it broke", "too slow", "no memory", "too slow"]
    results = made_up.results({"mine": range(6)}, failed=[("mine", at) for at in range(6)])
    for record, note in zip(results.settings[0].records["mine"], notes, strict=True):
        record["note"] = note
    assert opening.failures(results)[1] == (
        "mine failed on 6 instances: too slow (3); no memory (2); and 1 other cause"
    )


def test_a_graph_function_at_three_sizes_gets_the_figure_of_sizes():
    def figures(*options):
        own = {"source": "function", "file": "graphs.py"}
        datasets = [own | {"name": f"n{at}", "options": each} for at, each in enumerate(options)]
        config = made_up.config(datasets=datasets)
        return figure_names(config, config.datasets, ())

    sizes = [{"media": size, "customers": 9 * size, "density": 0.1} for size in (4, 8, 16)]
    assert "media" in figures(*sizes)
    assert "media" not in figures(*sizes[:2], sizes[2] | {"density": 0.2})


@pytest.mark.parametrize(
    ("changes", "start"),
    [
        ({}, "mine beats Greedy in 1 of 1 setting. Its gain is 200.0%"),
        ({"baseline": "prop"}, "mine beats Prop. in 1 of 1 setting. Its gain is 20.0%"),
        ({"baseline": "mine"}, "mine beats Prop. in 1 of 1 setting."),
        ({"algorithms": ["mine"]}, "mine keeps 6.00 on average"),
        ({"datasets": [GENERATED]}, "On synthetic data: mine beats Greedy"),
    ],
)
def test_the_screen_opens_on_the_plugin(changes, start):
    assert summary(made_up.results(THREE, **changes), "table1.md").startswith(start)


def test_of_a_swept_plugin_the_best_variant_is_named():
    utilities = {"greedy": [1, 2, 3], "mine[n=1]": [1, 1, 1], "mine[n=2]": [2, 3.1, 3.9]}
    plugins = {"mine": {"sweep": {"n": [1, 2]}}}
    results = made_up.results(utilities, plugins=plugins, algorithms=["greedy", "mine"])
    [text] = opening.on_the_plugins(results)
    assert text.startswith("mine (n=2), the best of its 2 variants, beats Greedy")


def test_a_failed_run_leaves_its_cell_no_mean_and_no_gain(tmp_path):
    results = made_up.results(THREE | {"exact": [8, 8, 8]}, failed=[("mine", 1)])
    runs = written(csvs.write_runs, results, tmp_path)
    [row] = runs.query("status == 'failed'").to_dict("records")
    assert (row["algorithm"], row["instance"], row["note"]) == ("mine", 1, "it broke")
    assert runs.note.count() == 1 and runs.leader_utility.count() == runs.seconds.count() == 11

    table = written(csvs.write_table, results, tmp_path).set_index("algorithm")
    assert list(table.failed) == [0, 0, 1, 0] and set(table.unproven) == {0}
    assert table.loc["mine", ["mean", "sd", "share", "worst_mean"]].isna().all()
    pairs = written(csvs.write_comparisons, results, tmp_path)
    has_mine = (pairs.algorithm == "mine") | (pairs.baseline == "mine")
    assert list(pairs.difference.isna()) == list(has_mine)

    csvs.write_plans(results, tmp_path / "plans.jsonl")
    plans = list(map(json.loads, (tmp_path / "plans.jsonl").read_text().splitlines()))
    assert len(plans) == 11 and all(plan["strategy"] for plan in plans)
    for text in bare.means(results), bare.gains(results), bare.times(results):
        assert r"mine & failed (1) \\" in text
    lines = summary(results, "table1.md").splitlines()
    assert lines[0].startswith("1 of 12 runs FAILED")
    assert "mine failed on 1 instance: it broke" in lines[:3]


def test_an_exact_algorithm_that_failed_is_not_the_optimum():
    results = made_up.results(
        {"greedy": [1, 2], "multiple-lp": [2, 3]}, failed=[("multiple-lp", 0)]
    )
    [table] = content.table1(results)
    assert (table.header[-1], table.rows[0][-1]) == ("Multiple LP", "failed (1)")


@pytest.mark.parametrize(
    ("broken", "changes"),
    [(["greedy", "prop", "exact", "pure"], {}), (["greedy"], {"prop": {"rounds": [1, 10]}})],
)
def test_the_whole_report_is_made_whatever_failed(tmp_path, broken, changes):
    results = made_up.results(
        **ONE_SETTING | changes,
        algorithms=["greedy", "prop", "exact", "pure"],
        rivals=["errs:2%"],
        instances=2,
        failed=[(name, instance) for name in broken for instance in (0, 1)],
    )
    bare.write_bare_tables(results, tmp_path)
    texts = [path.read_text() for path in tmp_path.iterdir()]
    texts += [summary(results, "table1.md"), re.sub('src=".*?"', "", report_page(results))]
    assert all("failed" in text and not re.search(r"\bnan\b", text) for text in texts)
    with drawing():
        assert all(draw(results, name) for name in {"example", "gain", "time", "rivals"})


def test_the_best_mean_is_bold_with_those_that_a_paired_test_cannot_tell_from_it():
    utilities = {
        "greedy": [10, 20, 30, 40.1],  # far inside the best's interval, but behind on each instance
        "approx": [3, 29, 25, 41],  # further behind, but not on each
        "prop": [11, 21, 31, 41],
        "mine": [11, 21, 31, 41],
        "pure": [10, 20, 30, 40],
    }
    tests = [stats.ttest_rel(utilities[name], utilities["prop"]) for name in ("greedy", "approx")]
    assert tests[0].pvalue < 0.05 < tests[1].pvalue
    table = bare.means(made_up.results(utilities))
    assert re.findall(r"(?m)^(\S+) & \\textbf", table) == ["Approx", "Prop.", "mine"]
    assert "Bold: the best mean of a setting, and any that a paired t" in table
    alone = bare.means(made_up.results({"greedy": [1], "prop": [2]}))
    assert re.findall(r"(?m)^(\S+) & \\textbf", alone) == ["Prop."]


@pytest.mark.parametrize(
    ("dataset", "is_said"),
    [(GENERATED, True), (GENERATED | {"redraw": True}, False), (MOVIELENS, False)],
)
def test_the_tables_say_where_all_instances_share_a_generated_graph(dataset, is_said):
    results = made_up.results(THREE, datasets=[dataset], rivals=["errs:2%"])
    texts = [bare.means(results), bare.gains(results), bare.rivals(results)]
    texts += [str(content.utilities(results)), str(gains.against_baseline(results))]
    assert ["intervals cover that graph alone" in text for text in texts] == [is_said] * 5
    assert ("first instance's graph" in texts[3]) == ("redraw" in dataset)


def test_an_algorithm_has_one_colour_in_every_figure():
    plugins = {"first": {"sweep": {"a": [1, 2], "b": [1, 2]}}, "second": {"title": "Ours"}}
    results = made_up.results(
        **ONE_SETTING,
        algorithms=["greedy", "first", "second", "prop"],
        plugins=plugins,
        prop={"rounds": [1, 10]},
        rivals=["errs:2%"],
    )
    for record in results.settings[0].records["second"]:
        record["leader_utility"] += 100  # so that the example is its plan
    found = set()
    with drawing():
        for name in "sweep", "rivals":
            [legend] = draw(results, name).legends
            pairs = zip(legend.texts, legend.legend_handles, strict=True)
            found |= {(text.get_text(), line.get_color()) for text, line in pairs}
        [axes] = draw(results, "time").axes
        pairs = zip(axes.get_yticklabels(), axes.lines, strict=True)
        found |= {(text.get_text(), line.get_color()) for text, line in pairs}
        found.add(("Ours", draw(results, "example").axes[0].lines[0].get_color()))
    colours = {(label.split()[0], to_hex(colour)) for label, colour in found if "loss" not in label}
    assert sorted(label for label, _ in colours) == ["Greedy", "Ours", "Prop.", "first"]
    assert len({colour for _, colour in colours}) == 4


def test_our_algorithms_and_a_few_plugins_all_differ_in_colour():
    found = looks([f"plugin{at}" for at in range(6)])
    assert len({look["color"] for look in found.values()}) == len(found)


PAPERS = {"datasets": [MOVIELENS], "recapture": [STRONG]}


@pytest.mark.parametrize(
    ("name", "changes", "fits_a_page"),
    [
        ("gain", {}, True),
        ("time", {}, True),
        ("gain", PAPERS | FIFTEEN, True),
        ("time", PAPERS | FIFTEEN, True),
        ("sweep", ONE_SETTING | FIFTEEN, True),
        ("rivals", PAPERS | {"rivals": NINE, "algorithms": SIX}, True),
        ("gain", MONEY | {"leader_budgets": [999.99, 1200.5, 1e6], "algorithms": SIX}, True),
        ("rivals", {"rivals": NINE, "datasets": [made_up.YAHOO | {"title": LONG}]}, False),
    ],
)
def test_a_figure_can_be_read_in_one_column(name, changes, fits_a_page):
    with drawing():
        figure = draw(made_up.results(**changes), name)
        visible_texts(figure)
    scale = 3.3 / figure.get_figwidth()
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) * scale >= 7
    assert figure.get_figheight() * scale < 9 or not fits_a_page


@pytest.mark.parametrize(
    ("sizes", "scale"), [([10, 25, 400], "log"), ([10, 20, 30, 50], "linear")], ids=str
)
def test_an_axis_of_sizes_is_to_scale_or_logarithmic(sizes, scale):
    datasets = [MOVIELENS | {"name": f"n{size}", "media": size} for size in sizes]
    by_media = made_up.results(**ONE_SETTING | {"datasets": datasets})
    swept = made_up.results(**ONE_SETTING, prop={"rounds": sizes})
    with drawing():
        panels = draw(by_media, "time").axes + draw(by_media, "media").axes[-1:]
        panels += draw(swept, "sweep").axes[-1:]
    for axes in panels:
        assert axes.get_xscale() == scale
        assert list(axes.lines[0].get_xdata()) == pytest.approx(sizes)
