"""The rival who builds his set one medium at a time, by what each adds to g against her plan.

An optimal mix often leaves him indifferent between picks. So picks within the tie window count as
equally good, as best replies do. Of those he takes the best for her, and then the first.
"""

import numpy as np

from stackbudget.follower.reply import tie_floor, tie_window
from stackbudget.follower.rivals.base import Response, Rival
from stackbudget.game.coverage import first_best, reach
from stackbudget.game.model import Floats, MediaSet, Strategy
from stackbudget.search import clock


class Greedy(Rival):
    """With costs, he takes the better for him of a pass by gain and a pass by gain per cost."""

    def respond(self, strategy: Strategy) -> Response:
        return self.evaluator.once(self.name.key, strategy, self._respond)

    def _respond(self, active: Floats) -> Response:
        passes = [self._pass(active, by_cost=False)]
        if self.evaluator.follower_choices.priced:
            passes.append(self._pass(active, by_cost=True))
        f, g = np.array([response[:2] for response in passes]).T
        return passes[first_best(np.where(g >= tie_floor(g.max()), f, -1))]

    def _pass(self, active: Floats, by_cost: bool) -> Response:
        game, choices = self.evaluator.game, self.evaluator.follower_choices
        costs = choices.shares[:-1] if by_cost else np.ones(choices.size)
        hers = self.evaluator.values * active
        others = self.evaluator.values - hers
        # By gain per cost, the free media come before all others.
        chosen: MediaSet = tuple(np.flatnonzero(costs == 0).tolist())
        left = choices.media
        while True:
            kept = hers * (1 - reach(game.recapture, chosen))
            unreached = others * (1 - reach(game.activation, chosen))
            f, g = float(kept.sum()), float((hers - kept).sum() + (others - unreached).sum())
            if not len(left := choices.additions(chosen, left)):
                return Response(f, g, choices.in_order(chosen))
            clock.spend(100_000 + 2 * game.activation.nnz)
            losses = (game.recapture @ kept)[left]
            gains = losses + (game.activation @ unreached)[left]
            best = (gains / costs[left]).argmax()
            needed = gains[best] / costs[left[best]] * costs[left] - tie_window(g + gains[best])
            pick = first_best(np.where(gains >= needed, np.maximum(f - losses, 0), -1))
            chosen = (*chosen, int(left[pick]))
