"""Results with made-up numbers, so that a test can state the right answer without a solver."""

from itertools import product

import numpy as np

from stackbudget.data.graph import Graph
from stackbudget.experiment.audit import COMBINATIONS, audit_config
from stackbudget.experiment.budgets import ends
from stackbudget.experiment.config import load_config
from stackbudget.experiment.paper import TABLE
from stackbudget.report.study.results import Results
from stackbudget.solvers.registry import ALGORITHMS

ODD = "<b>R&D_50%</b> | $x$"
EXACT = "exact", "multiple-lp", "disjoint-lp"
MOVIELENS = {"name": "movielens", "source": "ml-100k", "media": 20, "selection": "recent"}
YAHOO = {"name": "yahoo", "source": "yahoo-a1", "media": 50, "if_missing": "stand-in"}
WEAK = {"name": "weak", "low": 0, "high": 0.2}
STRONG = {"name": "strong", "low": 0.1, "high": 1}
ONE_SETTING = {"datasets": [MOVIELENS], "recapture": [STRONG], "leader_budgets": [2]}
MONEY = {
    "datasets": [MOVIELENS | {"costs": "costs.csv", "values": "values.csv"}],
    "leader_budgets": [1200.5],
    "follower_budgets": [1000],
}
SIX = ["greedy", "approx", "prop", "exact", "robust", "pure"]
FIFTEEN = {
    "algorithms": ["greedy", "approx", "prop", "exact", "pure"],
    "approx": {"iterations": [10, 100, 1000], "epsilon": [0.1, 0.5]},
    "prop": {"rounds": [1, 10, 30], "stop": ["partial", "printed"]},
}
"""A sweep with fifteen variants in all."""


def config(plugins=(), **changes):
    values = {
        "results_dir": "results",
        "data_dir": "data",
        "download_from": [],
        "seed": 0,
        "instances": 4,
        "datasets": [MOVIELENS, YAHOO],
        "activation": {"low": 0, "high": 0.2},
        "recapture": [WEAK, STRONG],
        "leader_budgets": [1, 2, 4],
        "follower_budgets": [2],
        "algorithms": ["greedy", "approx", "prop", "exact"],
    } | changes
    names = {*plugins, *values["algorithms"]} - (ALGORITHMS.keys() - set(plugins))
    own = plugins if isinstance(plugins, dict) else {}  # further keys of each plugin
    listed = [{"name": name, "file": "mine.py"} | own.get(name, {}) for name in sorted(names)]
    return load_config(values | {"plugins": listed})


def graph(media=20, data="real", customers=844, edges=3506, title="Movie"):
    return Graph(
        media=[str(u) for u in range(media)],
        titles=[f"{title} {u}" for u in range(media)],
        customers=[str(v) for v in range(customers)],
        edge_media=np.arange(edges, dtype=np.int32) % media,
        edge_customers=np.zeros(edges, np.int32),
        data=data,
        selection="recent",
        origin=f"{title}.csv",
        sha256="ab" * 32,
    )


def records(config, utilities=None, bounds=None, worst=None):
    """Each of the three maps an algorithm to a value per instance. A bound means no proof."""
    rng = np.random.default_rng(0)
    for dataset, recapture, leader, follower, instance in product(
        config.datasets,
        config.recapture,
        config.leader_budgets,
        config.follower_budgets,
        range(config.instances),
    ):
        both_ends = ends(follower)
        middle = sum(both_ends) // len(both_ends)
        optimum = (30 + rng.normal()) * leader / (1 + recapture.high * middle)
        for name, (algorithm, options, _) in config.variants().items():
            utility = optimum if algorithm in EXACT else optimum * rng.uniform(0.8, 1)
            utility = utilities[name][instance] if utilities else utility
            proves = algorithm in (*EXACT, "robust", "pure") and config.builtin(algorithm)
            status = "optimal" if proves else "heuristic"
            bound = utility if algorithm in EXACT else None
            if bounds and algorithm in bounds and bounds[algorithm][instance]:
                status, bound = "time-limit", bounds[algorithm][instance]
            least = worst[algorithm][instance] if worst else utility * rng.uniform(0.8, 1)
            if both_ends[1:]:
                status, bound, least = "optimal" if algorithm == "pure" else "heuristic", None, None
            place = {"dataset": dataset.name, "recapture": recapture.name, "instance": instance}
            yield (
                place
                | plan(dataset, leader, middle, utility, least, 0.25001)
                | {
                    "rounded": plan(dataset, leader, middle, utility * 0.999, least, 0.2501),
                    "leader_budget": leader,
                    "follower_budget": middle,
                    "follower_range": both_ends if both_ends[1:] else None,
                    "algorithm": algorithm,
                    "status": status,
                    "upper_bound": bound,
                    "seconds": rng.uniform(0.001, 0.5),
                    "matroid": "uniform",
                    "options": options,
                    "tolerance": None if both_ends[1:] else 0.01,
                    "has_values": bool(dataset.values),
                }
            )


