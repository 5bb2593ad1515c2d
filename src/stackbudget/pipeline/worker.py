"""Doing a job's work in a process of its own, so that the job outlives an algorithm that fails.

Only another process can stop code that is stuck in a compiled loop, or go on after a crash. The
worker is forked once and kept, so what a plugin has imported or compiled serves all its instances.
It and all that it starts share a process group with a *guard*, a process which only waits for the
job to end, however that happens, and then kills the group.
"""

import errno
import math
import multiprocessing
import os
import signal
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any, Self

from stackbudget.errors import InputError
from stackbudget.search import clock

_FAULTS_OF_THE_MACHINE = errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EIO
_SECONDS_TO_END = 2
_NO_LIMIT = math.inf, ""
_to_job: Connection | None = None
"""Only a worker has this."""


class Failure(InputError):
    """An algorithm or a rival refused a game, raised, died or passed its time limit."""


@contextmanager
def attempt(subject: str) -> Iterator[None]:
    """What goes wrong in this block is a `Failure` of the subject, unless the machine is at fault.

    Outside such a block, an error is one of the config or the data.
    """
    _tell("subject", subject)
    try:
        yield
    except Exception as error:
        for cause in error, error.__cause__:
            if isinstance(cause, OSError) and cause.errno in _FAULTS_OF_THE_MACHINE:
                raise
        crash = f"{subject} failed: {type(error).__name__}: {error}"
        raise Failure(str(error) if isinstance(error, InputError) else crash) from error
    _tell("subject", None)


@contextmanager
def limited(seconds: float, message: str) -> Iterator[None]:
    """In a worker: have the job end it with this message, if the block takes longer than that.

    0 seconds is no limit.
    """
    _tell("limit", (seconds, message) if seconds else _NO_LIMIT)
    try:
        yield
    finally:
        _tell("limit", _NO_LIMIT)


@contextmanager
def _paused() -> Iterator[None]:
    """For what no limit is to count, such as compiling our own search."""
    _tell("pauses", +1)
    try:
        yield
    finally:
        _tell("pauses", -1)


def _tell(kind: str, value: object) -> None:
    if _to_job:
        _to_job.send((kind, value))


class Worker:
    """Calls `work` in another process, which is started anew after it has died."""

    def __init__(self, work: Callable[[int], Any]) -> None:
        self._work, self._is_running = work, False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if self._is_running and kind is None:  # let it close its files and pools
            with suppress(OSError):
                self._pipe.send(None)
            self._process.join(_SECONDS_TO_END)
        self._stop()

    def __call__(self, number: int) -> Any:
        if not self._is_running:
            self._start()
        self._pipe.send(number)
        subject, limit, pauses, spent = None, _NO_LIMIT, 0, 0.0
        while True:
            before, is_alive = time.monotonic(), self._process.is_alive()
            told = self._next_message()
            spent += 0 if pauses else time.monotonic() - before
            match told:
                case "returned", value:
                    return value
                case "raised", error:
                    raise error
                case "subject", value:
                    subject = value
                case "limit", value:
                    limit, spent = value, 0
                case "pauses", value:
                    pauses += value
                case None if spent > limit[0] or not is_alive:
                    self._stop()
                    who = subject or "the process that does the work"
                    cause = limit[1] if is_alive else f"{who} {_death(self._process.exitcode)}"
                    raise (Failure if subject else InputError)(cause)

    def _next_message(self) -> tuple[str, Any] | None:
        """It waits only briefly, as the worker's own children may keep the pipe open for ever."""
        try:
            return self._pipe.recv() if self._pipe.poll(0.05) else None
        except (EOFError, OSError):
            self._process.join(0.05)
            return None

    def _start(self) -> None:
        waiting, self._lifeline = os.pipe()
        if (guard := os.fork()) == 0:
            try:
                os.setpgid(0, 0)
                os.close(self._lifeline)
                os.read(waiting, 1)  # returns when no process has the other end any more
                os.killpg(0, signal.SIGKILL)
            finally:
                os._exit(1)
        os.close(waiting)
        os.setpgid(guard, guard)
        self._guard = guard
        context = multiprocessing.get_context("fork")
        self._pipe, its_end = context.Pipe()
        self._process = context.Process(target=self._serve, args=[its_end])
        self._process.start()
        self._is_running = True
        its_end.close()

    def _stop(self) -> None:
        if self._is_running:
            self._is_running = False
            self._process.kill()
            with suppress(OSError):  # a plugin may have killed the whole group itself
                os.killpg(self._guard, signal.SIGKILL)
            self._process.join()
            os.waitpid(self._guard, 0)
            os.close(self._lifeline)
            self._pipe.close()

    def _serve(self, pipe: Connection) -> None:
        global _to_job
        os.setpgid(0, self._guard)
        os.close(self._lifeline)
        self._pipe.close()
        # As in a new Python, so that a plugin may choose how its own processes start.
        multiprocessing.set_start_method(None, force=True)
        _to_job = pipe
        os.register_at_fork(after_in_child=_forget_job)
        clock.pause_too(_paused)
        while (number := pipe.recv()) is not None:
            try:
                _tell("returned", self._work(number))
            except Exception as error:
                print(traceback.format_exc(), end="")  # to the log
                is_whole = isinstance(error, InputError)
                message = str(error) if is_whole else f"{type(error).__name__}: {error}"
                _tell("raised", (Failure if isinstance(error, Failure) else InputError)(message))


def _forget_job() -> None:
    global _to_job
    _to_job = None


def _death(status: int | None) -> str:
    if status and status < 0:
        return f"died by signal {-status} ({signal.strsignal(-status)})"
    return f"ended its process with status {status}"
