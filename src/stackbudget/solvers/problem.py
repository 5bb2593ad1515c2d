"""What every algorithm takes and returns: `solve(problem, **options) -> Strategy | Bounded`."""

from collections.abc import Callable
from functools import cached_property
from pkgutil import resolve_name
from typing import Literal, NamedTuple

import numpy as np

from stackbudget.follower.budget_range import BudgetRange
from stackbudget.follower.evaluator import Evaluator
from stackbudget.follower.rivals.base import Rival
from stackbudget.follower.rivals.names import RivalName, rival_name, usual_rival
from stackbudget.follower.tolerance import DEFAULT_TOLERANCE
from stackbudget.game.choices import Choices
from stackbudget.game.model import Floats, Game, MediaSet, Strategy
from stackbudget.search.sets import SetSearch


class Problem(Evaluator):
    """What an algorithm is given. Sets of media are tuples of positions in `game.media`.

    A user's algorithm may rely on these attributes, and on the methods `allows`, `value`, `score`,
    `utilities` and `follower_allows`. It gets a copy, so it may change any of the arrays.

    Attributes:
        game: The game. With units it has a row for each, and a medium's rows share its id.
        values: An array of each customer's value.
        required: The positions that every set of hers must hold.
        leader_budget, follower_budget: The most media that each player can take.
        rng: A NumPy `Generator` for a randomised algorithm. In a study it depends on the seed and
            the instance alone. Elsewhere its seed is 0.
    """

    def __init__(
        self,
        game: Game,
        choices: Choices,
        follower_choices: Choices,
        values: Floats,
        tolerance: float = DEFAULT_TOLERANCE,
        budget_range: BudgetRange | None = None,
        follower_current: MediaSet | None = None,
    ) -> None:
        super().__init__(game, values, follower_choices, budget_range, follower_current)
        self.choices, self.tolerance = choices, tolerance
        self.required = choices.required
        self.leader_budget = choices.rank
        self.follower_budget = follower_choices.rank
        self.rng = np.random.default_rng(0)
        self.hints: list[MediaSet] = []
        """Sets for a search to start from. She need not be allowed them."""
        self.plan_for: RivalName | None = None
        """The rival to plan for, if the user named one."""
        self.pose_whole: Callable[[], Problem] | None = None
        """If customers were merged or units left out, this gives the problem with all of them."""
        self._rivals: dict[object, Rival] = {}

    @cached_property
    def leader(self) -> SetSearch:
        return SetSearch(self.game.activation, self.choices)

    @cached_property
    def most_reach(self) -> float:
        """The most that her budget could win if no media overlapped."""
        return float(self.choices.ceilings(self.alone[None])[0])

    @cached_property
    def alone(self) -> Floats:
        """What each medium reaches by itself."""
        p = self.game.activation  # plain sums are quicker, where they will do
        return np.asarray(p.sum(axis=1) if np.all(self.values == 1) else p @ self.values)

    @property
    def whole(self) -> "Problem":
        """The problem as a user's code must see it, with every customer and every unit."""
        return self.pose_whole() if self.pose_whole else self

    def allows(self, media: MediaSet) -> bool:
        """Whether the leader may take this set."""
        return self.choices.has(media)

    def value(self, strategy: Strategy) -> float:
        """The leader's utility when the follower responds best: the paper's f_BR.

        If his budget is a range, he has its middle here. `score(strategy, "best")` is the mean.
        """
        return self.reply(strategy).leader_utility

    def score(self, strategy: Strategy, rival: object) -> float:
        """Her utility against a rival, given by a name such as "errs:2%" or as a function."""
        return self.rival(rival_name(rival)).score(strategy)

    def rival(self, name: RivalName) -> Rival:
        """The rival of this name in this game. He is made once, as he may keep tables."""
        if name.key not in self._rivals:
            from stackbudget.solvers.users_code import UsersRival  # it builds on this class

            path = f"stackbudget.follower.rivals.{name.entry.path}"
            kind = UsersRival if name.function else resolve_name(path)
            self._rivals[name.key] = kind(self, name)
        return self._rivals[name.key]

    def planned_rival(self, usual: str = "best") -> Rival:
        """The rival to plan for. `usual` is the kind that the algorithm takes if none is named."""
        return self.rival(self.plan_for or usual_rival(usual, self.tolerance))


class Bounded(NamedTuple):
    """A strategy with a proven bound on the optimum. It is optimal if its score meets the bound."""

    strategy: Strategy
    upper_bound: float
    stop: Literal["time-limit", "interrupted"] | None = None
    is_refuted: bool = False
    """Whether the search met a plan above this bound, which shows a fault in the proof."""
