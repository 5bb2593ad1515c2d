"""What every algorithm takes and returns: `solve(problem, **options) -> Strategy | Bounded`."""

from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from stackbudget.follower.reply import MOST_WORK, Follower, Outcome, Reply
from stackbudget.follower.worst import worst_case
from stackbudget.game.choices import Choices
from stackbudget.game.coverage import activation
from stackbudget.game.model import Floats, Game, MediaSet, Strategy

DEFAULT_TOLERANCE = 0.01
_REMEMBERED = 256


class Problem:
    """What an algorithm is given. Sets of media are tuples of positions in `game.media`.

    A user's algorithm may rely on these attributes, and on the methods `allows` and `value`.

    Attributes:
        game: The game.
        values: An array of each customer's value.
        required: The positions that every set of hers must hold.
        leader_budget, follower_budget: The most media that each player can take.
    """

    def __init__(
        self,
        game: Game,
        choices: Choices,
        follower_choices: Choices,
        values: Floats,
        tolerance: float = DEFAULT_TOLERANCE,
    ) -> None:
        self.game, self.values, self.tolerance = game, values, tolerance
        self.choices, self.follower_choices = choices, follower_choices
        self.required = choices.required
        self.leader_budget = choices.rank
        self.follower_budget = follower_choices.rank
        self._replies: dict[object, Reply] = {}
        self._worst: dict[object, Outcome] = {}

    @cached_property
    def follower(self) -> Follower:
        return Follower(self.game, self.values, self.follower_choices)

    @cached_property
    def alone(self) -> Floats:
        """What each medium reaches by itself."""
        p = self.game.activation  # plain sums are quicker, where they will do
        return np.asarray(p.sum(axis=1) if np.all(self.values == 1) else p @ self.values)

    def allows(self, media: MediaSet) -> bool:
        """Whether the leader may take this set."""
        valid = len(set(media)) == len(media) and all(0 <= u < len(self.game.media) for u in media)
        valid = valid and set(media) >= set(self.required)
        return valid and bool(self.choices.allows(np.array([media], dtype=np.intp))[0])

    def reply(self, strategy: Strategy) -> Reply:
        key = frozenset(strategy.items())
        if key not in self._replies:
            if len(self._replies) > _REMEMBERED:
                self._replies.clear()
                self._worst.clear()
            active = activation(self.game.activation, strategy)
            self._replies[key] = self.follower.reply(active)
        return self._replies[key]

    def value(self, strategy: Strategy) -> float:
        """The leader's utility when the follower responds best: the paper's f_BR."""
        return self.reply(strategy).leader_utility

    def worst(self, strategy: Strategy, work: float = MOST_WORK) -> Outcome:
        """The set within the tolerance of his best that leaves her least."""
        key = frozenset(strategy.items())
        if key not in self._worst:
            reply = self.reply(strategy)
            active = activation(self.game.activation, strategy)
            self._worst[key] = worst_case(self.follower, active, reply, self.tolerance, work)
        return self._worst[key]


class Bounded(NamedTuple):
    """A strategy with a proven bound on the optimum. It is optimal if its score meets the bound."""

    strategy: Strategy
    upper_bound: float
    stop: Literal["time-limit", "interrupted"] | None = None
