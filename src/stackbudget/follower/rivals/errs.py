"""The rival who errs: of the sets within a share of his best, he takes the worst for her."""

from abc import abstractmethod

import numpy as np

from stackbudget.follower.evaluator import Evaluator
from stackbudget.follower.reply import Outcome
from stackbudget.follower.rivals.base import Response, Rival
from stackbudget.follower.rivals.names import RivalName
from stackbudget.game.model import Floats, MediaSet, Strategy


class Harmful(Rival):
    """A rival who takes, of some sets, the one that leaves her least."""

    @abstractmethod
    def harshest(self, strategy: Strategy) -> Outcome:
        """That set."""

    def respond(self, strategy: Strategy) -> Response:
        media, kept = self.harshest(strategy)
        return Response(kept, self.evaluator.utilities(strategy, media)[1], media)

    def score(self, strategy: Strategy) -> float:
        return self.harshest(strategy).leader_utility


class Errs(Harmful):
    """Her score is the worst case, which `follower/worst.py` finds."""

    at_most_best_reply = True  # his best reply is one of those sets
    tolerance: float

    def __init__(self, evaluator: Evaluator, name: RivalName) -> None:
        super().__init__(evaluator, name)
        assert name.number is not None
        self.tolerance = name.number

    def harshest(self, strategy: Strategy) -> Outcome:
        return self.evaluator.worst(strategy, self.tolerance)

    def replies(self, strategy: Strategy) -> list[MediaSet]:
        return [self.evaluator.reply(strategy).media, self.harshest(strategy).media]

    def rough_scores(self, f: Floats, g: Floats, starts: Floats, penalty: float) -> Floats:
        edge = (1 - self.tolerance) * g.max(axis=1, keepdims=True)
        return np.asarray((f + penalty * np.maximum(edge - g, 0)).min(axis=1))
