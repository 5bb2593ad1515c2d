"""What the package raises and warns about when the fault is in the user's input."""

import difflib
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message is whole, and is shown to the user without a traceback."""

    def __init__(self, *message: object, part: str = "game") -> None:
        super().__init__(*message)
        self.part = part
        """The input at fault, such as "costs", for a caller who knows which file held it."""


class InputWarning(UserWarning):
    """Input that was accepted, but that the user should know about."""


def show_warnings_plainly() -> None:
    """One line for each warning, with no file or line of ours."""
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"


def nearest(name: str, others: Iterable[str], cutoff: float = 0.6) -> str | None:
    """For a message: the one most like `name` in any case, if their likeness reaches `cutoff`."""
    folded = {other.casefold(): other for other in others}
    close = difflib.get_close_matches(name.casefold(), folded, 1, cutoff)
    return folded[close[0]] if close else None
