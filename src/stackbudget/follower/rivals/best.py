"""The paper's rival: his best reply, and among ties the best for her."""

import math
from functools import cached_property

import numpy as np

from stackbudget.follower.evaluator import Evaluator
from stackbudget.follower.listing import Listing
from stackbudget.follower.reply import Outcome, tie_window
from stackbudget.follower.rivals.base import Response, Rival
from stackbudget.follower.rivals.names import RivalName, rival_name
from stackbudget.game.model import Floats, MediaSet, Strategy

PENALTY = 1e4
"""Any penalty gives a ceiling over a range. With this one, it is all but the true score."""
_BEST = rival_name("best")


def best_reply(evaluator: Evaluator, name: RivalName) -> Rival:
    """The rival for one budget, or for a range of them."""
    return (MeanOverRange if evaluator.budget_range else BestReply)(evaluator, name)


class BestReply(Rival):
    """Her score is f_BR. If his budget is a range, he has its middle."""

    at_most_best_reply = True
    tolerance = 0.0

    def __init__(self, evaluator: Evaluator, name: RivalName = _BEST) -> None:
        super().__init__(evaluator, name)

    def respond(self, strategy: Strategy) -> Response:
        reply = self.evaluator.reply(strategy)
        return Response(reply.leader_utility, reply.follower_utility, reply.media)

    def harshest(self, strategy: Strategy) -> Outcome:
        return self.evaluator.reply(strategy).harshest


class MeanOverRange(Rival):
    """He gives his best reply at each budget of a range, and each budget is equally likely."""

    def __init__(self, evaluator: Evaluator, name: RivalName) -> None:
        super().__init__(evaluator, name)
        self._at_the_middle = BestReply(evaluator, name)

    def respond(self, strategy: Strategy) -> Response:
        parts = self.evaluator.parts(strategy)
        return Response(
            math.fsum(share * reply.leader_utility for share, reply in parts),
            math.fsum(share * reply.follower_utility for share, reply in parts),
            max(parts, key=lambda part: part.share).reply.media,
        )

    def at_one_budget(self) -> Rival:
        return self._at_the_middle

    def ceilings(self, active: Floats) -> Floats:
        """(P6) of docs/bounds.md, if his sets are few enough to list."""
        if self._listed is None:
            return super().ceilings(active)
        listing, steps = self._listed
        means = [steps.penalised_mean(f, g, PENALTY) for f, g in listing.utilities(active)]
        # A tied reply lacks at most the tie window, so the penalty takes no more than this from it.
        return np.concatenate(means) + 1.01 * PENALTY * tie_window(self.evaluator.values.sum())

    @cached_property
    def _listed(self) -> "tuple[Listing, _Steps] | None":
        """All his sets in the range, and the budgets from which he can pay for each."""
        budgets = self.evaluator.budget_range
        assert budgets
        choices = budgets.choices(budgets.end)
        if not Listing.fits(self.evaluator.game, choices):
            return None
        listing = Listing(self.evaluator.game, self.evaluator.values, choices, budgets.costs)
        return listing, _Steps(budgets.shares_under(listing.costs))

    def replies(self, strategy: Strategy) -> list[MediaSet]:
        return [part.reply.media for part in self.evaluator.parts(strategy)]

    def rough_scores(self, f: Floats, g: Floats, starts: Floats, penalty: float) -> Floats:
        order = np.argsort(starts, kind="stable")
        return _Steps(starts[order]).penalised_mean(f[:, order], g[:, order], penalty)


class _Steps:
    """The stretches of a range on which he can pay for the same sets.

    `starts` has the share of the range under each set's cost, and must rise.
    """

    def __init__(self, starts: Floats) -> None:
        self.first_sets = np.flatnonzero(np.diff(starts, prepend=-1))
        self.shares = np.diff(starts[self.first_sets], append=1)

    def penalised_mean(self, f: Floats, g: Floats, penalty: float) -> Floats:
        """The mean over his budgets of max (f + penalty × g) − max (penalty × g), for each plan.

        `f` and `g` have a row for each plan and a column for each set. Both maxima are over the
        sets that the budget pays for.
        """
        both = penalty * g
        both += f
        return np.asarray((self._best(both) - penalty * self._best(g)) @ self.shares)

    def _best(self, values: Floats) -> Floats:
        """A column for each stretch: the largest value of a set that he can pay for there."""
        return np.maximum.accumulate(np.maximum.reduceat(values, self.first_sets, axis=1), axis=1)
