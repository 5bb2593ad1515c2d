"""One deadline for all the searches inside a block."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)


class OutOfTime(Exception):
    """The deadline has passed."""


@contextmanager
def until(moment: float) -> Iterator[None]:
    """Searches in the block end at this `time.perf_counter()`, or at an outer block's deadline."""
    token = _deadline.set(min(moment, _deadline.get()))
    try:
        yield
    finally:
        _deadline.reset(token)


def check() -> float:
    """The seconds that are left. Raises `OutOfTime` if none are."""
    if (moment := _deadline.get()) == math.inf:
        return moment
    if (left := moment - time.perf_counter()) <= 0:
        raise OutOfTime
    return left
