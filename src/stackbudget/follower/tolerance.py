"""The tolerance: the share of his best that the follower may miss."""

from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

from stackbudget.errors import InputError

DEFAULT_TOLERANCE = 0.01


def parse_tolerance(given: Any) -> float:
    """From a number, or from text such as "0.01" or "1%"."""
    if isinstance(given, str):
        number = given.strip().removesuffix("%")
        with suppress(ArithmeticError):
            found = Decimal(number.replace(",", ".")) / (1 if number == given.strip() else 100)
            if 0 <= found <= 1:
                return float(found)
    is_number = isinstance(given, Real | Decimal) and not isinstance(given, bool)
    if is_number and 0 <= float(given) <= 1:
        return float(given)
    raise InputError(f"{given!r} is not a share from 0 to 1, such as 0.01 or 1%")


def share(tolerance: float) -> str:
    """A tolerance as 1% or 0.0001%."""
    return f"{(100 * Decimal(str(tolerance))).normalize():f}%"
