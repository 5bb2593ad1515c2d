"""The plan that `solve` shows: its digits, its money, its doubts, and Ctrl-C."""

import json
import re
import signal
import time
from dataclasses import replace
from pathlib import Path

import pytest
from reference import game_of, generic_game

import stackbudget as sb
from stackbudget.follower.budget_range import BudgetRange
from stackbudget.game.coverage import reach
from stackbudget.plans import scoring
from stackbudget.plans.terms import build_terms
from stackbudget.report.plan import terminal
from stackbudget.report.shared import remarks
from stackbudget.report.shared.strategy_figure import plan_figure
from stackbudget.solvers import prop
from stackbudget.solvers.proof.incumbent import Incumbent
from stackbudget.solvers.registry import ALGORITHMS

BUDGETS = ["--leader-budget=1", "--follower-budget=1"]
EXAMPLE = ["example/reach.csv", "--rates=example/channels.csv", "--costs=example/channels.csv"]
EXAMPLE += ["--values=example/segments.csv", "--follower-budget=$50,000"]


def printed_plan(out):
    _, *lines = out.partition("\n\n")[0].splitlines()
    sets = (re.fullmatch(r" +(?:([\d.]+)%  )?(.*)", line).groups() for line in lines)
    return {tuple(media.split(", ")): float(x or 100) / 100 for x, media in sets}


def row(out, name):
    return re.search(rf"(?m)^{name}   +(.*)", out)[1].split()


@pytest.mark.parametrize("algorithm", ["exact", "robust", "prop", "pure"])
@pytest.mark.parametrize("seed", range(3))
def test_the_printed_plan_is_worth_what_is_printed(command, seed, algorithm):
    game = generic_game(seed, 10, 200, 0.2, 0.2)
    sb.write_game(game, "game.csv")
    budgets = "--leader-budget=2", "--follower-budget=2"
    out = command("solve", "game.csv", *budgets, f"--algorithm={algorithm}", "--tolerance=2%").out
    score = sb.evaluate(game, printed_plan(out), 2, tolerance=0.02)
    kept, worst = f"{score.leader_utility:.4f}", f"{score.worst_utility:.4f}"
    assert (
        f"keep {kept} customers" in out
        and f"keep {worst}, if he settles for winning up to 2% less" in out
    )
    assert row(out, "This plan") == [kept, worst, f"{score.floor:.4f}"]
    fragile = algorithm != "robust" and score.worst_utility < 0.98 * score.leader_utility
    assert ("--algorithm robust" in out) == fragile
    assert ("optim" in out) == (algorithm == "exact")
    assert ("is proven" in out) == (algorithm != "prop")


def test_a_range_on_screen(command):
    command("example")
    flags = "solve", *EXAMPLE, "--leader-budget=60000", "--follower-budget=40,000.00..$60,000"
    flags += "--current=TV", "--current=Social"
    out, record = command(*flags).out, json.loads(command(*flags, "--json").out)
    greedy = json.loads(command(*flags, "--json", "--algorithm=greedy").out)
    for name, plan in (
        ("This plan", record),
        ("Today's plan", record["current"]),
        ("Greedy", greedy),
    ):
        least = plan["lowest"]["leader_utility"]
        assert row(out, name)[:2] == [f"{plan['leader_utility']:,.0f}", f"{least:,.0f}"]
    assert (
        row(out, "Greedy")[4] == f"({record['leader_utility'] / greedy['leader_utility'] - 1:+.1%})"
    )
    assert f"if he has {record['lowest']['budget']:,}, the very top" in out
    assert "proven the best single set" in out and "worst" not in out
    other = command(*flags, "--algorithm=exact").out
    assert "planned for the middle of the range, 50,000" in other and "is proven" not in other


@pytest.mark.parametrize(
    ("in_money", "words"),
    [(False, "1 to 3, or 6"), (True, "from 1 to just under 4, or from 6 to just under 6.50")],
)
def test_the_budgets_at_which_she_keeps_least(in_money, words):
    parts = [{"from": b, "leader_utility": x} for b, x in [(0, 9), (1, 2), (3, 2), (4, 5), (6, 2)]]
    plan = sb.Evaluation(3, 0, (), replies=parts, lowest={"budget": 1, "leader_utility": 2})
    assert remarks.where_least(plan, 6.5 if in_money else 6, in_money) == words


def test_the_top_of_a_range_counts_for_the_least(command):
    command("example")
    out = command("solve", *EXAMPLE, "--leader-budget=60000", "--follower-budget=40000..50000").out
    assert "You keep least, 8,755, if he has 50,000, the very top of the range." in out
    assert row(out, "This plan")[1] == "8,755"


