"""The command, as a user's shell sees it."""

import json
import os
import pty
import re
import subprocess
import sys
from importlib.metadata import version

import pytest
from reference import generic_game

from stackbudget import write_game
from stackbudget.solvers.registry import ALGORITHMS

BUDGETS = ["--leader-budget", "1", "--follower-budget", "1"]


def test_solve_prints_a_plan(command):
    sets, scores, certainty, table, *_ = command("solve", "game.csv", *BUDGETS).out.split("\n\n")
    assert sorted(re.findall(r"\d\d\.\d\d%  (u\d)", sets)) == ["u1", "u2"]
    assert re.findall(r"\d\.\d+", scores) == ["0.5990", "1.1000", "0.6000", "0.6000"]
    assert "reply is u3" in scores and "--algorithm robust" in scores
    assert "proven optimal" in certainty and "gap" not in certainty
    assert [row.split() for row in table.splitlines()[1:]] == [
        ["This", "plan", "1.1000", "0.6000", "0.6000"],
        ["Greedy", "0.6000", "0.6000", "0.6000", "+0.5000", "(+83.3%)"],
    ]


def test_a_heuristic_claims_no_bound(command):
    with pytest.warns(UserWarning, match="no time limit"):
        out = command("solve", "game.csv", *BUDGETS, "--algorithm=prop", "--time-limit=5").out
    assert "the best found, and not proven" in out and "keeps more than" not in out
    assert "  50.00%  u1\n   50.00%  u2\n" in out


@pytest.mark.parametrize("seed", range(5))
def test_the_followers_tie_survives_json(command, tmp_path, seed):
    write_game(generic_game(seed, 10, 200, 0.2, 0.2), "game.csv")
    printed = command("solve", "game.csv", "--leader-budget=2", "--follower-budget=2", "--json")
    solved = json.loads(printed.out)
    assert (solved["status"], printed.err) == ("optimal", "")
    assert len(solved["strategy"]) > 1
    (tmp_path / "plan.json").write_text(json.dumps({"strategy": solved["strategy"]}))
    scoring = "evaluate", "game.csv", "plan.json", "--follower-budget=2"
    keys = "leader_utility", "follower_utility", "follower_response", "worst_utility"
    scored = json.loads(command(*scoring, "--json").out)
    assert scored == {key: solved[key] for key in (*keys, *scored)}
    assert f"{solved['leader_utility']:#.5g}" in command(*scoring).out


