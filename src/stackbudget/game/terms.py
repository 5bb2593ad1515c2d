"""Amounts as JSON holds them."""

from decimal import Decimal


def plain(amount: Decimal | float) -> int | float:
    """An amount as JSON holds it. A whole one is an int, so 2.0 gives the seeds and names of 2."""
    return int(amount) if amount == int(amount) else float(amount)
