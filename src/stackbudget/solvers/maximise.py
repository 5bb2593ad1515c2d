"""How `exact`, `robust` and `pure` run: a `proof`, with the `anytime` search between its steps."""

from collections.abc import Callable

from stackbudget.errors import InputError
from stackbudget.follower.reply import UnprovenError
from stackbudget.follower.rivals.base import Rival
from stackbudget.search import clock
from stackbudget.solvers.anytime.turns import Turns
from stackbudget.solvers.problem import Bounded, Problem
from stackbudget.solvers.proof.incumbent import Incumbent, RefutedError
from stackbudget.solvers.proof.outer import Programs, Tree
from stackbudget.solvers.proof.trial import try_all
from stackbudget.solvers.proof.unopposed import unopposed_ceiling

FIRST_CEILING_WORK = 3e7
SECOND_CEILING_WORK = 3e8
"""A game that is hard enough for the annealing to begin is worth a tighter ceiling."""


def over_replies(
    problem: Problem, rival: Rival, programs: Callable[[Incumbent], Programs], time_limit: float
) -> Bounded:
    """The strategy with the best score, by a search over his best replies."""
    if not rival.at_most_best_reply:
        raise ValueError(f"{rival.name.name} may leave her more than his best reply does")

    def prove(incumbent: Incumbent) -> None:
        lps = programs(incumbent)
        Tree(incumbent, lps, _turns(incumbent, lps if lps.mixes else None).take).run()

    return _maximise(problem, rival, prove, time_limit)


def over_sets(problem: Problem, rival: Rival, time_limit: float) -> Bounded:
    """The single set with the best score against any rival, by trying all that could be best."""

    def prove(incumbent: Incumbent) -> None:
        try_all(incumbent, rival, _turns(incumbent, None).take)

    return _maximise(problem, rival, prove, time_limit)


def _turns(incumbent: Incumbent, programs: Programs | None) -> Turns:
    def tighten() -> None:
        incumbent.tighten(unopposed_ceiling(incumbent, SECOND_CEILING_WORK))

    return Turns(incumbent, programs, before_first=tighten)


def _maximise(
    problem: Problem, rival: Rival, prove: Callable[[Incumbent], None], time_limit: float
) -> Bounded:
    """`prove` tightens the incumbent's bound until it is met, unless it is stopped."""
    if not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {time_limit!r}")
    end = clock.now() + time_limit
    incumbent = Incumbent(problem, rival)
    if incumbent.scale == 0:
        return Bounded(incumbent.strategy, 0.0)
    try:
        incumbent.tighten(unopposed_ceiling(incumbent, FIRST_CEILING_WORK))
        with clock.until(end):
            prove(incumbent)
    except clock.OutOfTime:
        return Bounded(incumbent.strategy, incumbent.bound, "time-limit")
    except KeyboardInterrupt:
        return Bounded(incumbent.strategy, incumbent.bound, "interrupted")
    except RefutedError as error:
        return Bounded(incumbent.strategy, error.bound, is_refuted=True)
    except UnprovenError as error:
        error.warn()  # the bound so far stands, and decides if the result is optimal
    return Bounded(incumbent.strategy, incumbent.bound)
