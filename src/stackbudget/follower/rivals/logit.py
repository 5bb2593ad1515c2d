"""The rival who picks at random: each set with a chance in proportion to exp(strength × g).

This is the quantal response of McKelvey and Palfrey (1995). At a strength of 0 all his sets are
equally likely, and as it grows he comes ever nearer to his best reply.
"""

from functools import cached_property

import numpy as np
from scipy.special import softmax

from stackbudget.follower.all_replies import Factored
from stackbudget.follower.listing import Listing
from stackbudget.follower.reply import UnprovenError
from stackbudget.follower.rivals.base import Response, Rival
from stackbudget.game.coverage import ROUNDING
from stackbudget.game.model import Floats, Strategy

MOST_SETS = 5_000_000
MOST_ENTRIES = 20_000_000_000
"""Sets × customers. One score then takes a few seconds."""


class Logit(Rival):
    """His sets are all that fit his budget, the empty one too. Each purchase counts once."""

    def respond(self, strategy: Strategy) -> Response:
        return Response(*self._means(strategy), self.evaluator.reply(strategy).media)

    def score(self, strategy: Strategy) -> float:
        return self._means(strategy)[0]

    def _means(self, strategy: Strategy) -> tuple[float, float]:
        """Of f and of g, over his sets."""

        def means(active: Floats) -> tuple[float, float]:
            fresh, taken = self._all_sets.won(active)
            f, g = np.maximum(active @ self.evaluator.values - taken, 0), fresh + taken
            chances = self._chances(g)
            return float(chances @ f), float(chances @ g)

        return self.evaluator.once(self.name.key, strategy, means)

    def _chances(self, g: Floats) -> Floats:
        """Along the last axis, which holds his sets."""
        with np.errstate(over="ignore"):  # a set that is infinitely behind gets no chance
            exponents = self.name.number * (g - g.max(axis=-1, keepdims=True))
        return np.asarray(softmax(exponents, axis=-1))

    @cached_property
    def _all_sets(self) -> Factored:
        game, choices = self.evaluator.game, self.evaluator.follower_choices
        if not choices.at_most(most := min(MOST_SETS, MOST_ENTRIES // len(game.customers))):
            raise UnprovenError(
                f"{self.name.name} weighs every set of the follower's, and his budget makes over "
                f"{most:,}. Lower the follower budget or the number of media"
            )
        return Factored(game, self.evaluator.values, choices)

    def ceilings(self, active: Floats) -> Floats:
        """The scores themselves, many at once, if his sets are few enough for a table."""
        if self._listing is None:
            return super().ceilings(active)
        scores = [(self._chances(g) * f).sum(axis=1) for f, g in self._listing.utilities(active)]
        # The table rounds g in another way, and the strength magnifies that.
        values = self.evaluator.values
        error = min(1, ROUNDING * (1 + (self.name.number or 0) * float(values.sum())))
        return np.asarray(np.concatenate(scores) + error * (active @ values))

    @cached_property
    def _listing(self) -> Listing | None:
        game, choices = self.evaluator.game, self.evaluator.follower_choices
        if not Listing.fits(game, choices):
            return None
        return Listing(game, self.evaluator.values, choices, choices.costs[:-1].tolist())

    def rough_scores(self, f: Floats, g: Floats, starts: Floats, penalty: float) -> Floats:
        return np.asarray((self._chances(g) * f).sum(axis=1))
