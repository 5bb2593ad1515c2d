from contextlib import nullcontext
from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.text import Text
from report import made_up
from report.made_up import MOVIELENS, ODD, ONE_SETTING, STRONG, YAHOO
from scipy import stats

from stackbudget.errors import InputError
from stackbudget.report.figures.plan import draw_plan, plan_figure
from stackbudget.report.figures.study import draw, write_figures
from stackbudget.report.figures.style import drawing

FOLLOWERS = [{"name": f"f{i}", "low": (9 - i) / 10, "high": (10 - i) / 10} for i in range(8)]
SIZES = [MOVIELENS | {"name": f"n{n}", "media": n} for n in (50, 20, 100)]
LONG = "A title that goes on " * 9


@pytest.fixture(autouse=True)
def _style(request):
    """What saves a figure must set the style itself."""
    with nullcontext() if "tmp_path" in request.fixturenames else drawing():
        yield


def visible_texts(figure):
    """Draw the figure, check that no text leaves it or meets another, and return the texts."""
    FigureCanvasAgg(figure).draw()
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.findobj(Text))]
    for axes in figure.axes:
        low, high = sorted(axes.get_ylim())
        texts += [axes.title, axes.xaxis.label, axes.yaxis.label]
        texts += [tick for tick in axes.get_xticklabels() if not tick.get_rotation()]
        texts += [tick for tick in axes.get_yticklabels() if low <= tick.get_position()[1] <= high]
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts if text.get_text()]
    for text, box in boxes:
        assert all(figure.bbox.contains(*corner) for corner in box.corners()), text
    for (first, box), (second, other) in combinations(boxes, 2):
        assert not box.overlaps(other), (first, second)
    return "\n".join(text for text, _ in boxes)


@pytest.mark.parametrize(
    ("changes", "extra"),
    [
        ({}, {"share"}),
        ({"algorithms": ["greedy", "mine"]}, set()),
        ({"algorithms": ["exact"], "recapture": FOLLOWERS}, {"strength"}),
        ({"follower_budgets": [1, 2, 3]}, {"share", "follower-budget"}),
        ({"datasets": SIZES}, {"share", "media"}),
        ({"datasets": [*SIZES[:2], YAHOO]}, {"share"}),
    ],
)
def test_the_shape_of_the_config_picks_the_figures(changes, extra):
    assert set(made_up.results(**changes).figures) == {"utility", "spread", "example"} | extra


def test_the_utility_figure_shows_means_intervals_and_the_paper():
    figure = draw(made_up.results({"greedy": [20, 22, 27]}), "utility")
    [axes] = figure.axes
    [[(_, low), (_, high)]] = axes.collections[0].get_segments()
    assert axes.patches[0].get_height() == 23
    assert (low, high) == pytest.approx(stats.ttest_1samp([20, 22, 27], 0).confidence_interval())
    assert list(axes.lines[0].get_ydata()) == [24.22]


def test_an_algorithm_keeps_its_colour():
    alone = draw(made_up.results({"prop": [1]}), "utility").axes[0].patches[0]
    third = draw(made_up.results({"mine": [1], "prop": [1], "exact": [2]}), "share").axes[0]
    assert to_hex(alone.get_facecolor()) == to_hex(third.lines[-1].get_color())
    assert third.lines[-1].get_color() != third.lines[-2].get_color()


@pytest.mark.parametrize("name", ["utility", "share", "spread"])
def test_unproven_results_are_marked(name):
    results = made_up.results({"greedy": [1, 2], "exact": [2, 4]}, bounds={"exact": [3, None]})
    figure = draw(results, name)
    assert [text.get_text() for text in figure.axes[0].texts] == ["†"]
    assert "not proven" in (shown := visible_texts(figure))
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
    made = {
        f"{name}.{kind}" for name in ("utility", "spread", "example") for kind in ("png", "pdf")
    }
    assert {path.name for path in tmp_path.iterdir()} == made | {"mine.png"}
    assert (tmp_path / "utility.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "utility.png").read_bytes().startswith(b"\x89PNG")


def result(strategy, reply):
    return {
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
    assert [t.get_text() for t in sets.get_xticklabels()] == ["75%", "25%"]
    assert [list(line.get_ydata()) for line in sets.lines] == [[0, 1], [0]]
    assert [bar.get_width() for bar in use.patches] == [1, 0.75]
    assert list(reply.lines[0].get_ydata()) == [2]
    assert "not proven" in visible_texts(figure)


def test_a_large_plan_says_what_it_leaves_out():
    strategy = [([f"{LONG}{u}" for u in range(first, first + 50)], 0.01) for first in range(100)]
    shown = visible_texts(plan_figure(result(strategy, ["reply"]), {}))
    assert "10 of 100 sets" in shown and "30 of 150 media" in shown and "\nreply\n" in shown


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
