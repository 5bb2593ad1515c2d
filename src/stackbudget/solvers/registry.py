"""The algorithms by name, with what each one maximises and what it can take.

Other code asks these entries, and never tests for a name. A module is imported only when its
algorithm runs.
"""

from typing import NamedTuple

from stackbudget.errors import InputError
from stackbudget.follower.rivals.names import RivalName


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
BEST_FLOOR = Goal("spiteful", single_set=False)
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
    takes_any_rival: bool = False
    """Whether it can plan for any rival, and not just for the one of its goal."""
    counts_customers: bool = False
    """Whether it must see each customer, so that those with the same edges cannot be merged."""

    def plans_for(self, kind: str) -> bool:
        """Whether it can be asked to plan for a rival of this kind."""
        return self.takes_any_rival or bool(self.goal and self.goal.rival == kind)


ALGORITHMS = {
    "greedy": Algorithm(
        "stackbudget.solvers.greedy", "Greedy", "a rule of thumb that ignores the rival"
    ),
    "approx": Algorithm(
        "stackbudget.solvers.approx", "Approx", "the paper's approximation algorithm"
    ),
    "prop": Algorithm(
        "stackbudget.solvers.prop",
        "Prop.",
        "the paper's heuristic: quick, and often near the best",
        takes_any_rival=True,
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
    "maximin": Algorithm(
        "stackbudget.solvers.maximin",
        "Maximin",
        "the mix that is sure of the most, whatever the rival buys",
        BEST_FLOOR,
        timed=True,
        takes_range=True,
    ),
    "pure": Algorithm(
        "stackbudget.solvers.pure",
        "Pure",
        "the best single set, with no coin to toss",
        BEST_SINGLE_SET,
        timed=True,
        takes_range=True,
        takes_any_rival=True,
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
    "random": Algorithm("stackbudget.solvers.random", "Random", "a trivial baseline: any media"),
    "degree": Algorithm(
        "stackbudget.solvers.degree",
        "Degree",
        "a trivial baseline: the media that reach the most customers",
        counts_customers=True,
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


def default(has_range: bool, rival: RivalName | None = None) -> str:
    """The name of the algorithm to take where the user has named none, to plan for this rival."""
    goal = Goal(rival.kind, single_set=False) if rival else OPTIMUM
    has_algorithm = any(entry.goal == goal for entry in ALGORITHMS.values())
    # No mix is proven for the mean over a range, but a single set is.
    takes_a_mix = has_algorithm and not (has_range and goal == OPTIMUM)
    return first_with(goal if takes_a_mix else BEST_SINGLE_SET)


def check_tolerance(name: str, tolerance: float | None, term: str = "tolerance") -> None:
    """Refuse a tolerance that this algorithm cannot plan with."""
    if tolerance is not None and tolerance < (least := lookup(name).least_tolerance):
        raise InputError(
            f"{name} needs a tolerance of at least {least:g}, not {tolerance:g}", term=term
        )


def check_plan_for(algorithm: object, rival: RivalName) -> None:
    """Refuse a rival that this algorithm, a name or a user's function, cannot plan for."""
    if isinstance(algorithm, str) and lookup(algorithm).plans_for(rival.kind):
        check_tolerance(algorithm, rival.number, term="plan_for")
        return
    able = ", ".join(name for name, entry in ALGORITHMS.items() if entry.plans_for(rival.kind))
    cause = f"{algorithm} cannot plan for {rival.name}"
    if not isinstance(algorithm, str):
        cause = "your algorithm does not take the argument plan_for"
    raise InputError(f"{cause}; for that rival, choose from {able}", term="plan_for")