def plan(dataset, leader, follower, utility, worst, probability):
    size = min(int(leader), 10)
    sets = [(0, probability, 1200.5), (1, 1 - probability, 999)]
    return {
        "leader_utility": utility,
        "follower_utility": 2 * utility,
        "worst_utility": worst,
        "tie_utility": utility,
        "strategy": [
            {"media": [str(first + u) for u in range(size)], "probability": p}
            | ({"cost": cost} if dataset.costs else {})
            for first, p, cost in sets
        ],
        "follower_response": [str(3 + u) for u in range(min(int(follower), 10))],
        "follower_cost": 750.25 if dataset.costs else None,
    }


def graphs(config, title="Movie"):
    kinds = {"yahoo-a1": "stand-in", "synthetic": "synthetic"}
    return {
        d.name: graph(d.media, kinds.get(d.source, "real"), title=title) for d in config.datasets
    }


PLACE = "dataset", "recapture", "instance", "algorithm", "options"
PLACE += "leader_budget", "follower_budget", "follower_range"


def failure(record):
    kept = {key: record[key] for key in PLACE}
    return kept | {"status": "failed", "note": "it broke", "leader_utility": None}


def scores(config, runs, against=None):
    """`against` maps a rival and an algorithm to a value per instance. None is a failure."""
    rng = np.random.default_rng(1)
    for rival, run in product(config.rival_names, runs):
        utility = run["leader_utility"] and run["leader_utility"] * rng.uniform(0.7, 1)
        if against:
            utility = against[rival][run["algorithm"]][run["instance"]]
        yield {key: run[key] for key in PLACE} | {
            "rival": rival,
            "leader_utility": utility,
            "follower_utility": utility and 2 * utility,
            "note": "he broke" if utility is None else None,
            "failed": utility is None,
        }


def results(
    utilities=None,
    bounds=None,
    worst=None,
    title="Movie",
    plugins=(),
    against=None,
    failed=(),
    **changes,
):
    """`failed` has pairs of an algorithm and an instance."""
    if utilities:
        instances = len(next(iter(utilities.values())))
        changes = ONE_SETTING | {"algorithms": list(utilities), "instances": instances} | changes
    if against:
        changes = {"rivals": list(against)} | changes
    made = config(plugins, **changes)
    runs = [
        failure(run) if (run["algorithm"], run["instance"]) in failed else run
        for run in records(made, utilities, bounds, worst)
    ]
    return Results.arrange(made, graphs(made, title), runs, scores(made, runs, against))


def audit(offsets):
    """Two instances a cell, 1 either side of the paper's mean plus the variant's offset."""
    found = {}
    for readings in COMBINATIONS:
        made = audit_config(config(audit={"instances": 2}), readings)
        rows = list(records(made))
        for row in rows:
            means = TABLE["ml-100k"].means[row["recapture"], row["leader_budget"]]
            mean = means[made.algorithms.index(row["algorithm"])] + offsets.get(readings, 9)
            row["leader_utility"] = mean + 2 * row["instance"] - 1
        found[readings] = Results.arrange(made, graphs(made), rows)
    return found


def search(title="movielens", source="ml-100k", data="real"):
    shapes = {"frequent": [20, 936, 8716], "recent": [20, 844, 3506]}
    return {"dataset": source, "title": title, "source": source, "data": data, "shapes": shapes}
