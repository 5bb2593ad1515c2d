"""The memory and run time that a job asks for: rough, generous, and doubled at each retry."""

from functools import cache
from math import ceil, comb

from stackbudget.data.graph import Graph
from stackbudget.pipeline.schedule import Task


def memory_mb(task: Task, attempt: int) -> int:
    """Room for Python, the edges, dense working arrays, and some numbers per follower set."""
    media, customers, edges = _shape(task.inputs["graph"])
    size = 400 * edges
    if "follower_budget" in task.params:
        size += 100 * min(media * customers, 10**7)
        size += 200 * min(_sets(media, task.params["follower_budget"]), 10**7)
    return (1000 + ceil(size / 1e6)) << (attempt - 1)


def minutes(task: Task, attempt: int) -> int:
    """Ten minutes and a share for each instance, and never more than a day."""
    media, customers, edges = _shape(task.inputs["graph"])
    seconds = edges / 1e5
    if "follower_budget" in task.params:
        leader_budget = task.params["cell"].leader_budget
        follower_sets = _sets(media, task.params["follower_budget"])
        seconds += 1 + follower_sets * customers * min(leader_budget, media) / 5e7
        if limit := task.params["options"].get("time_limit"):
            # Past a million leader sets, a search may well use all the time that it is given.
            seconds = limit if _sets(media, leader_budget) > 10**6 else min(seconds, limit)
    # A queue holds a job for ever if it asks for more than the partition allows.
    return min(ceil(10 + seconds * task.games / 50) << (attempt - 1), 24 * 60)


@cache
def _shape(path: str) -> tuple[int, int, int]:
    return Graph.load(path).shape


def _sets(media: int, budget: int) -> int:
    """About how many sets a budget allows, up to a number that no job gets through."""
    return min(comb(media, min(budget, media // 2, 50)), 10**15)
