"""What a rival must offer, and what a proof may assume of him."""

import weakref
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from stackbudget.follower.evaluator import Evaluator
from stackbudget.follower.reply import Outcome
from stackbudget.follower.rivals.names import RivalName
from stackbudget.game.model import Floats, MediaSet, Strategy


class Response(NamedTuple):
    """What each player can expect when a rival answers her plan."""

    leader_utility: float
    follower_utility: float
    media: MediaSet
    """His likeliest set."""


class Rival(ABC):
    """A rule by which the follower answers her plan.

    A new rival needs `respond` alone. All else has a default that is true of every rival, and
    that he may replace to be scored or planned for more quickly.
    """

    at_most_best_reply = False
    """Whether he never leaves her more than his best reply does. The search over his replies
    rests on this, and refuses any other rival."""
    is_zero_sum = False
    """Whether he takes the set that leaves her least, so that an LP gives her best mix."""
    is_linear = False
    """Whether her score is exactly `weights` × her activation vector."""
    tolerance: float | None = None
    """If he takes a set within some share of his best, that share. A plan for him is then
    rounded so that the harmful sets stay outside it."""

    def __init__(self, evaluator: Evaluator, name: RivalName) -> None:
        # A problem keeps its rivals. If they kept it too, its matrices would outlive a run.
        self.evaluator: Evaluator = weakref.proxy(evaluator)
        self.name = name

    @abstractmethod
    def respond(self, strategy: Strategy) -> Response:
        """His answer. Raises `UnprovenError` if it would take too much work to be sure of."""

    def score(self, strategy: Strategy) -> float:
        """Her utility."""
        return self.respond(strategy).leader_utility

    def harshest(self, strategy: Strategy) -> Outcome:
        """His answer if he breaks ties against her. A printed plan should not rest on a tie."""
        response = self.respond(strategy)
        return Outcome(response.media, response.leader_utility)

    def at_one_budget(self) -> "Rival":
        """This rival, or if he is a mean over a range of budgets, the rival at its middle."""
        return self

    # The next two are bounds, on which `optimal` rests.

    @property
    def weights(self) -> Floats:
        """Her score is at most weights × her activation vector. She keeps no more than she wins."""
        return self.evaluator.values

    def ceilings(self, active: Floats) -> Floats:
        """For each row of activation vectors, a number that her score is not above."""
        return active @ self.weights

    # The last two only guide the search for good plans.

    def replies(self, strategy: Strategy) -> list[MediaSet]:
        """The sets of his that decide the score."""
        return [self.respond(strategy).media]

    def rough_scores(self, f: Floats, g: Floats, starts: Floats, penalty: float) -> Floats:
        """A smooth guess at each plan's score, as `solvers/anytime/rough.py` describes.

        `f` and `g` have a row for each plan and a column for each known set of his. With a range,
        `starts` has the share of it at which he cannot pay for each set.
        """
        return np.asarray((f + penalty * g).max(axis=1) - penalty * g.max(axis=1))
