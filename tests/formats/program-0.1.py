"""Every public name, argument, flag and target of release 0.1, as a user's program has them.

Users have written such programs: add one for a new release, never edit this one. It runs in an
empty folder. The game is the paper's Example 4.2, so the values can be worked out by hand.
"""

import contextlib
import csv
import io
import json
import math
import subprocess
import sys
import warnings
from importlib.metadata import entry_points
from pathlib import Path

import pandas as pd
from scipy import sparse

import stackbudget as sb


def near(*pairs):
    for found, expected in pairs:
        assert math.isclose(found, expected, abs_tol=1e-6), (found, expected)


def refused(call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except sb.InputError as error:
        return isinstance(error, ValueError)
    return False


# Games.
MEDIA, CUSTOMERS = ("u1", "u2", "u3"), ("v1", "v2", "v3", "v4")
P = [[0.1, 1, 0, 0], [0, 1, 0.1, 0], [0, 0, 0, 0.599]]
P_F = [[0, 0.5, 0, 0], [0, 0.5, 0, 0], [0, 0, 0, 0]]
game = sb.Game.from_arrays(p=P, p_f=P_F, media=MEDIA, customers=CUSTOMERS)
sb.write_game(game=game, path="game.csv")
for same in (
    sb.Game.from_arrays(
        sparse.csr_array(P), sparse.csr_array(P_F), media=MEDIA, customers=CUSTOMERS
    ),
    sb.Game.from_edges(
        medium=[0, 0, 1, 1, 2],
        customer=[0, 1, 1, 2, 3],
        p=[0.1, 1, 1, 0.1, 0.599],
        p_f=[0, 0.5, 0.5, 0, 0],
        media=MEDIA,
        customers=CUSTOMERS,
    ),
    sb.Game(MEDIA, CUSTOMERS, game.activation, game.recapture),
    sb.read_game(source="game.csv"),
    sb.read_game(Path("game.csv")),
    sb.read_game(pd.read_csv("game.csv")),
):
    assert (same.media, tuple(same.customers)) == (MEDIA, CUSTOMERS)
    assert (same.activation.toarray().tolist(), same.recapture.toarray().tolist()) == (P, P_F)
assert sb.Game.from_arrays(P, P_F).media == ("0", "1", "2")
assert game.positions(media=["u3", "u1"]) == (0, 2) and game.ids(media=(0, 2)) == ("u1", "u3")
assert refused(sb.read_game, "absent.csv") and refused(sb.Game.from_arrays, [[2]], [[0]])
Path("twice.csv").write_text("medium,customer,p,p_f\na,b,0.5,0\na,b,0.5,0\n")
with warnings.catch_warnings(record=True, action="always") as caught:
    sb.read_game("twice.csv")
assert [warning.category for warning in caught] == [sb.InputWarning]

# Algorithms and results.
best = sb.solve(game=game, leader_budget=1, follower_budget=1, algorithm="exact", time_limit=60)
near((best.leader_utility, 1.1), (best.follower_utility, 0.599), (best.upper_bound, 1.1))
near((sum(best.strategy.values()), 1))
assert (best.algorithm, best.status, best.follower_response) == ("exact", "optimal", ("u3",))
assert (best.leader_budget, best.follower_budget, best.matroid) == (1, 1, "uniform")
assert best.options == {"time_limit": 60} and best.seconds >= 0
assert sb.solve(game, 1, 1).algorithm == "exact"
near((sb.solve(game, 1, 1, "multiple-lp").leader_utility, 1.1))
greedy = sb.solve(game, 1, 1, "greedy")
assert (greedy.strategy, greedy.status, greedy.upper_bound) == ({("u1",): 1}, "heuristic", None)
near((greedy.leader_utility, 0.6))
for stop in ("partial", "printed"):
    assert sb.solve(game, 1, 1, "prop", rounds=4, stop=stop).options == {"rounds": 4, "stop": stop}
assert sb.solve(game, 1, 1, "prop", rounds=4).strategy == {("u1",): 0.5, ("u2",): 0.5}
apart = sb.Game.from_arrays([[1, 0], [0, 0.5]], [[0.5, 0], [0, 0.5]])
near((sb.solve(apart, 2, 1, "disjoint-lp", time_limit=60).leader_utility, 1.25))
assert refused(sb.solve, game, 1, 1, "best") and refused(sb.solve, game, -1, 1)

KEYS = [
    *("algorithm", "leader_utility", "follower_utility", "strategy", "follower_response", "status"),
    *("upper_bound", "seconds", "leader_budget", "follower_budget", "matroid", "options"),
]
record = json.loads(json.dumps(greedy.to_json()))
assert record.keys() >= {*KEYS} and record["format"] == 1
assert record["strategy"] == [{"media": ["u1"], "probability": 1}]
assert sb.Result.from_json(record=record) == greedy
assert sb.Result(**{key: getattr(greedy, key) for key in KEYS}).to_json()["status"] == "heuristic"

score = sb.evaluate(game=game, strategy={("u1",): 0.95, ("u2",): 0.05}, follower_budget=1)
near((score.leader_utility, 0.6), (score.follower_utility, 0.5995))
assert isinstance(score, sb.Evaluation) and score.follower_response == ("u2",)
assert sb.Evaluation(1.0, 2.0, ("u1",)).follower_utility == 2

approx = sb.solve(game, 1, 1, "approx", iterations=100, epsilon=0.5)
terms = sb.guarantee(game=game, approx=approx, optimum=best)
near((terms.C, 1.1), (terms.epsilon_2, 0.599), (terms.alpha, 0.5 - 1 / math.e))
near((terms.beta, 0.599 * (1 - 1 / math.e) - terms.epsilon_1 + 1.1 * (0.5 + 1 / math.e)))
near((terms.bound, terms.alpha * 1.1 - terms.beta), (round(terms.bound, 3), -0.589))
assert terms.applies and sb.Guarantee(1, 2, 3, 4, 5, 6, True).bound == 6

# Limits on the leader.
Path("groups.csv").write_text("medium,group,limit\nu1,air,1\nu2,air,1\n")
groups = sb.read_groups(path="groups.csv", media=game.media)
assert groups == [sb.Group(name="air", media=("u1", "u2"), limit=1)]
for kind, limit in {
    "groups": {"groups": [sb.Group("air", ["u1", "u2"], 1)]},
    "custom": {"independent": lambda media: not {"u1", "u2"} <= media},
}.items():
    limited = sb.solve(game, 3, 0, **limit)
    assert limited.matroid == kind
    near((limited.leader_utility, 1.699))


# An algorithm of one's own, whose options may have any name.
def robust(problem, tolerance=0, exclude=(), costs=None):
    assert isinstance(problem, sb.Problem) and problem.game.media == MEDIA
    assert (problem.leader_budget, problem.follower_budget) == (1, 1)
    assert problem.allows(media=(0,)) and not problem.allows((0, 1))
    assert (tolerance, exclude, costs) == (5, "none", 7)
    near((problem.value(strategy={(0,): 1.0}), 0.6))
    return {(0,): 0.5, (1,): 0.5}


own = sb.solve(game, 1, 1, robust, tolerance=5, exclude="none", costs=7)
assert (own.algorithm, own.status, own.options["tolerance"]) == ("robust", "heuristic", 5)
near((own.leader_utility, 1.1))

# The command.
[COMMAND] = entry_points(group="console_scripts", name="stackbudget")


def command(line, status=0):
    sys.argv = ["stackbudget", *line.split()]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            COMMAND.load()()
        except SystemExit as stop:
            assert (stop.code or 0) == status, line
    return printed.getvalue()


assert command("--version").startswith("stackbudget ")
assert "solve" in command("--help") and "--time-limit" in command("solve -h")
assert "Snakemake" in command("run --help")
assert "1.1000" in command("solve game.csv --leader-budget 1 --follower-budget 1")
command("solve absent.csv --leader-budget 1 --follower-budget 1", status=2)
flags = "--algorithm exact --time-limit 60 --groups groups.csv --plot plan.png --json"
Path("plan.json").write_text(
    command(f"solve game.csv --leader-budget 3 --follower-budget 0 {flags}")
)
plan = json.loads(Path("plan.json").read_text())
assert (plan["matroid"], plan["options"]) == ("groups", {"time_limit": 60})
assert (plan["leader_budget"], plan["follower_budget"], plan["follower_response"]) == (3, 0, [])
assert Path("plan.png").read_bytes().startswith(b"\x89PNG")
assert "1.6990" in command("evaluate game.csv plan.json --follower-budget 0")
scored = json.loads(command("evaluate game.csv plan.json --follower-budget 0 --json"))
near((plan["leader_utility"], 1.699), (scored["leader_utility"], 1.699))
assert (scored["follower_utility"], scored["follower_response"]) == (0, [])

Path("edges.csv").write_text("2,1\nann,tv\nbob,tv\nbob,web\ncy,mail\ncy,tv\ncy,web\n")
flags = "--source edges --media 2 --selection degree --columns 1 2"
assert "2 media, 3 customers, 5 edges" in command(f"graph edges.csv {flags}")
graph = json.loads(command(f"graph edges.csv {flags} --json"))
assert [graph[key] for key in ("media", "customers", "edges", "data")] == [2, 3, 5, "real"]
assert graph["selected"] == graph["titles"] == ["tv", "web"]

# The workflow. Every p is 0.5 and every p_F is 0, so tv keeps 1.5 customers.
command("init")
assert "leader_budgets" in Path("config.yaml").read_text()
Path("mine.py").write_text("def best(problem, tolerance):\n    return {(tolerance,): 1.0}\n")
Path("mine.yaml").write_text("""
download_from: []
datasets: [{name: own, source: edges, path: edges.csv, columns: {medium: "1", customer: "2"}}]
activation: {low: 0.5, high: 0.5}
recapture: [{name: none, low: 0, high: 0}]
leader_budgets: [1]
plugins: [{name: pure, file: mine.py, function: best, options: {tolerance: 1}}]
algorithms: [pure]
""")


def run(line):
    program = f"from {COMMAND.module} import {COMMAND.attr}; {COMMAND.attr}()"
    words = f"run {line} --cores 2 --configfile mine.yaml --config instances=1".split()
    done = subprocess.run([sys.executable, "-c", program, *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


run("tables results/games/own/none/kL1/0.csv")
assert sb.read_game("results/games/own/none/kL1/0.csv").activation.sum() == 3
with Path("results/runs.csv").open() as file:
    [row] = csv.DictReader(file)
assert (row["dataset"], row["algorithm"], row["leader_budget"]) == ("own", "pure", "1")
near((float(row["leader_utility"]), 1.5))

Path("mine.yaml").write_text("datasets: [{name: films, source: ml-100k}]\nalgorithms: [greedy]")
listed = run("all tables figures page audit --dry-run")
for name in (
    "table1.csv",
    "figures/utility.png",
    "report.html",
    "provenance.json",
    "audit/audit.csv",
):
    assert f"results/{name}" in listed
