"""The best strategy so far, and what the exact methods must beat."""

from collections.abc import Callable

from stackbudget.game.coverage import reach
from stackbudget.game.model import Strategy
from stackbudget.solvers import greedy
from stackbudget.solvers.problem import Problem

GAP = 2e-10
"""A case is closed once its bound is within GAP × Greedy's reach of the best score."""

Score = Callable[[Strategy], float]
"""What is maximised. It is never above f_BR."""


class Incumbent:
    """It starts as Greedy's strategy. Only the evaluator's score can replace it."""

    def __init__(self, problem: Problem, score: Score) -> None:
        self.problem, self.score = problem, score
        strategy = greedy.solve(problem)
        self.best = score(strategy), strategy  # one name, as Ctrl-C may come at any time
        (self.start,) = strategy
        self.scale = float(reach(problem.game.activation, self.start) @ problem.values)
        self.gap = GAP * self.scale

    @property
    def value(self) -> float:
        return self.best[0]

    @property
    def strategy(self) -> Strategy:
        return self.best[1]

    @property
    def target(self) -> float:
        """What a case must be able to give, to be worth more work."""
        return self.value + self.gap

    def offer(self, strategy: Strategy) -> None:
        value = self.score(strategy)
        if value > self.value + self.gap / 16:
            self.best = value, strategy