@pytest.mark.parametrize("his", ["150", "100..190"])
def test_a_tie_is_named_with_a_range_too(command, his):
    Path("two.csv").write_text("medium,customer,p,p_f\na,x,1,1\nb,y,1,1\n")
    Path("costs.csv").write_text("medium,cost\na,100\nb,100\n")
    flags = "--costs=costs.csv", "--leader-budget=100", f"--follower-budget={his}"
    out = " ".join(command("solve", "two.csv", *flags).out.split())
    assert "rests on a tie" in out and "leaves 0.0000" in out


def test_greedys_range_is_scored_once(command, monkeypatch):
    command("example")
    game = sb.read_game("example/reach.csv", rates="example/channels.csv")
    greedys = reach(game.activation, game.positions(["Mail", "Podcasts", "Search"]))
    parts, times = BudgetRange.parts, []

    def counted(self, follower, active, **how):
        times.append(active.tolist() == greedys.tolist())
        return parts(self, follower, active, **how)

    monkeypatch.setattr(BudgetRange, "parts", counted)
    monkeypatch.setattr("stackbudget.follower.evaluator._REMEMBERED", 4)  # as after a long search
    command("solve", *EXAMPLE, "--leader-budget=60000", "--follower-budget=40000..60000")
    assert sum(times) == 1


def test_the_figure_has_the_rounded_plan():
    result = sb.solve(generic_game(0, 10, 200, 0.2, 0.2), 2, 2, "robust")
    figure = plan_figure(result.to_json(), {})
    drawn = [float(tick.get_text()[:-1]) / 100 for tick in figure.axes[0].get_xticklabels()]
    assert drawn == pytest.approx(list(result.rounded.strategy.values()), abs=1e-12)
    assert "proven best in the worst case" in figure.get_suptitle()


def test_a_value_that_rests_on_a_tie_says_so(command):
    edges = [("u1", "v1", 1, 0), ("u2", "v1", 0, 1), ("u2", "v2", 0, 1), ("u3", "v2", 1, 0)]
    sb.write_game(game_of(edges), "4.3.csv")
    out = command("solve", "4.3.csv", "--leader-budget=3", "--follower-budget=1").out
    assert "rests on a tie" in out and "leaves 0.0000" in out
    assert "tie" not in command("solve", "game.csv", *BUDGETS).out


def test_a_value_that_rounding_loses_says_so(command, monkeypatch):
    monkeypatch.setattr(scoring, "rounded", lambda *_: {(0,): 1.0})
    out = " ".join(command("solve", "game.csv", *BUDGETS).out.split())
    assert "expect to keep 0.6000" in out
    assert "No nearby mix of these sets in steps of 0.01% keeps the 1.1000" in out


def test_an_unknown_worst_case_says_why(command):
    result = sb.solve(sb.read_game("game.csv"), 1, 1)
    unknown = replace(result, rounded=None, worst_utility=None, worst_note="too many sets")
    out = terminal.plan(unknown, None, build_terms(sb.read_game("game.csv"), 1, 1))
    assert "at worst is unknown: too many sets" in out
    assert printed_plan(out) == pytest.approx(result.strategy, abs=1e-15)


def test_money_values_and_todays_plan(command):
    command("example")
    limits = "--leader-budget=60 000,50 €", "--require=Email", "--exclude=Mail"
    out = command("solve", *EXAMPLE, *limits, "--current=TV", "--current= Search").out
    assert out.startswith("Made-up example") and "customer" not in out.partition("\nRead ")[0]
    assert "budget of 60,000.50," in out and "rival has 50,000" in out
    price = {row.split(",")[0]: row for row in Path("example/channels.csv").read_text().split("\n")}
    sets = re.findall(r"([A-Z]\w*(?:,\s+\w+)*)\s+\(cost ([\d,]+)\)", out)
    assert len(sets) > 3
    for media, cost in sets:
        thousands = (re.search(r"\$(\d+)", price[u])[1] for u in media.split(", "))
        assert cost == f"{sum(map(int, thousands))},000"
    assert all("Email" in media and "Mail" not in media for media, _ in sets[:-3])
    today = command("evaluate", *EXAMPLE, "--medium=TV", "--medium=Search").out
    scored = command("evaluate", *EXAMPLE, "--medium=TV", "--json").out
    assert json.loads(scored)["data"] == "made-up"
    assert "  Search, TV (cost 70,000)" in today
    kept = re.search(r"expect to keep ([\d,.]+)", today)[1], row(out, "Today's plan")[0]
    assert abs(float(kept[0].replace(",", "")) - float(kept[1].replace(",", ""))) <= 0.55


