"""All the scores of a plan, by ids, within a fair amount of work."""

import math
from dataclasses import replace
from decimal import Decimal
from typing import Any

from stackbudget.errors import InputError
from stackbudget.follower.reply import MOST_WORK, Outcome, Reply, UnprovenError
from stackbudget.follower.rivals.base import Rival
from stackbudget.follower.rivals.names import RivalName
from stackbudget.game.model import Strategy
from stackbudget.plans.result import SAME, ZERO, Plan
from stackbudget.plans.rounding import rounded
from stackbudget.plans.terms import FOLLOWER, Terms, plain
from stackbudget.search import clock
from stackbudget.solvers import registry
from stackbudget.solvers.problem import Problem

SPARE_WORK = 1.5e9
"""The work for all worst cases of one call, unless a tolerance was given: a second or two."""
FLOOR_WORK = 1e9
"""Likewise for all its floors, unless they were asked for."""


def scores_against(problem: Problem, strategy: Strategy, rival: RivalName) -> dict[str, Any]:
    """One entry of a plan's `against`."""
    try:
        f, g, media = problem.rival(rival).respond(strategy)
    except UnprovenError as error:
        return {"leader_utility": None, "follower_utility": None, "media": None, "note": str(error)}
    ids = list(problem.game.ids(media))
    return {"leader_utility": f, "follower_utility": g, "media": ids, "note": None}


class Scorer:
    """Scores the plans of one call.

    `floor_work` is what the floors of all those plans may take, unless the user asked for them.
    """

    def __init__(self, problem: Problem, terms: Terms, floor_work: float = FLOOR_WORK) -> None:
        self.problem, self.terms, self.spare = problem, terms, SPARE_WORK
        is_asked = any(rival.entry.held_in == "floor" for rival in terms.rivals)
        self.floor_work = math.inf if is_asked else floor_work
        self.note = "a range of his budgets has no worst case" if terms.follower_range else None
        """Why the first worst case that is unknown is so."""

    def plan(self, strategy: Strategy) -> Plan:
        """A strategy with its scores."""
        # The rivals that were asked for get all the work that they need, so they come first.
        against = {r.name: scores_against(self.problem, strategy, r) for r in self.terms.rivals}
        ends = self.terms.follower_range
        plan = self._over_range(strategy, *ends) if ends else self._at_one_budget(strategy)
        return replace(plan, against=against, floor=self._floor(strategy))

    def _floor(self, strategy: Strategy) -> float | None:
        if self.floor_work <= 0:
            return None
        before = clock.spent()
        try:
            return self.problem.floor(strategy, min(self.floor_work, MOST_WORK)).leader_utility
        except UnprovenError:
            return None
        finally:
            self.floor_work -= clock.spent() - before

    def _at_one_budget(self, strategy: Strategy) -> Plan:
        game, plan = self.problem.game, self._at_best_reply(strategy)
        plan = replace(plan, tie_utility=self.problem.reply(strategy).harshest.leader_utility)
        try:
            worst = self._worst(strategy)
        except UnprovenError as error:
            more = "" if self.terms.tolerance is not None else "; give a tolerance to try harder"
            self.note = self.note or f"{error}{more}"
            return plan
        return replace(
            plan, worst_utility=worst.leader_utility, worst_response=game.ids(worst.media)
        )

    def _at_best_reply(self, strategy: Strategy) -> Plan:
        game, terms, reply = self.problem.game, self.terms, self.problem.reply(strategy)
        ranked = sorted(strategy.items(), key=lambda item: (-item[1], item[0]))
        response = game.ids(reply.media)
        return Plan(
            strategy={game.ids(media): probability for media, probability in ranked},
            leader_utility=reply.leader_utility,
            follower_utility=reply.follower_utility,
            follower_response=response,
            follower_cost=plain(terms.cost(response, FOLLOWER)) if terms.costs else None,
        )

    def _over_range(self, strategy: Strategy, low: Decimal, high: Decimal) -> Plan:
        """The utilities are means over the range, and the reply is that at its middle."""
        parts, game = self.problem.parts(strategy), self.problem.game

        def start(reply: Reply) -> float:
            return plain(max(low, self.terms.cost(game.ids(reply.media), FOLLOWER)))

        def outcome(reply: Reply) -> dict[str, Any]:
            return {"media": list(game.ids(reply.media)), "leader_utility": reply.leader_utility}

        steps = [(start(reply), reply) for _, reply in parts]
        if self.terms.costs:  # the parts of a range of counts include its top already
            steps.append((plain(high), self.problem.reply_at_end(strategy)))
        least = min(reply.leader_utility for _, reply in steps)
        as_low = SAME * least + ZERO * self.problem.most_reach
        budget, lowest = next(step for step in steps if step[1].leader_utility <= as_low)
        return replace(
            self._at_best_reply(strategy),
            leader_utility=math.fsum(share * reply.leader_utility for share, reply in parts),
            follower_utility=math.fsum(share * reply.follower_utility for share, reply in parts),
            replies=tuple({"from": start(y), "share": share} | outcome(y) for share, y in parts),
            lowest={"budget": budget} | outcome(lowest),
            mean_tie_utility=self._mean_at_harsh_ties(strategy),
        )

    def _mean_at_harsh_ties(self, strategy: Strategy) -> float | None:
        """Her mean over the range if he breaks ties against her. None if it is not proven."""
        parts = self.problem.parts(strategy)
        if any(y.leader_utility > SAME * y.harshest.leader_utility for _, y in parts):
            try:  # the harsher set may cost more or less, and so hold at other budgets
                parts = self.problem.parts(strategy, harsh=True)
            except UnprovenError:
                return None
        return math.fsum(share * y.harshest.leader_utility for share, y in parts)

    def _worst(self, strategy: Strategy) -> Outcome:
        """Raises `UnprovenError` if it would take too much work."""
        if self.terms.tolerance is not None:
            return self.problem.worst(strategy, self.terms.tolerance)
        before = clock.spent()
        try:
            return self.problem.worst(strategy, self.problem.tolerance, self.spare)
        finally:
            self.spare -= clock.spent() - before

    def rounded(self, strategy: Strategy, rival: Rival) -> Plan | None:
        """The plan to show people, rounded for this rival. None if it cannot be scored."""
        try:
            return self.plan(rounded(self.problem, strategy, rival))
        except UnprovenError:
            return None

    def conditions(self, plans_with_tolerance: bool = False) -> dict[str, Any]:
        """What both a `Result` and an `Evaluation` say of how their scores were made."""
        terms, ends = self.terms, self.terms.follower_range
        return {
            "follower_budget": plain(terms.follower_budget),
            "follower_range": ends and tuple(map(plain, ends)),
            "tolerance": None if ends and not plans_with_tolerance else self.problem.tolerance,
            "worst_note": self.note,
            "has_values": terms.values is not None,
            "units": terms.units and dict(terms.units),
        }


def check_tolerance(terms: Terms, plans_with_tolerance: bool = False) -> None:
    """Refuse a tolerance that neither the scores nor the algorithm would use."""
    if terms.follower_range and terms.tolerance is not None and not plans_with_tolerance:
        raise InputError(
            "a range of his budgets has no worst case, so it takes no tolerance. Only "
            f"{registry.first_with(registry.BEST_WORST_CASE)} does, to plan for the middle, "
            "unless you name a rival to plan for",
            term="tolerance",
        )
