"""How a user's own algorithm or rival sees the game: as a copy, which it is free to change."""

import copy

import numpy as np

from stackbudget.errors import InputError
from stackbudget.follower.rivals.base import Response, Rival
from stackbudget.game.model import Game, MediaSet, Strategy
from stackbudget.game.strategies import checked
from stackbudget.solvers.problem import Problem

_HIS_RULE = "he may not take: it must fit his budget, as problem.follower_allows tells"


class UsersProblem(Problem):
    """A problem with arrays of its own. Its methods still answer for the true game."""

    def __init__(self, original: Problem, rng: np.random.Generator) -> None:
        game = original.game
        matrices = game.activation.copy(), game.recapture.copy()
        limits = copy.deepcopy((original.choices, original.follower_choices, original.budget_range))
        super().__init__(
            Game(game.media, copy.copy(game.customers), *matrices),
            choices=limits[0],
            follower_choices=limits[1],
            values=original.values.copy(),
            tolerance=original.tolerance,
            budget_range=limits[2],
            follower_current=original.follower_current,
        )
        self.rng, self._original = rng, original

    def allows(self, media: MediaSet) -> bool:
        return self._original.allows(media)

    def follower_allows(self, media: MediaSet) -> bool:
        return self._original.follower_allows(media)

    def value(self, strategy: Strategy) -> float:
        return self._original.value(strategy)

    def score(self, strategy: Strategy, rival: object) -> float:
        return self._original.score(strategy, rival)

    def utilities(self, strategy: Strategy, media: MediaSet) -> tuple[float, float]:
        return self._original.utilities(strategy, media)


class UsersRival(Rival):
    """The rival whose answer is what a user's `reply(problem, strategy)` returns."""

    evaluator: Problem
    _plans_answered = 0

    def respond(self, strategy: Strategy) -> Response:
        return self.evaluator.once(self.name.key, strategy, lambda _: self._respond(strategy))

    def _respond(self, strategy: Strategy) -> Response:
        ours, whole = self.evaluator.game, self.evaluator.whole.game
        hers = {whole.positions(ours.ids(media)): x for media, x in sorted(strategy.items())}
        his = self._call(hers)
        # Asking twice for every plan would double the time. So ask twice for plan 1, 2, 4, 8, ...
        self._plans_answered += 1
        if self._plans_answered.bit_count() == 1 and self._call(hers) != his:
            raise InputError(
                f"the rival {self.name.name} gave two answers to one plan. He must answer a plan "
                "in one way: return a mix of sets, or draw from problem.rng"
            )
        sets = [ours.positions(whole.ids(media)) for media in his]
        chances = np.array(list(his.values()))
        utilities = [self.evaluator.utilities(strategy, media) for media in sets]
        f, g = np.average(utilities, axis=0, weights=chances).tolist()
        return Response(f, g, sets[chances.argmax()])

    def _call(self, hers: Strategy) -> Strategy:
        assert self.name.function
        whole = self.evaluator.whole
        his = self.name.function(UsersProblem(whole, np.random.default_rng(0)), dict(hers))
        return checked(f"the rival {self.name.name}", his, whole.follower_choices, _HIS_RULE)