def test_an_edge_list_and_one_table_give_a_plan(command):
    Path("odd.csv").write_bytes("кто;где\n1;ТВ\n2;ТВ\n2;радио\n".encode("cp1251"))
    Path("media.csv").write_bytes(
        "medium,cost,p,p_f\nТВ,0.2,0.5,0\nрадио,0.1,0.5,0\n".encode("cp1251")
    )
    flags = "--rates=media.csv", "--costs=media.csv", "--encoding=cp1251", "--columns", "где", "кто"
    out = command("solve", "odd.csv", *flags, "--leader-budget=0.3", "--follower-budget=0").out
    assert "  ТВ, радио (cost 0.30)" in out
    assert "keep 1.2500 customers" in out


def test_the_example_overwrites_nothing(command):
    command("example", "my plan")
    assert "'my plan/reach.csv'" in command("example", "my plan").out
    Path("my plan/channels.csv").unlink()
    Path("my plan/segments.csv").write_text("mine")
    assert "segments.csv exists" in command("example", "my plan", status=2).err
    assert Path("my plan/segments.csv").read_text() == "mine"
    assert not Path("my plan/channels.csv").exists()


def test_the_pages_numbers_are_in_the_json(command):
    record = json.loads(command("solve", "game.csv", *BUDGETS, "--json", "--report=a/p.html").out)
    assert [point["leader_utility"] for point in record["what_if"]["without"]] == pytest.approx(
        [0.6] * 2
    )
    assert "data" not in record
    assert "keeps 1.100 customers" in Path("a/p.html").read_text(encoding="utf-8")


@pytest.fixture
def ctrl_c():
    """A function that presses it. A shell's background job would otherwise ignore the signal."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda *_: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.parametrize("flags", [[], ["--json"], ["--json", "--report=p.html"]])
def test_ctrl_c_prints_the_best_plan_so_far(command, monkeypatch, ctrl_c, flags):
    monkeypatch.setattr(Incumbent, "offer", ctrl_c)
    out, err = command("solve", "game.csv", *BUDGETS, *flags, status=130)
    assert "Stopped by Ctrl-C" in err
    if flags:
        record = json.loads(out)
        assert (record["status"], record["leader_utility"]) == ("interrupted", pytest.approx(0.6))
        assert record["upper_bound"] >= 1.1
    else:
        assert "best found before Ctrl-C" in out and "No plan keeps more than 1.1000" in out
        assert "the bound's fault" in out
    if flags[1:]:
        assert "before Ctrl-C" in Path("p.html").read_text(encoding="utf-8")


def test_ctrl_c_before_there_is_a_plan(command, monkeypatch, ctrl_c):
    monkeypatch.setattr(prop, "_round", ctrl_c)
    out, err = command("solve", "game.csv", *BUDGETS, "--algorithm=prop", status=130)
    assert (out, err) == ("", "Stopped by Ctrl-C before prop had a plan to show.\n")


@pytest.mark.parametrize("name", ["pure", "robust"])
def test_an_algorithm_under_another_name_gives_the_same(command, monkeypatch, name):
    monkeypatch.setitem(ALGORITHMS, "other", ALGORITHMS[name])
    monkeypatch.setattr(time, "perf_counter", lambda: 0.0)

    def everything(algorithm):
        flags = "solve", "game.csv", *BUDGETS, f"--algorithm={algorithm}"
        record = command(*flags, "--json", "--report=p.html").out
        return (
            command(*flags).out,
            record.replace('"other"', f'"{name}"'),
            Path("p.html").read_text(),
        )

    assert everything("other") == everything(name)


def test_ctrl_c_while_the_last_plan_is_scored(command, monkeypatch, ctrl_c):
    plan, presses = scoring.Scorer.plan, [1]

    def press_and_score(*arguments):
        while presses:
            ctrl_c(presses.pop())
        return plan(*arguments)

    monkeypatch.setattr(scoring.Scorer, "plan", press_and_score)
    record = json.loads(command("solve", "game.csv", *BUDGETS, "--json", status=130).out)
    assert (record["status"], record["leader_utility"]) == ("interrupted", pytest.approx(1.1))
    presses += 1, 2  # a second press does not wait
    assert command("solve", "game.csv", *BUDGETS, status=130).out == ""
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
