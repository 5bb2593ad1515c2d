"""The rival who takes the set that leaves her least. What she keeps then is her floor."""

import numpy as np

from stackbudget.follower.reply import Outcome
from stackbudget.follower.rivals.errs import Harmful
from stackbudget.game.model import Floats, Strategy


class Spiteful(Harmful):
    """If his budget is a range, he has its top."""

    is_zero_sum = True
    tolerance = 1.0  # any set will do for him

    def harshest(self, strategy: Strategy) -> Outcome:
        return self.evaluator.floor(strategy)

    def rough_scores(self, f: Floats, g: Floats, starts: Floats, penalty: float) -> Floats:
        return np.asarray(f.min(axis=1))
