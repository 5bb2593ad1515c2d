"""The rivals as a planner meets them, on the example. The values are from brute force."""

import html
import json
import re
from pathlib import Path

import pytest

import stackbudget as sb
from stackbudget.cli.example import FILES
from stackbudget.follower.rivals import logit
from stackbudget.plans import scoring
from stackbudget.report.shared.strategy_figure import plan_figure

TABLES = ["example/reach.csv", "--rates=example/channels.csv", "--costs=example/channels.csv"]
TABLES += ["--values=example/segments.csv", "--follower-budget=50000"]
SOLVE = ["solve", *TABLES, "--leader-budget=60000"]
HIS = ["--follower-current=Mail", "--follower-current=Social"]
RIVALS = ["best", "errs:5%", "logit:0.001", "greedy", "blind", "fixed", "spiteful"]


@pytest.fixture
def command(command):
    command("example")
    return command


def row(out, name):
    return re.search(rf"(?m)^{name}   +(.*)", out)[1].split()


def example(call, *arguments, **more):
    channels, reach, segments = FILES
    game, his = sb.read_game(reach, rates=channels), ["Mail", "Social"]
    return call(game, *arguments, costs=channels, values=segments, follower_current=his, **more)


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        ("Mail Podcasts Search", [7184, 7184, 7472.0185, 7184, 7184, 14285, 7184]),
        ("Cinema Mail Search", [8755, 8755, 9176.2417, 8755, 8755, 12890, 8755]),
        ("Social TV", [7978, 6944.5, 7871.2663, 7978, 7978, 6944.5, 6656.5]),
        ("exact", [11213.5849, 9055.4695, 10212.1069, None, 11213.5849, 10007.8942, 9055.4695]),
        ("maximin", [10050.7366, 10050.7366, 10345.4813, None, 10050.7366, 11664.2732, 10050.7366]),
    ],
)
def test_the_examples_scores(plan, expected):
    if " " in plan:
        found = example(sb.evaluate, {tuple(plan.split()): 1}, 50000, against=RIVALS)
    else:
        found = example(sb.solve, 60000, 50000, plan, against=RIVALS)
    for rival, value in zip(RIVALS, expected, strict=True):
        assert value is None or found.against[rival]["leader_utility"] == pytest.approx(
            value, abs=1e-4
        )
    assert found.floor == pytest.approx(expected[-1], abs=1e-4)


def test_the_examples_best_single_sets():
    expected = 10890.88, 9792, 10207.6219, 11003.68, 11964, 14285, 9300.2
    for rival, value in zip(RIVALS, expected, strict=True):
        result = example(sb.solve, 60000, 50000, "pure", plan_for=rival)
        assert (result.status, result.objective(result)) == (
            "optimal",
            pytest.approx(value, abs=1e-4),
        )


def test_the_screen_sets_three_plans_side_by_side(command):
    flags = [*SOLVE, *HIS, "--current=TV", "--current=Social", "--against=errs:5%"]
    out = command(*flags, "--algorithm=pure").out
    record = json.loads(command(*flags, "--algorithm=pure", "--json").out)
    assert list(record["against"]) == list(record["current"]["against"]) == ["errs:5%", "fixed"]
    for name, others in ("errs:5%", ["6,944", "7,184"]), ("fixed", ["6,944", "14,285"]):
        assert row(out, name)[:3] == [f"{record['against'][name]['leader_utility']:,.0f}", *others]
    assert [row(out, name)[2] for name in ("Today's plan", "Greedy")] == ["6,656", "7,184"]
    assert "Today he buys Mail, Social." in out


def test_the_floor_needs_no_asking_and_none_of_our_words(command):
    out = command(*SOLVE).out
    assert "Whatever he buys with 50,000, you can expect at least 9,055." in out
    assert not re.search("floor|spiteful|follower|Against", out)


def test_one_line_names_the_way_if_another_plan_is_safer(command):
    flags = [*SOLVE, "--current=Cinema", "--current=Mail", "--current=Search"]
    out = command(*flags, "--plan-for=blind").out
    assert float(row(out, "This plan")[2].replace(",", "")) < 8755
    assert "Today's plan is safer" in out and out.count("--plan-for spiteful") == 1
    safest = command(*flags, "--plan-for=spiteful").out
    assert "is safer" not in safest and "proven the safest (Maximin" in safest
    assert safest.split("\n\n")[1].endswith("Against him, you can expect to keep 10,051.")


def test_the_screen_leads_with_the_rival_that_the_plan_is_rounded_for(command):
    out = command(*SOLVE, "--plan-for=errs:5%").out
    assert out.split("\n\n")[1].splitlines() == [
        "This plan is made for a rival who settles for winning up to 5% less.",
        "Against him, you can expect to keep 10,341.",
    ]
    record = json.loads(command(*SOLVE, "--plan-for=errs:5%", "--json").out)
    assert (record["options"]["plan_for"], record["tolerance"]) == ("errs:5%", 0.01)
    assert "gets 10,340.73 if the follower settles" in plan_figure(record, {}).get_suptitle()


def test_a_range_says_which_budget_each_rival_has(command):
    flags = [*SOLVE, "--follower-budget=40000..60000", "--against=best", "--against=spiteful"]
    out = command(*flags, "--plan-for=blind").out
    assert "For best, the figure is the mean over his range." in out
    assert "For blind, he has 50,000." in out and "For spiteful, he has 60,000." in out
    assert "not proven" in out and "planned for the middle" in out
    assert "Without --algorithm" not in out


