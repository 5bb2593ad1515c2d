"""The memory and run time that a job asks for: rough, generous, and doubled at each retry."""

from bisect import bisect
from functools import cache
from itertools import accumulate
from math import ceil, comb
from typing import Any

from stackbudget.data.graph import Graph
from stackbudget.experiment import paper
from stackbudget.experiment.budgets import ends
from stackbudget.files import read_json
from stackbudget.pipeline.tasks import Task


def memory_mb(task: Task, attempt: int) -> int:
    """Room for Python, the edges, dense working arrays, and some numbers per follower set."""
    media, customers, edges = _shape(task)
    size = 400 * edges
    if "follower_budget" in task.params:
        size += 100 * min(media * customers, 10**7)
        size += 200 * min(_sets(media, _picks(task)[1]), 10**7)
    return (1000 + ceil(size / 1e6)) << (attempt - 1)


def minutes(task: Task, attempt: int) -> int:
    """Ten minutes and a share for each instance, and never more than a day."""
    media, customers, edges = _shape(task)
    seconds = edges / 1e5
    if "follower_budget" in task.params:
        leader_budget, follower_budget = _picks(task)
        follower_sets = _sets(media, follower_budget)
        seconds += 1 + follower_sets * customers * min(leader_budget, media) / 5e7
        seconds *= max(1, _repeats(task.params))
        if limit := task.params.get("options", {}).get("time_limit"):
            # Past a million leader sets, a search may well use all the time that it is given.
            seconds = limit if _sets(media, leader_budget) > 10**6 else min(seconds, limit)
        seconds = task.params.get("time_limit") or seconds  # a plugin may use all of its own
    # A queue holds a job for ever if it asks for more than the partition allows.
    return min(ceil(10 + seconds * task.games / 50) << (attempt - 1), 24 * 60)


def _repeats(params: dict[str, Any]) -> float:
    """How many times the paper's iterations or rounds a built-in algorithm is to make."""
    if "entry" not in params:
        return 1
    usual = paper.APPROX | paper.PROP
    counts = usual.keys() & params["options"].keys() - {"epsilon"}
    return float(max((params["options"][key] / usual[key] for key in counts), default=1))


def _picks(task: Task) -> list[int]:
    """The most units that her budget buys, and his."""
    budgets = task.params["sampler"].leader_budget, ends(task.params["follower_budget"])[-1]
    costs = _costs(task.inputs["terms"]) if "terms" in task.inputs else None
    if not costs:
        return list(map(int, budgets))
    return [bisect(sums, budget) for sums, budget in zip(costs, budgets, strict=True)]


@cache
def _costs(path: str) -> list[list[float]]:
    """For each player, what the cheapest 1, 2, ... units cost together."""
    costs, units = read_json(path)["costs"] or {}, _units(path)
    pairs = [pair for medium, pair in costs.items() for _ in range(units.get(medium, 1))]
    return [list(accumulate(sorted(map(float, own)))) for own in zip(*pairs, strict=True)]


@cache
def _units(path: str) -> dict[str, int]:
    return read_json(path).get("units") or {}


def _shape(task: Task) -> tuple[int, int, int]:
    """A solver's game has a row for each unit, and so up to that many times the edges."""
    media, customers, edges = _graph_shape(task.inputs["graph"])
    if "terms" in task.inputs and (units := _units(task.inputs["terms"]).values()):
        return sum(units), customers, edges * max(units)
    return media, customers, edges


@cache
def _graph_shape(path: str) -> tuple[int, int, int]:
    return Graph.load(path).shape


def _sets(media: int, budget: int) -> int:
    """About how many sets a budget allows, up to a number that no job gets through."""
    return min(comb(media, min(budget, media // 2, 50)), 10**15)
