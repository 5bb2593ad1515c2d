"""The rival who buys what he buys today, whatever she does."""

from functools import cached_property

from stackbudget.errors import InputError
from stackbudget.follower.rivals.base import Response, Rival
from stackbudget.follower.rivals.names import NO_SET_OF_HIS
from stackbudget.game.coverage import reach
from stackbudget.game.model import Floats, MediaSet, Strategy


class Fixed(Rival):
    """His set may break his budget."""

    is_linear = True

    @cached_property
    def media(self) -> MediaSet:
        """His one set."""
        if self.evaluator.follower_current is None:
            raise InputError(NO_SET_OF_HIS.format(self.name.name))
        return self.evaluator.follower_current

    def respond(self, strategy: Strategy) -> Response:
        return Response(*self.evaluator.utilities(strategy, self.media), self.media)

    @cached_property
    def weights(self) -> Floats:
        """What each customer whom she wins is worth to her, once he has had his try."""
        return self.evaluator.values * (1 - reach(self.evaluator.game.recapture, self.media))
