"""The rival who does not see her plan: he takes what would be his best if she bought nothing."""

from functools import cached_property

from stackbudget.follower.rivals.fixed import Fixed
from stackbudget.game.model import MediaSet


class Blind(Fixed):
    """She has nothing to lose in that case, so a tie goes by the order of the media."""

    @cached_property
    def media(self) -> MediaSet:
        return self.evaluator.reply({(): 1.0}).media
