"""Prop., the paper's heuristic (section 5.2, Algorithm 1)."""

import logging
from collections import Counter

import numpy as np

from stackbudget.errors import InputError
from stackbudget.follower.lookahead import Lookahead
from stackbudget.follower.rivals.base import Rival
from stackbudget.follower.rivals.best import BestReply
from stackbudget.game.choices import Choices
from stackbudget.game.coverage import ROUNDING, first_best, reach
from stackbudget.game.model import Floats, Ints, MediaSet, Strategy
from stackbudget.search import clock
from stackbudget.solvers.problem import Problem


def solve(problem: Problem, rounds: int = 10, stop: str = "partial") -> Strategy:
    """Add one greedy set a round to a uniform mixture, and return the best mixture met.

    Line 7 keeps a medium unless it scores less than the last round's mixture (`stop="printed"`),
    or less than the round in progress does without it (`"partial"`). With costs, each round
    takes the better of a pass by gain and a pass by gain per cost. If the user names a rival to
    plan for, the score against him takes the place of f_BR.
    """
    if stop not in ("partial", "printed"):
        raise InputError(f"prop's stop must be 'partial' or 'printed', not {stop!r}")
    if not isinstance(rounds, int) or rounds < 1:
        raise InputError(f"prop's rounds must be a whole number from 1, not {rounds!r}")
    rival = problem.planned_rival() if problem.plan_for else BestReply(problem)
    mixture = (_AtOnce if isinstance(rival, BestReply) else _Mixture)(problem, rival)
    best_sets = [problem.required]
    last = best = mixture.value(problem.required) if problem.required else 0.0
    for i in range(1, rounds + 1):
        logging.getLogger(__name__).info("round %d of %d, best %.4f", i, rounds, best)
        bar = last if stop == "printed" else None
        passes = [_round(problem.choices, mixture, bar, by) for by in problem.choices.divisors]
        chosen, last = passes[first_best(np.array([value for _, value in passes]))]
        mixture.add(chosen)  # line 9
        if _below(best, last):  # line 10
            best, best_sets = last, mixture.sets.copy()
    return _uniform(best_sets)


def _round(
    choices: Choices, mixture: "_Mixture", bar: float | None, divisors: Floats
) -> tuple[MediaSet, float]:
    """Lines 3 to 8: the next set, and the value of the mixture with it.

    `bar` is the last round's value under the printed stop rule, and None under ours.
    """
    chosen, free = choices.required, choices.media  # line 3: empty, unless media are required
    value = mixture.value(chosen)
    while len(free := choices.additions(chosen, free)):  # line 4: while her budget lasts
        clock.check()
        # Lines 5 and 6: score the mixture with each free medium, and pick the best.
        values = mixture.values(chosen, free)
        by_cost = divisors is not choices.divisors[0]
        pick = first_best((values - value) / divisors[free] if by_cost else values)
        # Lines 7 and 8, the stop rule: keep that medium, unless it scores less. The paper prints
        # `bar` here. By default we take `value`, which fits its table (docs/reproduction.md).
        if _below(values[pick], value if bar is None else bar):
            break
        chosen, value = (*chosen, int(free[pick])), float(values[pick])
    return chosen, value


class _Mixture:
    """The sets of the rounds so far. It scores their uniform mixture with one set more."""

    def __init__(self, problem: Problem, rival: Rival) -> None:
        self.problem, self.rival = problem, rival
        self.sets: list[MediaSet] = []

    def add(self, media: MediaSet) -> None:
        self.sets.append(self.problem.choices.in_order(media))

    def value(self, chosen: MediaSet) -> float:
        return self.rival.score(_uniform([*self.sets, self.problem.choices.in_order(chosen)]))

    def values(self, chosen: MediaSet, free: Ints) -> Floats:
        """With each free medium added to `chosen`."""
        return np.array([self.value((*chosen, u)) for u in free.tolist()])


class _AtOnce(_Mixture):
    """The same against his best reply, where `Lookahead` scores all free media at once."""

    def __init__(self, problem: Problem, rival: Rival) -> None:
        super().__init__(problem, rival)
        self.p, self.lookahead = problem.game.activation, Lookahead(problem.game, problem.follower)
        self.total = np.zeros(self.p.shape[1])  # the sum of the sets' activation vectors

    def add(self, media: MediaSet) -> None:
        super().add(media)
        self.total += reach(self.p, media)

    def value(self, chosen: MediaSet) -> float:
        active = (self.total + reach(self.p, chosen)) / (len(self.sets) + 1)
        return self.problem.follower.reply(active).leader_utility

    def values(self, chosen: MediaSet, free: Ints) -> Floats:
        reached, i = reach(self.p, chosen), len(self.sets) + 1
        return self.lookahead.values((self.total + reached) / i, (1 - reached) / i, free)


def _uniform(sets: list[MediaSet]) -> Strategy:
    return {media: count / len(sets) for media, count in Counter(sets).items()}


def _below(value: float, other: float) -> bool:
    """Less by more than rounding: a round that repeats a set meets exact equality."""
    return value < other - ROUNDING * max(other, 1e-3)