def test_groups_and_plot(command, tmp_path):
    (tmp_path / "groups.csv").write_text("medium,group,limit\nu1,tv,0\nu2,tv,0\n")
    out = command(
        "solve", "game.csv", *BUDGETS, "--groups=groups.csv", "--plot=p.png", "--json"
    ).out
    assert json.loads(out)["strategy"] == [{"media": ["u3"], "probability": 1}]
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_graph(command):
    arguments = "graph", "edges.csv", "--source=edges", "--columns", "a", "b"
    assert json.loads(command(*arguments, "--media=1", "--json").out) == {
        "media": 1,
        "customers": 2,
        "edges": 2,
        "data": "real",
        "selected": ["tv"],
        "titles": ["tv"],
    }
    assert command(*arguments).out.startswith("2 media, 2 customers, 3 edges (real data")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "none.csv", *BUDGETS], "none.csv"),
        (["solve", "edges.csv", *BUDGETS], "edges.csv, line 1"),
        (["evaluate", "edges.csv", "--medium=tv", "--follower-budget=1"], "give --rates"),
        (["solve", "game.csv", *BUDGETS, "--algorithm=best"], "choose from greedy"),
        (["solve", "game.csv", *BUDGETS, "--algorithm=disjoint-lp"], "game.csv: disjoint-lp"),
        (["solve", "game.csv", *BUDGETS, "--time-limit=0"], "time limit"),
        (["solve", "game.csv", *BUDGETS, "--plot=plan.doc"], "plan.doc"),
        (["solve", "game.csv", *BUDGETS, "--tolerance=5"], "--tolerance: '5' is not a share"),
        (["solve", "game.csv", *BUDGETS, "--tolerance=nan"], "--tolerance: 'nan' is not"),
        (
            ["solve", "game.csv", *BUDGETS, "--tolerance=0", "--algorithm=robust"],
            "--tolerance: robust",
        ),
        (
            ["solve", "game.csv", *BUDGETS, "--leader-budget=-1"],
            "--leader-budget: '-1' is negative",
        ),
        (
            ["solve", "game.csv", *BUDGETS, "--leader-budget=1.5"],
            "--leader-budget: must be a whole",
        ),
        (
            ["solve", "game.csv", *BUDGETS, "--costs=terms.csv", "--follower-budget=1.200"],
            "may be 1200 or 1.2",
        ),
        (["solve", "game.csv", *BUDGETS, "--follower-budget=1,200"], "may be 1200 or 1.2"),
        (["solve", "game.csv", *BUDGETS, "--follower-budget=3..1"], "--follower-budget: the ends"),
        (
            ["solve", "game.csv", *BUDGETS, "--follower-budget=1..2", "--tolerance=0"],
            "--tolerance: a range",
        ),
        (["evaluate", "game.csv", "--medium=u1", "--follower-budget=1.."], "needs two ends"),
        (["solve", "game.csv", *BUDGETS, "--current=U2"], "game.csv: --current: there is no"),
        (["solve", "game.csv", *BUDGETS, "--require=u1", "--exclude=u1"], "Error: medium 'u1'"),
        (["solve", "game.csv", *BUDGETS, "--current=u1, u2"], "repeat the flag"),
        (["solve", "game.csv", *BUDGETS, "--require=u1", "--require=u2"], "Error: the required"),
        (["solve", "game.csv", *BUDGETS, "--require=u1", "--costs=terms.csv"], "Error: terms.csv"),
        (["solve", "game.csv", *BUDGETS, "--require=u1", "--groups=terms.csv"], "Error: terms.csv"),
        (["solve", "game.csv", *BUDGETS, "--values=terms.csv"], "Error: terms.csv"),
        (["solve", "game.csv", *BUDGETS, "--report=game.csv"], "game.csv: is an input"),
        (["solve", "game.csv", *BUDGETS, "--report=game.csv/p.html"], "cannot write"),
        (["solve", "game.csv", *BUDGETS, "--report=."], "cannot write"),
        (["evaluate", "game.csv", "--follower-budget=1"], "give either"),
        (["evaluate", "game.csv", "u1", "--follower-budget=1"], "--medium"),
        (["evaluate", "game.csv", "--medium=u9", "--follower-budget=1"], "the nearest is"),
        (["evaluate", "game.csv", "game.csv", "--follower-budget=1"], "is a table of reach"),
        (["graph", "edges.csv", "--source=ml-5k"], "--source: 'ml-5k' is not one of"),
        (["graph", "edges.csv", "--source=edges", "--media=0"], "--media: must be"),
    ],
)
def test_bad_input_gets_one_line(command, tmp_path, arguments, message):
    (tmp_path / "terms.csv").write_text("medium,cost,group,limit\nu1,2,a,0\nu2,1,,\nu3,1,,\n")
    out, err = command(*arguments, status=2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_help_and_version(command):
    assert command("--version").out == f"stackbudget {version('stackbudget')}\n"
    for name in ("example", "solve", "evaluate", "graph", "init", "run"):
        assert name in command("--help").out
        assert f"Usage: stackbudget {name}" in command(name, "--help").out


@pytest.mark.parametrize("words", [[], ["solve"]])
def test_help_is_whole_and_ends_with_an_example(command, monkeypatch, words):
    monkeypatch.setenv("COLUMNS", "60")
    text = command(*words, "--help").out
    assert not re.search(r"\w\.\.\.$", text, re.MULTILINE)
    for name, algorithm in ALGORITHMS.items():
        assert re.search(f"{name} +{algorithm.purpose}\n", text)
    assert text.split()[-15:] == command("example").out.split()[-15:]


def test_progress_goes_to_a_terminal_and_json_stays_clean(command):
    reader, writer = pty.openpty()
    arguments = ["-c", "from stackbudget.cli import main; main()", "solve", "game.csv", "--json"]
    done = subprocess.run(
        [sys.executable, *arguments, *BUDGETS],
        stdout=subprocess.PIPE,
        stderr=writer,
        env=os.environ | {"TERM": "xterm"},
        check=True,
    )
    shown = os.read(reader, 2**16)
    os.close(reader)
    os.close(writer)
    assert b"Running exact: best so far 1.1000" in shown
    assert json.loads(done.stdout)["leader_utility"] == pytest.approx(1.1)
