import math
from contextlib import nullcontext
from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.text import Text
from report import made_up
from report.made_up import MONEY, MOVIELENS, ODD, ONE_SETTING, SIX, STRONG, YAHOO
from scipy import stats

from stackbudget.errors import InputError
from stackbudget.report.shared.strategy_figure import draw_plan, plan_figure, plan_tiles
from stackbudget.report.shared.style import drawing, save
from stackbudget.report.study.figures.drawing import chart, draw, write_figures
from stackbudget.report.study.results import Results

FOLLOWERS = [{"name": f"f{i}", "low": (9 - i) / 10, "high": (10 - i) / 10} for i in range(8)]
SIZES = [MOVIELENS | {"name": f"n{n}", "media": n} for n in (50, 20, 100)]
ALWAYS = {"utility", "spread", "worst", "time", "example"}
LONG = "A title that goes on " * 9


@pytest.fixture(autouse=True)
def _style(request):
    """What saves a figure must set the style itself."""
    with nullcontext() if "tmp_path" in request.fixturenames else drawing():
        yield


def _is_drawn(text):
    return text.get_text() and text.get_visible()


def visible_texts(figure):
    """Draw the figure, check that no text leaves it or meets another, and return the texts."""
    FigureCanvasAgg(figure).draw()
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.findobj(Text))]
    texts += [text for part in figure.subfigs for text in part.texts]
    for axes in figure.axes:
        low, high = sorted(axes.get_ylim())
        texts += [axes.title, axes.xaxis.label, axes.yaxis.label]
        left, right = axes.get_xlim()
        level = [tick for tick in axes.get_xticklabels() if not tick.get_rotation()]
        texts += [tick for tick in level if left <= tick.get_position()[0] <= right]
        texts += [tick for tick in axes.get_yticklabels() if low <= tick.get_position()[1] <= high]
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts if _is_drawn(text)]
    for text, box in boxes:
        assert all(figure.bbox.contains(*corner) for corner in box.corners()), text
    for (first, box), (second, other) in combinations(boxes, 2):
        assert not box.overlaps(other), (first, second)
    return "\n".join(text for text, _ in boxes)


@pytest.mark.parametrize(
    ("changes", "extra"),
    [
        ({}, {"paper", "gain", "share"}),
        ({"algorithms": ["greedy", "mine"]}, {"paper", "gain"}),
        ({"algorithms": ["exact"], "recapture": FOLLOWERS}, {"strength"}),
        ({"algorithms": ["exact", "pure"]}, {"share", "mixing"}),
        ({"follower_budgets": [1, 3, 4]}, {"gain", "share", "follower-budget"}),
        ({"datasets": SIZES}, {"paper", "gain", "share", "media"}),
        ({"datasets": [SIZES[0], SIZES[2], YAHOO]}, {"gain", "share"}),
        (MONEY, {"gain", "share"}),
    ],
)
def test_the_shape_of_the_config_picks_the_figures(changes, extra):
    assert set(made_up.results(**changes).figures) == ALWAYS | extra


def test_the_utility_figure_shows_means_intervals_and_the_paper():
    figure = draw(made_up.results({"greedy": [20, 22, 27]}), "utility")
    [axes] = figure.axes
    [[(_, low), (_, high)]] = axes.collections[0].get_segments()
    assert axes.patches[0].get_height() == 23
    assert (low, high) == pytest.approx(stats.ttest_1samp([20, 22, 27], 0).confidence_interval())
    assert list(axes.lines[0].get_ydata()) == [24.22]


def test_the_papers_figure_puts_a_cell_on_its_bar_only_if_it_agrees():
    results = made_up.results({"greedy": [24.22, 25.22, 26.22], "prop": [27.87, 28.87, 29.87]})
    figure = draw(results, "paper")
    [axes] = figure.axes
    reach = 3 * (1 / 3 + 1 / 30) ** 0.5  # each sd is 1
    dots = [line.get_xdata()[0] for line in axes.lines[1:]]
    assert dots == pytest.approx([100 / 24.22, -300 / 31.87])
    ends = [bar.get_x() + bar.get_width() for bar in axes.patches]
    assert ends == pytest.approx([100 * reach / 24.22, 100 * reach / 31.87])
    numbers = [tick.get_text() for tick in axes.child_axes[0].get_yticklabels()]
    assert numbers == ["25.22 (24.22)", "28.87 (31.87)"]
    assert "Prop., budget 2" in visible_texts(figure)


