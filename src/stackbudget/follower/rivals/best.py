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

    def respond(self, strategy: Strategy) -> Response:
        parts = self.evaluator.parts(strategy)
        return Response(
            math.fsum(share * reply.leader_utility for share, reply in parts),
            math.fsum(share * reply.follower_utility for share, reply in parts),
            max(parts, key=lambda part: part.share).reply.media,
        )

    def at_one_budget(self) -> Rival:
        return BestReply(self.evaluator, self.name)

    def ceilings(self, active: Floats) -> Floats:
        """(P6) of docs/bounds.md, if his sets are few enough to list."""
        if self._listed is None:
            return super().ceilings(active)
        listing, starts = self._listed
        means = [_penalised_mean(f, g, starts, PENALTY) for f, g in listing.utilities(active)]
        # A tied reply lacks at most the tie window, so the penalty takes no more than this from it.
        return np.concatenate(means) + 1.01 * PENALTY * tie_window(self.evaluator.values.sum())

    @cached_property
    def _listed(self) -> tuple[Listing, Floats] | None:
        """All his sets in the range, and the share of the range under each one's cost."""
        budgets = self.evaluator.budget_range
        assert budgets
        choices = budgets.choices(budgets.end)
        if not Listing.fits(self.evaluator.game, choices):
            return None
        listing = Listing(self.evaluator.game, self.evaluator.values, choices, budgets.costs)
        return listing, budgets.shares_under(listing.costs)

    def replies(self, strategy: Strategy) -> list[MediaSet]:
        return [part.reply.media for part in self.evaluator.parts(strategy)]

    def rough_scores(self, f: Floats, g: Floats, starts: Floats, penalty: float) -> Floats:
        order = np.argsort(starts, kind="stable")
        return _penalised_mean(f[:, order], g[:, order], starts[order], penalty)


def _penalised_mean(f: Floats, g: Floats, starts: Floats, penalty: float) -> Floats:
    """The mean over his budgets of max (f + penalty × g) − max (penalty × g), for each plan.

    `f` and `g` have a row for each plan and a column for each set of his, cheapest first. Both
    maxima are over the sets that the budget pays for. `starts` has the share of the range under
    each set's cost.
    """
    steps = np.flatnonzero(np.diff(starts, prepend=-1))

    def best_so_far(values: Floats) -> Floats:
        """A column for each step of the range: the largest value of a set that he can pay for."""
        return np.maximum.accumulate(np.maximum.reduceat(values, steps, axis=1), axis=1)

    kept = best_so_far(f + penalty * g) - penalty * best_so_far(g)
    return np.asarray(kept @ np.diff(starts[steps], append=1))
