"""The rival who takes the set that leaves her least. What she keeps then is her floor."""

import numpy as np

from stackbudget.follower.reply import Outcome
from stackbudget.follower.rivals.base import Response, Rival
from stackbudget.game.model import Floats, MediaSet, Strategy


class Spiteful(Rival):
    """If his budget is a range, he has its top."""

    is_zero_sum = True
    tolerance = 1.0  # any set will do for him

    def respond(self, strategy: Strategy) -> Response:
        media, kept = self.harshest(strategy)
        return Response(kept, self.evaluator.utilities(strategy, media)[1], media)

    def score(self, strategy: Strategy) -> float:
        return self.harshest(strategy).leader_utility

    def harshest(self, strategy: Strategy) -> Outcome:
        return self.evaluator.floor(strategy)

    def replies(self, strategy: Strategy) -> list[MediaSet]:
        return [self.harshest(strategy).media]

    def rough_scores(self, f: Floats, g: Floats, starts: Floats, penalty: float) -> Floats:
        return np.asarray(f.min(axis=1))
