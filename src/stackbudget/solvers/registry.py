"""The algorithms by name. A module is imported only when its algorithm runs."""

from typing import NamedTuple


class Algorithm(NamedTuple):
    module: str
    """Holds `solve(problem, **options)`."""
    label: str
    exact: bool = False


ALGORITHMS = {
    "greedy": Algorithm("stackbudget.solvers.greedy", "Greedy"),
    "approx": Algorithm("stackbudget.solvers.approx", "Approx"),
    "prop": Algorithm("stackbudget.solvers.prop", "Prop."),
    "exact": Algorithm("stackbudget.solvers.exact", "Exact", exact=True),
    "multiple-lp": Algorithm("stackbudget.solvers.multiple_lp", "Multiple LP", exact=True),
    "disjoint-lp": Algorithm("stackbudget.solvers.disjoint_lp", "Disjoint LP", exact=True),
}
