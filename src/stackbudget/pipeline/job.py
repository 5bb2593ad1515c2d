"""What every script of the workflow runs inside: `with job(snakemake): ...`."""

import gc
import hashlib
import importlib
import os
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from importlib.util import LazyLoader, find_spec, module_from_spec
from pathlib import Path
from typing import Any, TextIO, cast

from stackbudget.errors import InputError, show_warnings_plainly
from stackbudget.experiment import user_code
from stackbudget.pipeline import software, stamps

SNAKEMAKE_PID = "STACKBUDGET_SNAKEMAKE_PID"
LOG_ONLY = "STACKBUDGET_LOG_ONLY"
"""Set while the progress bar has the screen. A job's messages are then shown from its log."""
MESSAGE = "> "
"""In a job's log, this starts each line that is meant for the user."""


@contextmanager
def job(snakemake: Any) -> Iterator[None]:
    """Send standard output to the job's log, and standard error to the log and the user.

    A failure is one message for the user, a traceback in the log, and exit status 1.
    """
    if SNAKEMAKE_PID in os.environ:
        pid = int(os.environ[SNAKEMAKE_PID])
        threading.Thread(target=_exit_when_gone, args=[pid], daemon=True).start()
    show_warnings_plainly()
    try:
        with Path(snakemake.log[0]).open("w", buffering=1, encoding="utf-8") as log:
            messages = _Messages(log, None if LOG_ONLY in os.environ else sys.stderr)
            try:
                with redirect_stdout(log), redirect_stderr(cast(TextIO, messages)):
                    software.check_as_planned()
                    _check_unchanged(snakemake.params.get("checksums", {}))
                    if listing := snakemake.params.get("task", {}).get("listing"):
                        _hide_our_scripts()
                        user_code.follow(Path(listing), Path.cwd())
                    with stamps.noting(snakemake):
                        yield
            except Exception as error:
                traceback.print_exc(file=log)
                messages.write(failure(snakemake.rule, error, snakemake.log[0]) + "\n")
                sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:  # the log itself cannot be written
        sys.exit(failure(snakemake.rule, error, snakemake.log[0]))


def failure(rule: str, cause: Exception | str, log: str) -> str:
    """The message for a failed job."""
    if not isinstance(cause, InputError | str):
        cause = f"{type(cause).__name__}: {cause}"
    return f"Error in {rule}: {cause} (log: {log})"


@contextmanager
def quick_imports() -> Iterator[None]:
    """Speed up the imports inside, which are most of a short job.

    The garbage collector is kept off them, and the unused parts of NumPy are put off.
    """
    gc.disable()
    try:
        _defer_unused_numpy()
        yield
    finally:
        gc.freeze()
        gc.enable()


def _defer_unused_numpy() -> None:
    """SciPy imports every part of NumPy. Load these three only if something then uses them."""
    numpy = importlib.import_module("numpy")
    for part in ("f2py", "testing", "ma"):
        name = f"numpy.{part}"
        if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, part, module)


def _check_unchanged(checksums: dict[str, str]) -> None:
    """Refuse to go on with files other than those that gave the job's output its name."""
    for file, checksum in checksums.items():
        if hashlib.sha256(Path(file).read_bytes()).hexdigest() != checksum:
            raise InputError(f"{file} changed after the run began. Run the same command again.")


def _hide_our_scripts() -> None:
    """Snakemake ends `sys.path` with our scripts' folder, which would hide a user's graph.py."""
    while Path(sys.path[-1]).name == "scripts":
        sys.path.pop()


def _exit_when_gone(pid: int) -> None:
    """End the job if Snakemake is killed, or it could later overwrite the next run's results."""
    with suppress(OSError):
        while True:
            os.kill(pid, 0)
            time.sleep(0.1)
    os._exit(1)


class _Messages:
    """A job's standard error: marked lines in its log, and a copy on the screen if it has one."""

    def __init__(self, log: TextIO, screen: TextIO | None) -> None:
        self._log, self._screen, self._in_line = log, screen, False

    def write(self, text: str) -> int:
        if "\x1b" not in text:  # leave out the frames of a download's progress bar
            for line in text.splitlines(keepends=True):
                self._log.write(line if self._in_line else MESSAGE + line)
                self._in_line = not line.endswith("\n")
        return self._screen.write(text) if self._screen else len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._screen or self._log, name)
