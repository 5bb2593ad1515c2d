"""The algorithms by name, with what each one maximises and what it can take.

Other code asks these entries, and never tests for a name. A module is imported only when its
algorithm runs.
"""

from typing import NamedTuple

from stackbudget.errors import InputError


class Goal(NamedTuple):
    """What an algorithm maximises, and proves a bound on."""

    rival: str
    """The kind of rival against whom a plan is scored."""
    single_set: bool
    """Whether only plans of one set compete."""

    @property
    def takes_tolerance(self) -> bool:
        """Whether the tolerance is that rival's setting, unless the user names him with another."""
        return self == BEST_WORST_CASE


OPTIMUM = Goal("best", single_set=False)
BEST_WORST_CASE = Goal("errs", single_set=False)
BEST_SINGLE_SET = Goal("best", single_set=True)


class Algorithm(NamedTuple):
    """One entry of the registry."""

    module: str
    """The module that holds `solve(problem, **options)`."""
    label: str
    """Its name in tables and figures."""
    purpose: str
    """Its line in --help."""
    goal: Goal | None = None
    """None for a heuristic, which proves nothing."""
    timed: bool = False
    """Whether it takes a `time_limit`."""
    takes_range: bool = False
    """Whether it plans for a whole range of his budgets, and not just for its middle."""
    least_tolerance: float = 0
    """It refuses a smaller tolerance."""


ALGORITHMS = {
    "greedy": Algorithm(
        "stackbudget.solvers.greedy", "Greedy", "a rule of thumb that ignores the rival"
    ),
    "approx": Algorithm(
        "stackbudget.solvers.approx", "Approx", "the paper's approximation algorithm"
    ),
    "prop": Algorithm(
        "stackbudget.solvers.prop", "Prop.", "the paper's heuristic: quick, and often near the best"
    ),
    "exact": Algorithm(
        "stackbudget.solvers.exact",
        "Exact",
        "the best mix against a rival who never errs",
        OPTIMUM,
        timed=True,
    ),
    "robust": Algorithm(
        "stackbudget.solvers.robust",
        "Robust",
        "the best mix against a rival who is slightly off",
        BEST_WORST_CASE,
        timed=True,
        # Near the tie window no plan is the best, as one can always come closer to the tie.
        least_tolerance=1e-6,
    ),
    "pure": Algorithm(
        "stackbudget.solvers.pure",
        "Pure",
        "the best single set, with no coin to toss",
        BEST_SINGLE_SET,
        timed=True,
        takes_range=True,
    ),
    "multiple-lp": Algorithm(
        "stackbudget.solvers.multiple_lp",
        "Multiple LP",
        "as exact, by the paper's method; small games",
        OPTIMUM,
    ),
    "disjoint-lp": Algorithm(
        "stackbudget.solvers.disjoint_lp",
        "Disjoint LP",
        "as exact, if no media overlap",
        OPTIMUM,
        timed=True,
    ),
}

BASELINE = "greedy"
"""The algorithm that the others are compared with."""
GUARANTEED = "approx"
"""The algorithm that the paper's Theorem 5.2 is about."""


def lookup(name: str) -> Algorithm:
    """The entry with this name. An unknown name is refused."""
    if name not in ALGORITHMS:
        raise InputError(f"unknown algorithm {name!r}; choose from {', '.join(ALGORITHMS)}")
    return ALGORITHMS[name]


def first_with(goal: Goal) -> str:
    """The name of the usual algorithm for a goal."""
    return next(name for name, entry in ALGORITHMS.items() if entry.goal == goal)


def default(has_range: bool) -> str:
    """The name of the algorithm to take where the user has named none."""
    ranged = (name for name, entry in ALGORITHMS.items() if entry.takes_range)
    return next(ranged) if has_range else first_with(OPTIMUM)


def check_tolerance(name: str, tolerance: float | None) -> None:
    """Refuse a tolerance that this algorithm cannot plan with."""
    if tolerance is not None and tolerance < (least := lookup(name).least_tolerance):
        raise InputError(
            f"{name} needs a tolerance of at least {least:g}, not {tolerance:g}", term="tolerance"
        )
