"""The one evaluator: the follower's side of a game, and what he answers to her plans."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, TypeVar

from stackbudget.follower.budget_range import BudgetRange, Part
from stackbudget.follower.reply import MOST_WORK, Follower, Outcome, Reply
from stackbudget.follower.worst import most_harmful, worst_case
from stackbudget.game.choices import Choices
from stackbudget.game.coverage import activation, reach
from stackbudget.game.model import Floats, Game, MediaSet, Strategy

_REMEMBERED = 512
T = TypeVar("T")
Answers = dict[object, Any]
"""What the evaluator said of some plans, by question and plan."""


class Evaluator:
    """Every rival asks it, and it remembers its last answers. So rivals share their searches."""

    def __init__(
        self,
        game: Game,
        values: Floats,
        follower_choices: Choices,
        budget_range: BudgetRange | None = None,
        follower_current: MediaSet | None = None,
    ) -> None:
        self.game, self.values, self.follower_choices = game, values, follower_choices
        self.budget_range = budget_range
        """If his budget is a range, `follower_choices` are those at its middle."""
        self.follower_current = follower_current
        """The set that he buys today, if the user gave one."""
        self.kept: Answers = {}
        """The answers that are never forgotten."""
        self._answers: Answers = {}

    @cached_property
    def follower(self) -> Follower:
        return Follower(self.game, self.values, self.follower_choices)

    @cached_property
    def richest_follower(self) -> Follower:
        """The follower at the top of his range, or with his one budget."""
        return self.budget_range.at_top(self.follower) if self.budget_range else self.follower

    def follower_allows(self, media: MediaSet) -> bool:
        """Whether the follower may take this set. With a range, he has its middle."""
        return self.follower_choices.has(media)

    def utilities(self, strategy: Strategy, media: MediaSet) -> tuple[float, float]:
        """The pair f and g, her utility and his, if he takes this tuple of positions."""
        game = self.game
        hers = self.values * activation(game.activation, strategy)
        fresh, taken = reach(game.activation, media), reach(game.recapture, media)
        return float(hers @ (1 - taken)), float(hers @ taken + (self.values - hers) @ fresh)

    def reply(self, strategy: Strategy) -> Reply:
        """His best reply, and among ties the best for her."""
        return self.once("reply", strategy, self.follower.reply)

    def worst(self, strategy: Strategy, tolerance: float, work: float = MOST_WORK) -> Outcome:
        """The set within the tolerance of his best that leaves her least."""
        follower, reply = self.follower, self.reply(strategy)
        answer = partial(worst_case, follower, reply=reply, tolerance=tolerance, work=work)
        return self.once(("worst", tolerance), strategy, answer)

    def floor(self, strategy: Strategy, work: float = MOST_WORK) -> Outcome:
        """The set within his budget that leaves her least."""
        return self.once("floor", strategy, partial(most_harmful, self.richest_follower, work=work))

    def parts(self, strategy: Strategy, harsh: bool = False) -> list[Part]:
        """His replies over the range of his budget, as `BudgetRange.parts` gives them."""
        assert self.budget_range
        answer = partial(self.budget_range.parts, self.follower, harsh=harsh)
        return self.once("harsh parts" if harsh else "parts", strategy, answer)

    def reply_at_end(self, strategy: Strategy) -> Reply:
        """His reply at the very end of that range."""
        assert self.budget_range
        return self.once("end", strategy, partial(self.budget_range.reply_at_end, self.follower))

    def keep_answers(self) -> None:
        """Remember the answers so far for good, however many questions a search then asks."""
        self.kept |= self._answers

    def once(self, question: object, strategy: Strategy, answer: Callable[[Floats], T]) -> T:
        """Call `answer` with her activation vector, unless this was one of the last questions."""
        key = question, frozenset(strategy.items())
        found: T | None = self.kept.get(key, self._answers.get(key))
        if found is None:
            found = self._answers[key] = answer(activation(self.game.activation, strategy))
            if len(self._answers) > _REMEMBERED:
                del self._answers[next(iter(self._answers))]
        return found
