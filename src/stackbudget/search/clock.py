"""The two clocks of a search: seconds for time limits, and work for all other limits.

Work is counted and not timed, so every machine agrees on it. A unit is roughly a nanosecond.
"""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)
_uncounted_seconds = ContextVar("uncounted_seconds", default=0.0)
_work = ContextVar("work", default=0)
_pause: ContextVar[Callable[[], AbstractContextManager[None]]]
_pause = ContextVar("pause", default=nullcontext)


class OutOfTime(Exception):
    """The deadline has passed."""


def now() -> float:
    """Seconds since some moment, without those of `uncounted` blocks."""
    return time.perf_counter() - _uncounted_seconds.get()


@contextmanager
def uncounted() -> Iterator[None]:
    """Stop `now` for a block, so that its time counts towards no limit. Blocks may nest."""
    stopped_at = now()
    try:
        with _pause.get()():
            yield
    finally:
        _uncounted_seconds.set(time.perf_counter() - stopped_at)


def pause_too(pause: Callable[[], AbstractContextManager[None]]) -> None:
    """Run each `uncounted` block inside `pause()`, to stop a clock that another process keeps."""
    _pause.set(pause)


@contextmanager
def until(moment: float) -> Iterator[None]:
    """Searches in the block end when `now` reaches this moment, or an outer block's deadline."""
    token = _deadline.set(min(moment, _deadline.get()))
    try:
        yield
    finally:
        _deadline.reset(token)


def check() -> float:
    """The seconds that are left. Raises `OutOfTime` if none are."""
    if (moment := _deadline.get()) == math.inf:
        return moment
    if (left := moment - now()) <= 0:
        raise OutOfTime
    return left


@contextmanager
def ctrl_c_deferred() -> Iterator[None]:
    """Hold a first Ctrl-C back until the block has ended. A second one comes at once."""
    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(
        signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, signal.default_int_handler)
    )
    try:
        yield
    finally:
        handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    if handler is signal.default_int_handler:  # only a Ctrl-C can have put it back
        raise KeyboardInterrupt


def spend(work: float) -> None:
    """Count some work."""
    _work.set(_work.get() + int(work))


def spent() -> int:
    """All the work that this thread has counted."""
    return _work.get()
