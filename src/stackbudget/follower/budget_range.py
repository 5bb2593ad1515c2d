"""His replies over a range of budgets, each of which is equally likely.

His best reply at the top of the range, if it costs c, is also his reply at every budget from c up.
So the next reply is the one at just under c, and the mean over the range needs no grid.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from stackbudget.follower import reply as one_reply
from stackbudget.follower.reply import Follower, Reply, UnprovenError
from stackbudget.game.choices import Choices
from stackbudget.game.model import Floats, Ints, Mask, MediaSet
from stackbudget.search import clock

FIRST_ALLOWANCE = 0.2
"""The share of one reply's most work that a range starts with. It earns the rest as it goes,
so that a hopeless range is refused early."""


class Part(NamedTuple):
    """The budgets at which he gives one reply. They start at its cost, or at the range's start."""

    share: float
    reply: Reply


@dataclass(frozen=True)
class BudgetRange:
    """The budgets from `low` to just under `end`, in a unit that makes his `costs` whole."""

    low: Fraction
    end: Fraction
    costs: Sequence[int]
    is_copy: Mask
    """As in `Choices`."""
    top: int
    """The most that he may have. In money that is `end` itself, rounded down."""

    def choices(self, end: Fraction) -> Choices:
        """What he may buy with a budget just under `end`."""
        return Choices(len(self.costs), math.ceil(end) - 1, self.costs, is_copy=self.is_copy)

    def cost(self, media: MediaSet) -> int:
        return sum(self.costs[u] for u in media)

    def parts(self, follower: Follower, active: Floats, harsh: bool = False) -> list[Part]:
        """His replies to an activation vector, at the lowest budgets first.

        With `harsh`, each part is the budgets at which its `reply.harshest` holds instead.
        """
        parts: list[Part] = []
        end, width, began = self.end, self.end - self.low, clock.spent()
        while end > self.low:
            covered = float((self.end - end) / width)
            allowance = one_reply.MOST_WORK * min(1, FIRST_ALLOWANCE + 1.5 * covered)
            clock.spend(400_000)
            try:
                reply = follower.given(self.choices(end)).reply(
                    active, None, began + allowance - clock.spent()
                )
            except UnprovenError:
                advice = "Narrow the range, above all at its top" if parts else "Lower its top"
                if self.is_copy.any():
                    advice += ". Or take larger units, so that he buys fewer, or give one budget"
                raise UnprovenError(
                    "cannot prove all the follower's best responses over the range of his budget: "
                    f"{len(parts):,} of them covered {covered:.0%} of it. {advice}"
                ) from None
            start = max(self.low, Fraction(self.cost((reply.harshest if harsh else reply).media)))
            parts.append(Part(float((end - start) / width), reply))
            end = start
        return parts[::-1]

    def reply_at_end(self, follower: Follower, active: Floats) -> Reply:
        """His reply at the top, which in money has no share of the range."""
        return self.at_top(follower).reply(active)

    def at_top(self, follower: Follower) -> Follower:
        """The follower with the largest budget of the range."""
        return follower.given(self.choices(Fraction(self.top + 1)))

    def shares_under(self, costs: Ints) -> Floats:
        """For each cost, the share of the range at which he cannot pay it."""
        distinct, which = np.unique(costs, return_inverse=True)
        under = (max(0, cost - self.low) / (self.end - self.low) for cost in distinct.tolist())
        return np.array(list(map(float, under)))[which]
