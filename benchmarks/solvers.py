"""Our solvers on large games. Each function checks the answer that it times."""

import timeit
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import checks, games
from benchmarks.isolated import peak_bytes
from stackbudget import read_game, solve
from stackbudget.solvers.registry import ALGORITHMS


class Case(NamedTuple):
    algorithm: str
    game: int | str | Path
    """A number of most rated movies, `games.PAPER`, or a game file."""
    budgets: tuple[int, int]
    within: int | None = None
    """The target: the most Y that it should take."""
    gap: float | None = None
    """In place of a proof, the target is a gap under this at the time limit."""
    limit: int = 240
    """The time limit in Y, for an algorithm that takes one."""
    money: bool = False
    slow: bool = False

    @property
    def name(self):
        game = self.game.name if isinstance(self.game, Path) else games.name(self.game)
        name = f"{self.algorithm}, {game}, {self.budgets}"
        if self.money:
            name += ", made-up costs"
        return name if self.gap is None else f"{name}, stopped at {self.limit} Y"


def yardstick():
    """Y: two products of 1682×943 by 943×1682, the best of five."""
    rng = np.random.default_rng(0)
    left, right = rng.random((1682, 943)), rng.random((943, 1682))
    return min(timeit.repeat(lambda: (left @ right, left @ right), number=1, repeat=5))


def measure(case):
    """The result, Y in the same process, and the peak memory before the answer is checked."""
    unit = yardstick()
    game = read_game(case.game) if isinstance(case.game, Path) else games.movielens(case.game)
    costs = games.costs(game) if case.money else None
    options = {"time_limit": case.limit * unit} if ALGORITHMS[case.algorithm].timed else {}
    if case.algorithm == "robust":
        options["tolerance"] = 0.01  # the default, but once given, the worst case is never null
    with warnings.catch_warnings(action="error"):  # such as for a reply that is refused
        result = solve(game, *case.budgets, case.algorithm, costs=costs, **options)
    peak = peak_bytes()
    _check(case, game, costs, result)
    return result, unit, peak


def _check(case, game, costs, result):
    checks.plan(game, result, costs)
    key, bound = (case.game, *case.budgets), result.objective_bound
    known = games.REFERENCE.get(key, {})
    if case.algorithm in known and result.status != "time-limit":
        checks.equal(case.name, result.leader_utility, known[case.algorithm])
    if "exact" in known:
        checks.at_most(f"{case.name}, against the optimum", result.leader_utility, known["exact"])
    if bound is None:
        return
    if case.algorithm == "exact" and key in games.BEST_KNOWN:
        checks.at_most("the best plan known", games.BEST_KNOWN[key], bound, tolerance=0.005)
    # Prop. is quick only against pairs, and its mixture may beat the best single set.
    baseline = "prop" if case.budgets[1] == 2 and case.algorithm != "pure" else "greedy"
    robust = case.algorithm == "robust"
    other = solve(game, *case.budgets, baseline, costs=costs, tolerance=0.01 if robust else None)
    value = other.worst_utility if robust else other.leader_utility
    checks.at_most(f"{baseline}, against the bound of {case.name}", value, bound)


def reference_values():
    """How many there are. All must match."""
    for (media, *budgets), values in games.REFERENCE.items():
        game = games.movielens(media)
        for algorithm, value in values.items():
            result = solve(game, *budgets, algorithm)
            checks.equal(f"{algorithm}, {media} media, {budgets}", result.leader_utility, value)
            checks.plan(game, result)
    return sum(map(len, games.REFERENCE.values()))


def on_synthetic(customers, skew, algorithm):
    """The result, the number of edges, and the peak memory before the answer is checked."""
    game = games.synthetic(2000, customers, skew)
    result = solve(game, 4, 2, algorithm)
    peak = peak_bytes()
    checks.plan(game, result)
    return result, game.activation.nnz, peak