def test_the_papers_figure_says_so_if_the_data_is_not_the_papers():
    config = made_up.config(**ONE_SETTING)
    graphs = {"movielens": made_up.graph(data="modified")}
    results = Results.arrange(config, graphs, made_up.records(config))
    assert "paper" in results.figures  # the workflow has named the file by now
    assert visible_texts(draw(results, "paper")).startswith("No cell is compared")


def test_the_worst_case_figure_draws_no_mean_of_a_part():
    utilities = {"greedy": [2, 4], "prop": [5, 7], "exact": [6, 8]}
    worst = {"greedy": [1, 3], "prop": [None, 7], "exact": [0, 1]}
    figure = draw(made_up.results(utilities, worst=worst), "worst")
    bars, gains = figure.axes
    heights = [bar.get_height() for bar in bars.patches]
    assert heights == pytest.approx([2, math.nan, 0.5, 3, 6, 7], nan_ok=True)
    differences = [line.get_ydata()[0] for line in gains.lines[1:]]
    assert differences == pytest.approx([math.nan, -1.5], nan_ok=True)
    assert [text.get_text() for axes in figure.axes for text in axes.texts] == ["?", "?"]
    assert "? failed or unknown" in visible_texts(figure)


def test_no_gain_at_all_is_drawn_on_a_plain_axis():
    figure = draw(made_up.results({"greedy": [1, 2], "prop": [1, 2]}), "gain")
    assert figure.axes[0].get_ylim() == (-1, 1)


def test_a_panel_of_the_page_fits_six_algorithms_and_money():
    budgets = {"leader_budgets": [999.99, 1200.5, 1e6], "recapture": [STRONG]}
    results = made_up.results(bounds={"pure": [9] * 4}, algorithms=SIX, **MONEY | budgets)
    shown = visible_texts(chart(results, "worst").tiles()[0])
    assert "999.99\n1,200.50\n1,000,000" in shown and "kF = 1,000" in shown and "†" in shown


def test_an_algorithm_keeps_its_colour():
    alone = draw(made_up.results({"prop": [1]}), "utility").axes[0].patches[0]
    third = draw(made_up.results({"mine": [1], "prop": [1], "exact": [2]}), "share").axes[0]
    assert to_hex(alone.get_facecolor()) == to_hex(third.lines[-1].get_color())
    assert third.lines[-1].get_color() != third.lines[-2].get_color()


@pytest.mark.parametrize(
    ("name", "stopped"),
    [
        ("utility", "exact"),
        ("share", "exact"),
        ("spread", "exact"),
        ("worst", "robust"),
        ("gain", "pure"),
    ],
)
def test_unproven_results_are_marked(name, stopped):
    results = made_up.results({"greedy": [1, 2], stopped: [2, 4]}, bounds={stopped: [3, None]})
    figure = draw(results, name)
    assert [text.get_text() for text in figure.axes[0].texts] == ["†"]
    meaning = "† share of a bound" if name == "share" else "† not proven"
    assert meaning in (shown := visible_texts(figure))
    assert "Optimum" not in shown


def test_sweeps_run_from_small_to_large():
    results = made_up.results(datasets=SIZES, recapture=FOLLOWERS[:3], leader_budgets=[2])
    ticks = {"media": ["20", "50", "100"], "strength": ["0.7–0.8", "0.8–0.9", "0.9–1"]}
    for name, expected in ticks.items():
        assert [t.get_text() for t in draw(results, name).axes[0].get_xticklabels()] == expected


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("utility", {"leader_budgets": list(range(10))}),
        ("share", {"algorithms": ["exact", *(f"{'plugin' * 10}{i}" for i in range(5))]}),
        ("spread", {"recapture": [STRONG | {"name": "W" * 64}, STRONG], "instances": 1}),
        ("strength", {"recapture": FOLLOWERS}),
        ("follower-budget", {"follower_budgets": [0, 1, 2], "algorithms": ["mine"]}),
        ("media", {"datasets": [YAHOO | {"name": f"n{n}", "media": n} for n in (5, 10, 20)]}),
        ("example", {"title": LONG}),
    ],
)
def test_text_fits_and_every_panel_labels_the_stand_in(name, changes):
    changes = ONE_SETTING | {"datasets": [YAHOO | {"title": LONG}]} | changes
    figure = draw(made_up.results(**changes), name)
    assert visible_texts(figure).count("stand-in") == (1 if name == "example" else len(figure.axes))


