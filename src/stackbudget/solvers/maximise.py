"""How the algorithms with a goal run: a `proof`, with the `anytime` search between its steps."""

import math
from collections.abc import Callable
from contextlib import suppress

from stackbudget.errors import InputError
from stackbudget.follower.reply import UnprovenError
from stackbudget.follower.rivals.base import Rival
from stackbudget.search import clock
from stackbudget.solvers.anytime.turns import Turns
from stackbudget.solvers.problem import Bounded, Problem
from stackbudget.solvers.proof.incumbent import Incumbent, RefutedError
from stackbudget.solvers.proof.outer import Programs, Tree
from stackbudget.solvers.proof.trial import FEW_SETS, try_all, work_to_try_all
from stackbudget.solvers.proof.unopposed import Unopposed
from stackbudget.solvers.proof.zero_sum import ZeroSum, prove_best_single_set

FIRST_CEILING_WORK = 3e7
SECOND_CEILING_WORK = 3e8
"""A game that is hard enough for the annealing to begin is worth a tighter ceiling."""

Proof = Callable[[Incumbent, Unopposed], None]
"""It tightens the incumbent's bound until that is met, unless it is stopped."""


def over_replies(
    problem: Problem, rival: Rival, programs: Callable[[Incumbent], Programs], time_limit: float
) -> Bounded:
    """The strategy with the best score, by a search over his best replies."""
    if not rival.at_most_best_reply:
        raise ValueError(f"{rival.name.name} may leave her more than his best reply does")

    def prove(incumbent: Incumbent, unopposed: Unopposed) -> None:
        lps = programs(incumbent)
        take_turn = _turns(incumbent, unopposed, lps if lps.mixes else None)
        # Where her sets are few and his are many, trying all of hers is the quicker proof.
        tries_all_at = math.inf if lps.mixes else clock.spent() + work_to_try_all(incumbent)

        def pause(upcoming: float) -> None:
            nonlocal tries_all_at
            if clock.spent() > tries_all_at:
                tries_all_at = math.inf
                with suppress(UnprovenError):  # the tree may not need the reply that failed
                    try_all(incumbent, rival.weights, rival.ceilings)
            take_turn(upcoming)

        Tree(incumbent, lps, pause).run()

    return _maximise(problem, rival, prove, time_limit)


def over_sets(problem: Problem, rival: Rival, time_limit: float) -> Bounded:
    """The single set with the best score against any rival, by trying all that could be best."""

    def prove(incumbent: Incumbent, unopposed: Unopposed) -> None:
        take_turn = _turns(incumbent, unopposed, None)
        # With a linear score, or few sets, the proof itself soon meets the good ones.
        needs_turns = not (rival.is_linear or problem.choices.at_most(FEW_SETS))

        def pause() -> None:
            if needs_turns:
                take_turn(0)

        if rival.is_zero_sum:
            prove_best_single_set(incumbent, pause)
        else:
            try_all(incumbent, rival.weights, rival.ceilings, pause)

    return _maximise(problem, rival, prove, time_limit)


def over_mixes(problem: Problem, rival: Rival, time_limit: float) -> Bounded:
    """The mix with the best score against a rival who takes the set that leaves her least."""
    return _maximise(problem, rival, lambda incumbent, _: ZeroSum(incumbent).prove(), time_limit)


def _turns(
    incumbent: Incumbent, unopposed: Unopposed, programs: Programs | None
) -> Callable[[float], None]:
    """What a proof calls between its steps, with the work that the next one may take."""
    turns = Turns(incumbent, programs, lambda: unopposed.bound_root(SECOND_CEILING_WORK))

    def take_turn(upcoming: float) -> None:
        turns.take(upcoming)
        unopposed.search_if_due()

    return take_turn


def _maximise(problem: Problem, rival: Rival, prove: Proof, time_limit: float) -> Bounded:
    if not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {time_limit!r}")
    end = clock.now() + time_limit
    incumbent = Incumbent(problem, rival)
    if incumbent.scale == 0:
        return Bounded(incumbent.strategy, 0.0)
    unopposed = Unopposed(incumbent)
    try:
        unopposed.bound_root(FIRST_CEILING_WORK)
        with clock.until(end):
            prove(incumbent, unopposed)
    except clock.OutOfTime:
        try:
            with suppress(clock.OutOfTime):  # the caller may have a deadline too
                unopposed.search()
        except KeyboardInterrupt:
            return Bounded(incumbent.strategy, incumbent.bound, "interrupted")
        return Bounded(incumbent.strategy, incumbent.bound, "time-limit")
    except KeyboardInterrupt:
        return Bounded(incumbent.strategy, incumbent.bound, "interrupted")
    except RefutedError as error:
        return Bounded(incumbent.strategy, error.bound, is_refuted=True)
    except UnprovenError as error:
        error.warn()  # the bound so far stands, and decides if the result is optimal
    return Bounded(incumbent.strategy, incumbent.bound)
