"""The best plan so far, and the best bound so far."""

import logging
import math

from stackbudget.follower.reply import ROUNDING_OF_G, tie_window
from stackbudget.follower.rivals.base import Rival
from stackbudget.game.coverage import reach
from stackbudget.game.model import Strategy
from stackbudget.search import clock
from stackbudget.solvers import greedy
from stackbudget.solvers.problem import Problem

GAP = 2e-10
"""A proof passes over what cannot beat the best score by this share of Greedy's reach."""


class RefutedError(Exception):
    """A plan scored more than a bound allowed. Nothing that the proof has ruled out then stands."""

    def __init__(self, bound: float) -> None:
        self.bound = bound


class Incumbent:
    """It starts as Greedy's plan. Only a better score against the rival can replace it."""

    def __init__(self, problem: Problem, rival: Rival) -> None:
        self.problem, self.rival = problem, rival
        strategy, began = greedy.solve(problem), clock.spent()
        response = rival.respond(strategy)
        self.scoring_work = clock.spent() - began
        """What it took to score Greedy's plan."""
        self.best = response.leader_utility, strategy  # one name, as Ctrl-C may come at any time
        (self.start,) = strategy
        self.scale = float(reach(problem.game.activation, self.start) @ problem.values)
        self.gap = GAP * self.scale + ROUNDING_OF_G * response.follower_utility
        problem.keep_answers()  # Greedy's plan is scored again at the end, to compare with
        self.bound = min(problem.most_reach, float(problem.values.sum()))
        """No plan scores more. It holds wherever the search stops."""
        self._rounding = self.gap + tie_window(problem.values.sum())

    @property
    def value(self) -> float:
        return self.best[0]

    @property
    def strategy(self) -> Strategy:
        return self.best[1]

    @property
    def target(self) -> float:
        """What a plan must be able to score, to be worth more work."""
        return self.value + self.gap

    def offer(self, strategy: Strategy, ceiling: float = math.inf) -> float:
        """Score a plan, and keep it if it is the best so far. Returns its score.

        `ceiling` is the most that the proof believes this plan can score. Each score is held
        against all that the proof assumes, since a false assumption gives a false `optimal`.
        """
        value = self.rival.score(strategy)
        if value > self.value + self.gap / 16:
            self.best = value, strategy
            self.tighten(self.bound)
        if self.rival.at_most_best_reply:
            ceiling = min(ceiling, self.problem.value(strategy))
        if value > min(ceiling, self.bound) + self._rounding:
            raise RefutedError(min(ceiling, self.bound))
        return value

    def tighten(self, bound: float) -> None:
        """Take note that no plan scores more than `bound`, unless it is under the target."""
        self.bound = min(self.bound, max(bound, self.target))
        logging.getLogger(__name__).info(
            "best so far %s, bound %s", _short(self.value), _short(self.bound)
        )


def _short(value: float) -> str:
    return f"{value:,.0f}" if value >= 10_000 else f"{value:#,.5g}"
