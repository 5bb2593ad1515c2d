"""Every public name, argument, flag and config key that release 0.2 added, as a program has them.

Users have written such programs: add one for a new release, never edit this one. It runs in an
empty folder, and program-0.1.py covers what 0.2 inherited. The game is the paper's Example 4.2
with costs and values, so the numbers can be worked out by hand.
"""

import contextlib
import csv
import io
import json
import math
import subprocess
import sys
from decimal import Decimal
from importlib.metadata import entry_points
from pathlib import Path

import pandas as pd

import stackbudget as sb


def near(*pairs):
    for found, expected in pairs:
        assert math.isclose(found, expected, abs_tol=1e-5), (found, expected)


def refused(call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except sb.InputError:
        return True
    return False


def save(name, text, encoding="utf-8"):
    Path(name).write_text(text.replace(" ", "\n") + "\n", encoding=encoding)


# Games from an edge list and each medium's rates.
save("rates.csv", "medium,p,p_f почта,0.25,0 тв,0.5,0.5", "cp1251")
save("bare.csv", "ann,тв bob,тв bob,почта", "cp1251")
save("named.csv", "who,how ann,тв bob,тв bob,почта", "cp1251")
RATES = pd.DataFrame({"medium": ["почта", "тв"], "p": [0.25, 0.5], "p_f": [0, 0.5]})
for listed in (
    sb.read_game(
        "bare.csv", rates="rates.csv", columns=("2", "1"), header=False, encoding="cp1251"
    ),
    sb.read_game(source="named.csv", rates=RATES, columns=("how", "who"), encoding="cp1251"),
):
    assert (listed.media, tuple(listed.customers)) == (("почта", "тв"), ("ann", "bob"))
    assert listed.activation.toarray().tolist() == [[0, 0.25], [0.5, 0.5]]
    assert listed.recapture.toarray().tolist() == [[0, 0], [0.5, 0.5]]
save("air.csv", "medium,group,limit тв,эфир,0", "cp1251")
assert sb.read_groups("air.csv", listed.media, encoding="cp1251") == [sb.Group("эфир", ("тв",), 0)]
save("prices.csv", "medium,cost почта,1 тв,3", "cp1251")
priced = {"costs": "prices.csv", "encoding": "cp1251"}
near((sb.solve(listed, 2, 0, **priced).leader_utility, 0.25))
near((sb.evaluate(listed, {("тв",): 1}, 3, **priced).leader_utility, 0.5))

# The worst case, the rounded plan, and the algorithms `robust` and `pure`.
P = [[0.1, 1, 0, 0], [0, 1, 0.1, 0], [0, 0, 0, 0.599]]
P_F = [[0, 0.5, 0, 0], [0, 0.5, 0, 0], [0, 0, 0, 0]]
game = sb.Game.from_arrays(P, P_F, media=("u1", "u2", "u3"), customers=("v1", "v2", "v3", "v4"))
sb.write_game(game, "game.csv")
best = sb.solve(game, 1, 1)
near((best.leader_utility, 1.1), (best.objective_bound, 1.1), (best.upper_bound, 1.1))
near((best.tolerance, 0.01), (best.rounded.leader_utility, 1.1))
near((sum(best.rounded.strategy.values()), 1), (best.rounded.follower_utility, 0.599))
assert (best.algorithm, best.worst_note, best.require, best.exclude) == ("exact", None, (), ())
assert (best.has_values, best.set_costs, best.current) == (False, None, None)
assert best.follower_cost is None and best.rounded.follower_response == ("u3",)

safe = sb.solve(game, 1, 1, "robust", tolerance=0.005, time_limit=60)
near((safe.worst_utility, 1.1), (safe.objective_bound, 1.1), (safe.rounded.tie_utility, 1.1))
assert (safe.status, safe.upper_bound, safe.worst_response) == ("optimal", None, ("u3",))
assert not safe.rounded.relies_on_tie and safe.options == {"time_limit": 60}
single = sb.solve(game, 1, 1, "pure", time_limit=60)
near((single.leader_utility, 0.6), (single.objective_bound, 0.6))
assert (single.status, single.upper_bound, len(single.strategy)) == ("optimal", None, 1)

half = {("u1",): 0.5, ("u2",): 0.5}
score = sb.evaluate(game=game, strategy=half, follower_budget=1, tolerance=0.1)
near((score.leader_utility, 1.1), (score.worst_utility, 0.6), (score.tolerance, 0.1))
assert score.worst_response in [("u1",), ("u2",)] and score.worst_note is None
assert (score.has_values, score.follower_cost) == (False, None)

# Money, values, and required, excluded and current media.
COSTS = {"u1": 900, "u2": (250.5, 400), "u3": 100}
VALUES = {"v1": 10, "v2": 40, "v3": 10, "v4": 25}
save("costs.csv", "medium,cost,follower_cost u1,900,900 u2,250.5,400 u3,100,100")
save("values.csv", "customer,value v1,10 v2,40 v3,10 v4,25")
LIMITS = {"require": ["u3"], "exclude": ["u1"], "current": ["u1"]}
for budget, tables in (
    (1000, {"costs": COSTS, "values": VALUES}),
    (350.5, {"costs": "costs.csv", "values": Path("values.csv")}),
    (Decimal("350.50"), {"costs": pd.read_csv("costs.csv"), "values": pd.read_csv("values.csv")}),
):
    plan = sb.solve(game, budget, 500, "pure", **tables, **LIMITS)
    assert plan.strategy == {("u2", "u3"): 1}
    assert plan.set_costs == {("u2", "u3"): 350.5, ("u1",): 900}
    assert (plan.require, plan.exclude, plan.has_values) == (("u3",), ("u1",), True)
    assert (plan.follower_response, plan.follower_cost) == (("u2", "u3"), 500)
    near((plan.leader_utility, 35.975), (plan.current.leader_utility, 21))
    score = sb.evaluate(game, plan.strategy, 500, **tables)
    near((score.leader_utility, 35.975), (score.follower_cost, 500))
    assert score.has_values
assert sb.Result.from_json(json.loads(json.dumps(plan.to_json()))) == plan
assert refused(sb.solve, game, 1, 1, require=["u9"])
assert refused(sb.solve, game, 1, 1, tolerance=2)
assert refused(sb.solve, game, 99, 1, costs=COSTS, require=["u3"])


# An algorithm of one's own sees the terms, unless it takes their names as its options.
def first(problem):
    assert (list(problem.values), tuple(problem.required)) == ([10, 40, 10, 25], (2,))
    assert problem.allows((1, 2)) and not problem.allows((1,)) and not problem.allows((0, 2))
    return {(1, 2): 1.0}


def greedy_for_options(problem, **options):
    assert options == {"costs": "mine", "exclude": 7}
    return {(0,): 1.0}


own = sb.solve(game, 1000, 500, first, costs=COSTS, values=VALUES, **LIMITS)
near((own.leader_utility, 35.975), (own.current.leader_utility, 21))
near((sb.solve(game, 1, 1, greedy_for_options, costs="mine", exclude=7).leader_utility, 0.6))

# What if.
SERIES = "algorithms", "leader_budgets", "tolerances", "follower_budgets", "draws", "without"
found = sb.what_if(game=game, leader_budget=1, follower_budget=1, algorithm="exact", time_limit=60)
near((found.result.leader_utility, 1.1))
kept = {name: {p.at: p.leader_utility for p in getattr(found, name)} for name in SERIES}
near(*zip(map(kept["algorithms"].get, ("greedy", "pure", "exact")), (0.6, 0.6, 1.1), strict=True))
near((kept["leader_budgets"][0], 0), (kept["leader_budgets"][1], 1.1))
near((kept["follower_budgets"][0], 1.1), (kept["follower_budgets"][2], 0.6))
assert list(kept["draws"]) == list(range(30)) and kept["without"].keys() == {"u1", "u2"}
near((found.tolerances[-1].at, 0.2), (found.tolerances[-1].worst_utility, 0.6))
point = found.without[0]
assert point.proven and point.note is None and point.result.exclude == (point.at,)
assert json.loads(json.dumps(found.to_json()))["what_if"].keys() >= {*SERIES}
everything = {"costs": COSTS, "values": VALUES, "tolerance": 0.02, **LIMITS}
found = sb.what_if(game, 1000, 500, "pure", groups=[sb.Group("air", ["u1", "u2"], 1)], **everything)
near((found.result.leader_utility, 35.975), (found.result.tolerance, 0.02))
assert [point.at for point in found.without] == ["u2"]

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


def answer(line):
    return json.loads(command(f"{line} --json"))


money = "--costs costs.csv --values values.csv --follower-budget 500 --tolerance 2%"
flags = f"{money} --leader-budget 350.50 --require u3 --exclude u1 --current u1 --current u3"
plan = answer(f"solve game.csv {flags} --algorithm pure --time-limit 60 --report plan.html")
assert plan["strategy"] == [{"media": ["u2", "u3"], "probability": 1, "cost": 350.5}]
assert (plan["require"], plan["exclude"], plan["has_values"]) == (["u3"], ["u1"], True)
assert (plan["leader_budget"], plan["follower_cost"], plan["tolerance"]) == (350.5, 500, 0.02)
assert (plan["status"], plan["upper_bound"], plan["worst_note"]) == ("optimal", None, None)
assert (plan["format"], plan["worst_response"]) == (1, ["u2", "u3"]) and "data" not in plan
for scores in plan, plan["rounded"], plan["current"]:
    near(*((scores[key], 35.975) for key in ("leader_utility", "worst_utility", "tie_utility")))
near((plan["objective_bound"], 35.975))
POINT = {"at", "leader_utility", "worst_utility", "proven", "note", "result"}
assert all(plan["what_if"][name][0].keys() >= POINT for name in SERIES)
assert "<html" in Path("plan.html").read_text(encoding="utf-8")
assert "u2" in command(f"solve game.csv {flags} --algorithm robust --plot plan.svg")
assert "<svg" in Path("plan.svg").read_text(encoding="utf-8")
command("solve game.csv --leader-budget 1 --follower-budget 1 --require u9", status=2)

Path("plan.json").write_text(json.dumps(plan))
for strategy in "plan.json", "--medium u2 --medium u3":
    scored = answer(f"evaluate game.csv {strategy} {money}")
    near((scored["leader_utility"], 35.975), (scored["worst_utility"], 35.975))
    assert (scored["tolerance"], scored["has_values"], scored["follower_cost"]) == (0.02, True, 500)

layout = "--no-header --columns 2 1 --encoding cp1251"
listed = f"bare.csv {layout} --rates rates.csv --follower-budget 1"
near((answer(f"solve {listed} --leader-budget 1")["leader_utility"], 0.5))
near((answer(f"evaluate {listed} --medium тв")["leader_utility"], 0.5))
assert answer(f"graph bare.csv --source edges {layout} --media 1")["selected"] == ["тв"]
save("timed.csv", "medium,customer,at tv,ann,2020-01-01 tv,bob,2020-01-02 web,bob,2021-01-01")
latest = answer("graph timed.csv --source edges --media 1 --selection recent --time-column at")
assert latest["selected"] == ["web"]

command("example")
command("example elsewhere")
assert Path("elsewhere/reach.csv").read_bytes() == Path("example/reach.csv").read_bytes()
tables = "--rates example/channels.csv --costs example/channels.csv --values example/segments.csv"
today = answer(f"evaluate example/reach.csv {tables} --medium TV --follower-budget 50000")
assert today["data"] == "made-up" and today["has_values"]

# The workflow. Every p is 0.5 and every p_F is 0, so тв keeps half of ann's 10 and bob's 4.
save("worth.csv", "customer,value ann,10 bob,4")
save("more.csv", "ann,тв bob,тв bob,почта ann,web", "cp1251")
save("prices.csv", "medium,cost почта,1 тв,2.5 web,1", "cp1251")
CONFIG = """
download_from: []
instances: 1
datasets:
  - {name: own, source: edges, path: more.csv, columns: {medium: "2", customer: "1"}, header: false,
     encoding: cp1251, costs: prices.csv, values: worth.csv, require: [тв], exclude: [web]}
activation: {low: 0.5, high: 0.5}
recapture: [{name: none, low: 0, high: 0}]
leader_budgets: [3.25]
follower_budgets: [1.5]
tolerance: 2%
algorithms: [pure]
"""
Path("config.yaml").write_text(CONFIG, encoding="utf-8")
program = f"from {COMMAND.module} import {COMMAND.attr}; {COMMAND.attr}()"
words = "run", "tables", "--full-log", "--cores", "2"
done = subprocess.run([sys.executable, "-c", program, *words], capture_output=True, text=True)
assert done.returncode == 0, done.stderr
with Path("results/runs.csv").open(encoding="utf-8") as file:
    [row] = csv.DictReader(file)
assert (row["algorithm"], row["status"], row["leader_budget"]) == ("pure", "optimal", "3.25")
near((float(row["leader_utility"]), 7), (float(row["worst_utility"]), 7))
