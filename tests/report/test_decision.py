"""The page on one decision, opened in a real browser."""

from dataclasses import replace
from statistics import fmean

import pytest
from reference import generic_game
from report.made_up import ODD

import stackbudget as sb
from stackbudget.cli.example import FILES
from stackbudget.report.plan.figures import (
    AT_BEST_REPLY,
    AT_WORST,
    Bar,
    curve_figure,
    plans_figure,
    steps_figure,
)
from stackbudget.report.plan.page import decision_page


@pytest.fixture(scope="module")
def example():
    channels, reach, segments = FILES
    game, today = sb.read_game(reach, rates=channels), ["TV", "Social"]
    return sb.what_if(game, 60000, 50000, costs=channels, values=segments, current=today)


def rows(page, part):
    found = page.locator(f"#{part} tbody tr").all()
    return [row.locator("td:not(.bar)").all_text_contents() for row in found]


def shown(*numbers):
    return [f"{number:,.0f}" for number in numbers]


def test_every_number_is_the_apis(opened, example):
    page = opened(decision_page(example, ["reach.csv"], made_up=True))
    plan, today = example.result.rounded, example.result.current
    tiles = page.locator(".tiles .number").all_inner_texts()
    assert tiles == shown(60000, plan.leader_utility, plan.worst_utility, plan.floor)
    assert rows(page, "rivals") == [
        [name, *shown(*(point.against[name]["leader_utility"] for point in example.rivals))]
        for name in ("best", "greedy", "blind", "spiteful")
    ]
    assert [" ".join(text.split()) for text in page.locator("#sets .set").all_inner_texts()] == [
        f"{x:.2%} {' '.join(media)} costs 60,000" for media, x in plan.strategy.items()
    ]
    assert [row[1:] for row in rows(page, "plans")] == [
        shown(each.leader_utility, each.worst_utility) for each in (today, *example.algorithms)
    ]
    for part in "leader_budgets", "follower_budgets":
        assert [[at.split()[0], *rest] for at, *rest in rows(page, part.replace("_", "-"))] == [
            shown(p.at, p.leader_utility, p.worst_utility) for p in getattr(example, part)
        ]
    assert [(float(at.split("%")[0]), x) for at, x in rows(page, "tolerances")] == [
        (100 * p.at, *shown(p.worst_utility)) for p in example.tolerances
    ]
    draws = [point.leader_utility for point in example.medium_draws]
    spread = shown(plan.leader_utility, min(draws), fmean(draws), max(draws))
    assert [x for _, x in rows(page, "draws")] == spread
    assert {medium: rest for medium, _, *rest in rows(page, "without")} == {
        p.at: shown(p.leader_utility, plan.leader_utility - p.leader_utility)
        for p in example.without
    }

    text = page.text_content("main")
    assert text.lstrip().startswith("Made-up") and "--algorithm robust" in text
    assert "customers" not in text and "†" not in text
    assert page.locator("img").count() == 6
    picture = page.locator("#comparison img").bounding_box()
    assert picture["y"] + picture["height"] < 800


def test_the_figures_draw_the_points(example):
    bars = [Bar(point.at, point, False, False) for point in example.algorithms]
    [axes] = plans_figure(bars, AT_BEST_REPLY | AT_WORST, str).axes
    widths = [x for p in example.algorithms for x in (p.leader_utility, p.worst_utility)]
    assert [bar.get_width() for bar in axes.patches] == widths

    first, *points = example.leader_budgets
    points = [replace(first, proven=False), *points]
    [axes] = curve_figure(points, AT_BEST_REPLY, 60000, "Budget").axes
    assert axes.lines[0].get_xydata().tolist() == [[p.at, p.leader_utility] for p in points]
    hollow = axes.collections[0].get_facecolors().min(axis=1) == 1
    assert hollow.tolist() == [not point.proven for point in points]


def test_odd_ids_and_unproven_points(opened):
    plain, ids = generic_game(0, 4, 20), [ODD, "$x^2$ <5", "テレビ広告", "W" * 90]
    game = sb.Game.from_arrays(plain.activation, plain.recapture, media=ids)
    found = sb.what_if(game, 4, 1, "pure", require=[ids[1]], tolerance=0)
    found.algorithms[2] = replace(found.algorithms[2], proven=False)
    found.leader_budgets[0] = replace(found.leader_budgets[0], proven=False)
    page = opened(decision_page(found, [f"{ODD}.csv"]))
    assert page.locator("#sets .medium").all_inner_texts() == ids
    assert [row[0] for row in rows(page, "plans")][1:3] == [
        "Best single set (this plan)",
        "Best mix found†",
    ]
    assert rows(page, "leader-budgets")[0][0] == "1†"
    text = page.text_content("main")
    assert "robust needs a tolerance" in text and "Not proven: a better" in text
    assert "optim" not in text and "Made-up" not in text


def test_one_medium_and_no_time(opened):
    found = sb.what_if(sb.Game.from_arrays([[0.5]], [[0.2]]), 1, 1, "prop", time_limit=1e-9)
    page = opened(decision_page(found, ["one.csv"]))
    assert "keeps 0.4000 customers" in page.inner_text(".headline")
    assert rows(page, "without") == [["0", "100.00%", "–", "–"]]
    assert "out of time" in page.inner_text("#draws")


def test_a_range_has_steps_and_no_worst_case(opened):
    channels, reach, segments = FILES
    game, ends = sb.read_game(reach, rates=channels), (40000, 60000)
    terms = {"costs": channels, "values": segments}
    found = sb.what_if(game, 60000, ends, current=["TV", "Social"], **terms)
    page = opened(decision_page(found, ["reach.csv"]))
    plans = found.result, found.result.current, found.algorithms[0].result
    kept = [[part["leader_utility"] for part in plan.replies] for plan in plans]
    assert [row[1:] for row in rows(page, "steps")] == [
        shown(plan.leader_utility, plan.lowest["leader_utility"], max(each))
        for plan, each in zip(plans, kept, strict=True)
    ]
    least = found.result.lowest["leader_utility"]  # at the very top, which has a row of its own
    assert [row[2] for row in rows(page, "replies")] == shown(*kept[0], least)
    assert page.locator("#tolerances, #follower-budgets").count() == 0
    assert "at worst" not in page.inner_text("main").lower() and "†" not in page.inner_text("main")

    [axes] = steps_figure({point.at: point for point in found.steps}, ends, True, "Budget").axes
    *lines, marked = axes.patches
    assert (marked.get_x(), marked.get_width()) == (40000, 20000)
    for line, plan in zip(lines, plans, strict=True):
        values, edges, _ = line.get_data()
        assert edges[0] < ends[0] and edges[-1] > ends[1]
        for value, start, end in zip(values, edges, edges[1:], strict=False):
            at_middle = sb.evaluate(game, plan.strategy, (start + end) / 2, **terms)
            assert value == pytest.approx(at_middle.leader_utility)