def test_what_cannot_be_scored_is_said_and_not_estimated(command, monkeypatch):
    monkeypatch.setattr(logit, "MOST_SETS", 10)
    flags = "evaluate", *TABLES, "--medium=TV", "--against=logit:1"
    score = json.loads(command(*flags, "--json").out)["against"]["logit:1"]
    assert "over 10" in score.pop("note")
    assert score == {"leader_utility": None, "follower_utility": None, "media": None}
    assert "Unknown for logit:1: " in command(*flags).out
    assert "over 10" in command(*SOLVE, "--plan-for=logit:1", status=2).err


@pytest.mark.parametrize("route", ["search"], indirect=True)
def test_a_hard_floor_is_proven_only_if_it_is_wanted(route, command, monkeypatch):
    monkeypatch.setattr("stackbudget.plans.solve.FLOOR_WORK", 1)
    monkeypatch.setattr("stackbudget.search.branching.SLICE", 1)
    assert scoring.FLOOR_WORK > 1
    flags = *SOLVE, "--algorithm=greedy"
    assert "add --against spiteful to try harder" in " ".join(command(*flags).out.split())
    assert "at least 7,184" in command(*flags, "--against=spiteful").out
    assert (
        json.loads(command(*SOLVE, "--algorithm=maximin", "--json").out)["rounded"]["floor"] > 1e4
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--against=nasty", "--against: unknown rival 'nasty'; choose from best, errs:2%, logit"),
        ("--against=errs", "errs needs a number after a colon; choose from"),
        ("--against=errs:2", "'2' is not a share from 0 to 1"),
        ("--against=logit:-1", "'-1' is not a number from 0"),
        ("--against=logit:inf", "'inf' is not a number from 0"),
        ("--against=blind:1", "blind takes no number"),
        ("--plan-for=nasty", "--plan-for: unknown rival"),
        (
            "--plan-for=blind --algorithm=exact",
            "exact cannot plan for blind; for that rival, choose from prop, pure",
        ),
        ("--plan-for=best --algorithm=approx", "choose from prop, exact, pure, multiple-lp"),
        ("--plan-for=errs:0 --algorithm=robust", "robust needs a tolerance of at least"),
    ],
)
def test_a_bad_rival_is_refused_before_any_file_is_read(command, flags, message):
    err = command(
        "solve", "no.csv", "--leader-budget=1", "--follower-budget=1", *flags.split(), status=2
    ).err
    assert message in err and err.count("\n") == 1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--against=fixed", "--against: fixed needs the set that he buys today"),
        ("--plan-for=fixed", "--plan-for: fixed needs the set that he buys today"),
        ("--follower-current=Male", "--follower-current: there is no medium 'Male'"),
        ("--plan-for=errs:1% --tolerance=2% --follower-budget=1..2", "takes no tolerance"),
        ("--current=p.csv --current=TV", "p.csv is a table, which says all that is bought"),
        ("--current=missing.csv", "missing.csv"),
        ("--current=p.csv --csv=p.csv", "p.csv: is an input, which the spend table would replace"),
        ("--report=x --csv=x", "x: is the page, which the spend table would replace"),
        ("--csv=plan.xlsx", "--csv writes CSV"),
    ],
)
def test_terms_that_do_not_go_together(command, flags, message):
    Path("p.csv").write_text("medium\nTV\n")
    assert message in command(*SOLVE, *flags.split(), status=2).err
    assert Path("p.csv").read_text() == "medium\nTV\n"


def in_one_line(text):
    return " ".join(text.split())


def test_the_screen_and_the_page_say_which_limits_todays_plans_break(command):
    Path("caps.csv").write_text("medium,group,limit\nTV,Screens,1\nCinema,Screens,1\n")
    limits = "--groups=caps.csv", "--require=Mail", "--exclude=Social", "--algorithm=greedy"
    hers = "--current=TV", "--current=Cinema", "--current=Social"
    costs = example(sb.solve, 60_000, 0, "greedy", units=1).unit_costs
    his = costs["Mail"] + costs["Social"] + costs["TV"]
    out = command(*SOLVE, *limits, *hers, *HIS, "--follower-current=TV", "--report=p.html").out
    for text in out, html.unescape(Path("p.html").read_text(encoding="utf-8")):
        assert (
            "You may buy at most 1 medium of Screens. Today's plan breaks your limits: it is "
            f"{costs['TV'] + costs['Cinema'] + costs['Social'] - 60_000:,} over your budget, has "
            "2 media of Screens, has the excluded Social and lacks the required Mail. "
            f"What he buys today comes to {his:,}, and you gave him 50,000."
        ) in in_one_line(text)
    within = command(*SOLVE, "--current=TV", "--current=Social", *HIS).out
    assert "your limits" not in within and "you gave him" not in within


@pytest.mark.parametrize("rival", ["fixed", "blind"])
def test_over_a_range_the_screen_says_how_to_get_a_proof(command, rival):
    ranged = [word.replace("=50000", "=40000..60000") for word in SOLVE]
    out = command(*ranged, *HIS, f"--plan-for={rival}").out
    assert "not proven" in out and "For a proof against this rival, give him one budget." in out
