"""A plan goes out as a spend table, through a spreadsheet, and back in with its own score."""

import csv
import json
from pathlib import Path

import pytest
from reading.test_spend import as_a_workbook, rows_of

from stackbudget import InputWarning

MEDIA = ["=A1+1", "+44", "007", "@home", "Prime TV, late"]
COSTS = ["$1.2M", "300k", "0.9m", "450,000.00", "$0.15M"]
TABLES = "reach.csv", "--rates=media.csv", "--costs=media.csv", "--units=media.csv"
HIS_BUDGET = "--follower-budget=1.2M"


@pytest.fixture
def run(command):
    """The JSON of a command on a planner's tables, whose ids a spreadsheet would run or change."""
    tables = {
        "reach.csv": [
            ["segment", *MEDIA],
            *([f"s{v}", *("80%" if u == v else "5%" for u in range(5))] for v in range(5)),
        ],
        "media.csv": [
            ["medium", "cost", "follower_cost", "units", "p", "p_f"],
            *([u, cost, "0.4M", 2, 0.5, 0.3] for u, cost in zip(MEDIA, COSTS, strict=True)),
        ],
    }
    for name, rows in tables.items():
        with Path(name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)

    def run(name, *arguments):
        return json.loads(command(name, *TABLES, HIS_BUDGET, *arguments, "--json").out)

    return run


def test_a_single_set_goes_round(run):
    solve = "solve", "--leader-budget=3.45M", "--algorithm=pure"
    plan = run(*solve, "--csv=plan.csv")
    [bought] = [entry["media"] for entry in plan["strategy"]]
    assert set(bought) == set(MEDIA) and len(bought) > len(MEDIA)
    cells = [row[0] for row in rows_of(Path("plan.csv"))[1:]]
    assert sorted(cells) == ["'+44", "'007", "'=A1+1", "'@home", "Prime TV, late"]
    Path("plan.xlsx").write_bytes(as_a_workbook(Path("plan.csv")))
    for table in "plan.csv", "plan.xlsx":
        for scores in run("evaluate", table), run(*solve, f"--current={table}")["current"]:
            assert scores["leader_utility"] == pytest.approx(plan["leader_utility"], rel=1e-12)


def test_his_spend_is_at_his_own_costs(run):
    Path("his.csv").write_text("medium,spend\n007,800k\n", encoding="utf-8")
    scores = run("evaluate", "--medium=007", "--follower-current=his.csv")
    assert scores["against"]["fixed"]["media"] == ["007", "007"]


def test_the_table_of_a_mix_is_refused_as_input(command):
    budgets = "--leader-budget=1", "--follower-budget=1"
    plan = json.loads(command("solve", "game.csv", *budgets, "--csv=mix.csv", "--json").out)
    printed = {entry["media"][0]: entry["probability"] for entry in plan["rounded"]["strategy"]}
    assert {u: float(chance) for u, _, chance in rows_of(Path("mix.csv"))[1:]} == printed
    for arguments in (
        ("evaluate", "game.csv", "mix.csv"),
        ("solve", "game.csv", budgets[0], "--current=mix.csv"),
    ):
        assert "means of a mix" in command(*arguments, budgets[1], status=2).err


def test_one_table_for_both_players_gets_a_warning(run):
    Path("today.csv").write_text("medium,units\n007,1\n", encoding="utf-8")
    with pytest.warns(InputWarning, match="today.csv: is given for both players"):
        run("solve", "--leader-budget=1M", "--current=today.csv", "--follower-current=./today.csv")
