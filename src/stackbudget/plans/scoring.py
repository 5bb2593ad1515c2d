"""The one evaluator's verdict on a strategy, by ids, within a fair amount of work."""

from dataclasses import dataclass, field

from stackbudget.follower.reply import Outcome, UnprovenError
from stackbudget.game.model import Strategy
from stackbudget.plans.result import Plan
from stackbudget.plans.rounding import rounded
from stackbudget.plans.terms import FOLLOWER, Terms, plain
from stackbudget.search import clock
from stackbudget.solvers.problem import Problem

SPARE_WORK = 2.5e9
"""The work for the worst cases of one call, unless a tolerance was given: a few seconds."""


@dataclass
class Scorer:
    problem: Problem
    terms: Terms
    spare: float = field(default_factory=lambda: SPARE_WORK)
    """The work left for worst cases that nobody asked for."""
    note: str | None = None
    """Why the first worst case that is unknown is so."""

    def plan(self, strategy: Strategy) -> Plan:
        game, reply = self.problem.game, self.problem.reply(strategy)
        try:
            worst = self.worst(strategy)
        except UnprovenError as error:
            worst = None
            more = "" if self.terms.tolerance is not None else "; give a tolerance to try harder"
            self.note = self.note or f"{error}{more}"
        ranked = sorted(strategy.items(), key=lambda item: (-item[1], item[0]))
        response = game.ids(reply.media)
        return Plan(
            strategy={game.ids(media): probability for media, probability in ranked},
            leader_utility=reply.leader_utility,
            follower_utility=reply.follower_utility,
            follower_response=response,
            worst_utility=None if worst is None else worst.leader_utility,
            worst_response=None if worst is None else game.ids(worst.media),
            tie_utility=reply.harshest.leader_utility,
            follower_cost=plain(self.terms.cost(response, FOLLOWER)) if self.terms.costs else None,
        )

    def worst(self, strategy: Strategy) -> Outcome:
        """Raises `UnprovenError` if it would take too much work."""
        if self.terms.tolerance is not None:
            return self.problem.worst(strategy)
        before = clock.spent()
        try:
            return self.problem.worst(strategy, self.spare)
        finally:
            self.spare -= clock.spent() - before

    def rounded(self, strategy: Strategy, at_worst: bool) -> Plan | None:
        """None if the follower's reply to the rounded strategy cannot be proven."""
        problem = self.problem

        def harshest(plan: Strategy) -> Outcome:
            return problem.worst(plan) if at_worst else problem.reply(plan).harshest

        value = harshest(strategy).leader_utility if at_worst else problem.value(strategy)
        tolerance = problem.tolerance if at_worst else 0
        try:
            return self.plan(rounded(problem, strategy, value, harshest, tolerance))
        except UnprovenError:
            return None
