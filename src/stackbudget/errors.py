"""What the package raises and warns about when the fault is in the user's input."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_silent: ContextVar[bool] = ContextVar("silent", default=False)


class InputError(ValueError):
    """Bad input. The message is whole, and is shown to the user without a traceback.

    Args:
        message: What is wrong.
        term: The keyword at fault, such as "require". The message then starts with it, and the
            command shows its flag instead.
        part: The table at fault, such as "costs", for a caller who knows which file held it.
    """

    def __init__(self, *message: object, term: str = "", part: str = "") -> None:
        super().__init__(*message)
        self.term, self.part = term, part

    def __str__(self) -> str:
        return f"{self.term}: {super().__str__()}" if self.term else super().__str__()


class MissingColumnError(InputError):
    """A table lacks a column that it needs."""


class InputWarning(UserWarning):
    """Input that was accepted, but that the user should know about."""


def warn(message: str, category: type[Warning] = InputWarning) -> None:
    """Give a warning, unless the caller is inside `silenced`."""
    if not _silent.get():
        warnings.warn(message, category, stacklevel=2)


@contextmanager
def silenced() -> Iterator[None]:
    """Drop the warnings of `warn` in this thread.

    `warnings.catch_warnings` would change the filters of the whole process, and two threads that
    use it can leave them changed for good.
    """
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def show_warnings_plainly() -> None:
    """One line for each warning, with no file or line of ours."""
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"


def nearest(name: str, others: Iterable[str], cutoff: float = 0.6) -> str | None:
    """For a message: the one most like `name` in any case, if their likeness reaches `cutoff`."""
    folded = {other.casefold(): other for other in others}
    close = difflib.get_close_matches(name.casefold(), folded, 1, cutoff)
    return folded[close[0]] if close else None
