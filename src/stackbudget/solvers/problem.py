"""What every algorithm takes and returns: `solve(problem, **options) -> Strategy | Bounded`."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from stackbudget.follower.reply import Follower, Reply
from stackbudget.game.coverage import activation
from stackbudget.game.matroid import Matroid
from stackbudget.game.model import Game, MediaSet, Strategy


class Problem:
    """A game with both budgets. Sets of media are tuples of positions in `game.media`."""

    def __init__(self, game: Game, matroid: Matroid, follower_budget: int) -> None:
        self.game = game
        self.matroid = matroid
        self.leader_budget = matroid.rank
        """The most media that a feasible set has."""
        self.follower_budget = min(follower_budget, len(game.media))

    @cached_property
    def follower(self) -> Follower:
        return Follower(self.game, self.follower_budget)

    def allows(self, media: MediaSet) -> bool:
        """Whether the leader may take this set."""
        valid = len(set(media)) == len(media) and all(0 <= u < len(self.game.media) for u in media)
        return valid and bool(self.matroid.allows(np.array([media], dtype=np.intp))[0])

    def reply(self, strategy: Strategy) -> Reply:
        return self.follower.reply(activation(self.game.activation, strategy))

    def value(self, strategy: Strategy) -> float:
        """The leader's utility when the follower responds best: the paper's f_BR."""
        return self.reply(strategy).leader_utility


class Bounded(NamedTuple):
    """A strategy with a proven bound on the optimum. It is optimal if its score meets the bound."""

    strategy: Strategy
    upper_bound: float
    timed_out: bool = False