def test_old_figures_go_and_the_users_files_stay(tmp_path):
    for name in "share.png", "media.pdf", "mine.png":
        (tmp_path / name).touch()
    write_figures(made_up.results({"greedy": [0]}, leader_budgets=[0]), tmp_path)
    made = {f"{name}.{kind}" for name in ALWAYS for kind in ("png", "pdf")}
    assert {path.name for path in tmp_path.iterdir()} == made | {"mine.png"}
    assert (tmp_path / "utility.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "utility.png").read_bytes().startswith(b"\x89PNG")


def test_every_file_of_a_figure_has_the_same_layout(tmp_path):
    with drawing():
        figure = draw(made_up.results({"greedy": [1, 2]}), "time")
        before = figure.axes[0].get_position().bounds
        save(figure, [tmp_path / "time.png", tmp_path / "time.pdf"])
    assert figure.axes[0].get_position().bounds == before


def result(strategy, reply):
    return dict.fromkeys(["upper_bound", "seconds", "leader_budget", "follower_budget"], 2) | {
        "matroid": "uniform",
        "options": {},
        "algorithm": "exact",
        "status": "time-limit",
        "leader_utility": 1.1,
        "follower_utility": 0.599,
        "strategy": [{"media": media, "probability": p} for media, p in strategy],
        "follower_response": reply,
    }


def test_a_plan_shows_sets_use_and_reply():
    solved = result([(["a"], 0.25), (["a", "b"], 0.75)], ["c"])
    figure = plan_figure(solved, {"a": "Twin", "b": "Twin", "c": ODD})
    sets, use, reply = figure.axes
    assert [t.get_text() for t in sets.get_yticklabels()] == ["Twin [a]", "Twin [b]", ODD]
    assert [t.get_text() for t in sets.get_xticklabels()] == ["75.00%", "25.00%"]
    assert [list(line.get_ydata()) for line in sets.lines] == [[0, 1], [0]]
    assert [bar.get_width() for bar in use.patches] == [1, 0.75]
    assert list(reply.lines[0].get_ydata()) == [2]
    assert "not proven" in visible_texts(figure)


def test_a_large_plan_says_what_it_leaves_out():
    strategy = [([f"{LONG}{u}" for u in range(first, first + 50)], 0.01) for first in range(100)]
    shown = visible_texts(plan_figure(result(strategy, ["reply"]), {}))
    assert "10 of 100 sets" in shown and "30 of 150 media" in shown and "\nreply\n" in shown


def test_the_tiles_of_a_large_plan_fit_and_have_their_rows_level():
    strategy = [([f"{LONG}{u}" for u in range(first, first + 2)], 0.05) for first in range(20)]
    sets, use = plan_tiles(result(strategy, ["reply"]), {}, "synthetic data")
    assert "10 of 20 sets" in visible_texts(sets) and "synthetic data" in visible_texts(use)
    heights = [axes.transData.transform((0, 3))[1] for axes in [*sets.axes, *use.axes]]
    assert heights == pytest.approx([heights[0]] * 3)


def test_a_plan_is_saved_by_its_suffix_with_text_as_text(tmp_path):
    solved = result([([], 0.5), ([r"$\nonsense$ 映"], 0.5)], [])
    draw_plan(solved, {}, tmp_path / "plan.SVG")
    with pytest.raises(InputError, match=r"plan\.txt: .* \.png, \.pdf, \.svg"):
        draw_plan(solved, {}, tmp_path / "plan.txt")
    [saved] = tmp_path.iterdir()
    assert "<svg" in saved.read_text(encoding="utf-8")


def test_the_example_is_a_mixed_optimum_on_real_data():
    results = made_up.results(datasets=[YAHOO, MOVIELENS])
    for setting, instance in (results.settings[1], 0), (results.settings[8], 2):
        setting.records["exact"][instance]["strategy"].append({"media": [], "probability": 0})
    assert results.example == (setting, setting.records["exact"][2])


def test_the_example_is_not_the_empty_strategy_of_budget_0():
    results = made_up.results(leader_budgets=[0, 2], algorithms=["exact"], instances=1)
    results.settings[1].records["exact"][0]["status"] = "time-limit"
    results.settings[3].records["exact"][0]["status"] = "time-limit"
    assert results.example[0].leader_budget == 2
