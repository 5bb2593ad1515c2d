"""Every public name, argument, flag, key and target that release 0.4 added, as a program has them.

Users have written such programs: add one for a new release, never edit this one. It runs in an
empty folder, and the earlier programs cover what 0.4 inherited. In its game, tv and web each reach
a customer of their own, so the numbers can be worked out by hand.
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

import stackbudget as sb


def near(*pairs):
    for found, expected in pairs:
        assert math.isclose(found, expected, abs_tol=1e-6), (found, expected)


def save(name, text):
    Path(name).write_text(text.replace(" ", "\n") + "\n", encoding="utf-8")


save("game.csv", "medium,customer,p,p_f tv,ann,0.5,0.5 web,bob,0.2,0.1")
save("units.csv", "medium,units tv,3 web,1")
game = sb.read_game("game.csv")
COSTS = {"tv": 10, "web": 10}

# Units. Three of tv win ann with the chance 0.875, and one of his takes half of that.
for units in 3, "3", {"tv": 3, "web": 1}, "units.csv":
    plan = sb.solve(game, 30, 0, costs=COSTS, units=units, exclude=["web"], current=["tv=2"])
    assert (plan.strategy, plan.current.strategy) == ({("tv",) * 3: 1}, {("tv",) * 2: 1})
    assert (plan.units["tv"], plan.unit_costs) == (3, COSTS)
    near((plan.leader_utility, 0.875), (plan.current.leader_utility, 0.75))
    score = sb.evaluate(game, plan.strategy, 1, units=units)
    assert (score.follower_response, score.units["tv"]) == (("tv",), 3)
    near((score.leader_utility, 0.4375))
plan = sb.solve(game, 3, (0, 1), units=3, require=["tv", "tv", "web"])
assert (plan.lowest["budget"], plan.lowest["media"]) == (1, ["tv"])
near((plan.lowest["leader_utility"], 0.575), (plan.mean_tie_utility, (0.95 + 0.575) / 2))
assert sb.Result.from_json(json.loads(json.dumps(plan.to_json()))).lowest == plan.lowest
near((sb.evaluate(game, plan.strategy, (0, 1), units=3).lowest["leader_utility"], 0.575))

found = sb.what_if(game, 2, 1, units=2, time_limit=60)
assert [point.at for point in found.algorithms] == ["greedy", "pure", "exact", "robust"]
assert [point.at for point in found.medium_draws] == list(range(30))
assert len(found.to_json()["what_if"]["medium_draws"]) == 30

leader, follower, hers, his = tables = sb.payoffs(game, 10, 10, costs=COSTS, units=2, values=None)
assert hers == his == tables.leader_sets == tables.follower_sets == ((), ("tv",), ("web",))
near((leader[1, 1], 0.25), (tables.leader[2, 2], 0.18), (tables.follower[1, 2], 0.2))

# A user's algorithm has a generator, and a row for each unit. Any option of its own reaches it.
seen = {}


def mine(problem, against=None, plan_for=None, follower_current=None):
    seen.update(own=(against, plan_for, follower_current), media=problem.game.media)
    seen.update(drawn=problem.rng.random())
    return {(0,): 1.0}


def any_options(problem, **options):
    seen.update(options)
    return {(0,): 1.0}


plan = sb.solve(game, 1, 1, mine, units=2, against="all", plan_for=7, follower_current="x")
assert (seen["own"], seen["media"]) == (("all", 7, "x"), ("tv", "tv", "web", "web"))
assert plan.options == {"against": "all", "plan_for": 7, "follower_current": "x"}
near((seen["drawn"], 0.6369616873), (plan.leader_utility, 0.25))
with warnings.catch_warnings():
    warnings.simplefilter("ignore", sb.InputWarning)
    sb.solve(game, 1, 1, any_options, against=1, plan_for=2, follower_current=3)
assert (seen["against"], seen["plan_for"], seen["follower_current"]) == (1, 2, 3)

# The command.
[COMMAND] = entry_points(group="console_scripts", name="stackbudget")


def answer(line):
    sys.argv = ["stackbudget", *line.split(), "--json"]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            COMMAND.load()()
        except SystemExit as stop:
            assert not stop.code, line
    return json.loads(printed.getvalue())


for units in "3", "units.csv":
    flags = f"game.csv --units {units} --follower-budget 0..1"
    plan = answer(f"solve {flags} --leader-budget 3 --require tv=3 --current tv --current tv")
    assert (plan["strategy"][0]["media"], plan["units"]["tv"]) == (["tv"] * 3, 3)
    assert plan["unit_costs"] is None
    near((plan["lowest"]["leader_utility"], 0.4375), (plan["current"]["leader_utility"], 0.5625))
    near((answer(f"evaluate {flags} --medium tv=3")["leader_utility"], 0.65625))

# The study: chances of every form, sweeps, a range, and plugins with names of the user's choice.
CODE = """
import numpy as np

def solve(problem, first=0):
    problem.rng.random()
    return {(first,): 1.0}

def draw(graph, rng, chance):
    return np.full(len(graph.edge_media), chance)
"""
CONFIG = """
download_from: []
instances: 2
datasets: [{name: own, source: edges, path: game.csv, units: 2}]
activation: {distribution: given}
recapture:
  - {name: half, distribution: function, file: mine.py, options: {chance: 0.5}}
  - {name: skewed, distribution: beta, a: 2, b: 5, low: 0.1, high: 1.0}
leader_budgets: [1]
follower_budgets: [0..1]
tolerance: 2%
algorithms: [prop, random, maximin, robust]
prop: {rounds: [1, 2]}
plugins:
  - {name: random, file: mine.py, sweep: {first: [0, 2]}}
  - {name: maximin, file: mine.py, options: {first: 2}}
"""
Path("mine.py").write_text(CODE, encoding="utf-8")
Path("config.yaml").write_text(CONFIG, encoding="utf-8")
program = f"from {COMMAND.module} import {COMMAND.attr}; {COMMAND.attr}()"
words = "run", "tables", "games", "--cores", "2"
done = subprocess.run([sys.executable, "-c", program, *words], capture_output=True, text=True)
assert done.returncode == 0, done.stderr
with Path("results/runs.csv").open(encoding="utf-8") as file:
    kept = {r["algorithm"]: r for r in csv.DictReader(file) if r["recapture"] == "half"}
variants = "prop[rounds=1]", "prop[rounds=2]", "random[first=0]", "random[first=2]"
assert kept.keys() == {*variants, "maximin", "robust"}
assert kept["maximin"]["status"] == "heuristic"
for name, value in ("random[first=0]", 0.375), ("random[first=2]", 0.2), ("maximin", 0.2):
    near((float(kept[name]["leader_utility"]), value))
lines = Path("results/games/plans.jsonl").read_text(encoding="utf-8").splitlines()
assert len([sb.Result.from_json(json.loads(line)) for line in lines]) == 2 * 2 * 6
exported = sb.read_game("results/games/own/half/kL1/0.csv")
assert exported.recapture.toarray().tolist() == [[0.5, 0], [0, 0.5]]
assert "tabular" in Path("results/tex/means.tex").read_text(encoding="utf-8")
