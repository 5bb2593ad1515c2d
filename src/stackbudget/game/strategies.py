"""Checks of a mixed strategy that comes from outside: from a user, or from an algorithm."""

import math
import reprlib
from collections.abc import Iterable, Mapping
from numbers import Integral, Real

from stackbudget.errors import InputError
from stackbudget.game.choices import Choices
from stackbudget.game.model import SUM_TOLERANCE, MediaSet, Strategy


def mixture(name: str, entries: Iterable[tuple[MediaSet, float]]) -> Strategy:
    """Sets with their probabilities, which must add up to 1. `name` is what a refusal calls it."""
    strategy: Strategy = {}
    for media, probability in entries:
        if not (isinstance(probability, Real) and 0 <= probability <= 1 + SUM_TOLERANCE):
            raise InputError(f"{name} has the probability {probability!r}, which is not in [0, 1]")
        if probability > 0:
            strategy[media] = strategy.get(media, 0) + float(probability)
    total = math.fsum(strategy.values())
    if abs(total - 1) > SUM_TOLERANCE:
        raise InputError(f"the probabilities of {name} add up to {total:.9g}, not 1")
    return strategy


def checked(name: str, returned: object, choices: Choices, rule: str) -> Strategy:
    """What the function `name` returned, if it is a mix of sets that `choices` has.

    `rule` tells the user why a set is refused.
    """
    if not isinstance(returned, Mapping) or not all(
        isinstance(media, tuple | frozenset) and all(isinstance(u, Integral) for u in media)
        for media in returned
    ):
        raise InputError(
            f"{name} must return a dict from tuples of positions to probabilities, such as "
            f"{{(0, 2): 1.0}}, not {reprlib.repr(returned)}"
        )
    entries = [(tuple(sorted(map(int, media))), x) for media, x in returned.items()]
    for media, _ in entries:
        if not choices.has(media):
            raise InputError(f"{name} returned the set {media}, which {rule}")
    # Whichever of a medium's units it chose, the purchase is the same.
    purchases = ((choices.in_order(media), x) for media, x in entries)
    return mixture(f"{name}'s strategy", purchases)
