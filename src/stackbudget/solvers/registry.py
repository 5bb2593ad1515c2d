"""The algorithms by name. A module is imported only when its algorithm runs."""

from typing import NamedTuple


class Algorithm(NamedTuple):
    module: str
    """Holds `solve(problem, **options)`."""
    label: str
    purpose: str
    exact: bool = False
    """Whether it proves the optimum: the best mixed strategy against his best reply."""
    timed: bool = False
    """Whether it takes a `time_limit`."""


def _entry(module: str, label: str, purpose: str, **kind: bool) -> Algorithm:
    return Algorithm(f"stackbudget.solvers.{module}", label, purpose, **kind)


ALGORITHMS = {
    "greedy": _entry("greedy", "Greedy", "the widest reach, as if there were no rival"),
    "approx": _entry("approx", "Approx", "the paper's approximation algorithm"),
    "prop": _entry("prop", "Prop.", "the paper's heuristic: quick, and often near the best"),
    "exact": _entry(
        "exact", "Exact", "the best mix against a rival who never errs", exact=True, timed=True
    ),
    "robust": _entry(
        "robust", "Robust", "the best mix against a rival who is slightly off", timed=True
    ),
    "pure": _entry("pure", "Pure", "the best single set, with no coin to toss", timed=True),
    "multiple-lp": _entry(
        "multiple_lp", "Multiple LP", "as exact, by the paper's method; small games", exact=True
    ),
    "disjoint-lp": _entry(
        "disjoint_lp", "Disjoint LP", "as exact, if no media overlap", exact=True, timed=True
    ),
}
