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

SNAKEMAKE_PID = "STACKBUDGET_SNAKEMAKE_PID"


@contextmanager
def job(snakemake: Any) -> Iterator[None]:
    """Send standard output to the job's log, and standard error to the log and the screen.

    A failure is one line on the screen, a traceback in the log, and exit status 1.
    """
    gc.freeze()  # or the exit spends longer collecting the libraries than a small job works
    if SNAKEMAKE_PID in os.environ:
        threading.Thread(
            target=_end_with, args=[int(os.environ[SNAKEMAKE_PID])], daemon=True
        ).start()
    show_warnings_plainly()
    try:
        with Path(snakemake.log[0]).open("w", buffering=1, encoding="utf-8") as log:
            try:
                with redirect_stdout(log), redirect_stderr(cast(TextIO, _Tee(sys.stderr, log))):
                    _check_unchanged(snakemake.params.get("checksums", {}))
                    yield
            except Exception:
                with suppress(OSError):
                    traceback.print_exc(file=log)
                raise
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        # One write, or the messages of two jobs that fail together can share a line.
        sys.stderr.write(f"Error in {snakemake.rule}: {cause} (log: {snakemake.log[0]})\n")
        sys.exit(1)


@contextmanager
def quick_imports() -> Iterator[None]:
    """Load the libraries quickly, as that is most of a short job."""
    gc.disable()  # or it goes over them many times
    try:
        _defer_numpy_extras()
        yield
    finally:
        gc.freeze()
        gc.enable()


def _defer_numpy_extras() -> None:
    """Load these on first use. SciPy names every part of NumPy, which doubles its import time."""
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


def _end_with(pid: int) -> None:
    """End the job if Snakemake is killed, or it could later overwrite the next run's results."""
    with suppress(OSError):
        while True:
            os.kill(pid, 0)
            time.sleep(0.1)
    os._exit(1)


class _Tee:
    def __init__(self, screen: TextIO, log: TextIO) -> None:
        self.screen, self.log = screen, log

    def write(self, text: str) -> int:
        if "\x1b" not in text:  # the frames of a progress bar
            self.log.write(text)
        return self.screen.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.screen, name)
