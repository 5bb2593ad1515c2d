"""What is asked of a game, as users state it. Imports nothing heavy."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

from stackbudget.errors import InputError
from stackbudget.game.groups import Group

IndependenceTest = Callable[[frozenset[str]], bool]

DEFAULT_TOLERANCE = 0.01
LEAST_TOLERANCE = 1e-6
"""For `robust`. Near the tie window no strategy is best: one can always come closer to the tie."""


@dataclass(frozen=True, kw_only=True)
class Terms:
    """Both budgets, and all that narrows or prices a plan. Media and customers are ids."""

    leader_budget: int | float | Decimal
    follower_budget: int | float | Decimal
    groups: Sequence[Group] = ()
    independent: IndependenceTest | None = None
    costs: Mapping[str, tuple[Decimal, Decimal]] | None = None
    """For every medium, her cost and his. Without them, each costs 1."""
    values: Mapping[str, float] | None = None
    """For every customer. Without them, each is worth 1."""
    require: Sequence[str] = ()
    exclude: Sequence[str] = ()
    tolerance: float | None = None
    """The share of his best that he may miss. None is the default, with its work capped."""


def parse_tolerance(text: str) -> float:
    """From 0.01 or 1%. The InputError has the cause alone."""
    number = text.strip().removesuffix("%")
    with suppress(ArithmeticError):
        found = Decimal(number.replace(",", ".")) / (1 if number == text.strip() else 100)
        if 0 <= found <= 1:
            return float(found)
    raise InputError(f"{text!r} is not a share from 0 to 1, such as 0.01 or 1%")


def plain(amount: Decimal | float) -> int | float:
    """An amount as JSON holds it. A whole one is an int, so 2.0 gives the seeds and names of 2."""
    return int(amount) if amount == int(amount) else float(amount)
