"""Snakemake in a new process that has its libraries loaded, which takes most of a short run.

Nothing here may import stackbudget: each run loads that from its own checkout.
"""

import gc
import multiprocessing
import os
import resource
import signal
import sys
from contextlib import suppress

SERVER = multiprocessing.get_context("forkserver")
SERVER.set_forkserver_preload(["snakemake.cli", "snakemake.report.html_reporter", "smart_open"])


class Snakemake:
    """A run in a process group of its own, all of which is killed when its `with` block ends."""

    def __init__(self, arguments, folder, limits):
        ours, its = SERVER.Pipe(duplex=False)
        self.process = SERVER.Process(
            target=_main, args=(arguments, folder, dict(os.environ), limits, its)
        )
        with ours, its:
            self.process.start()
            self.screen = os.fdopen(os.dup(ours.fileno()))
        self.pid = self.process.pid

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.process.kill()
        with suppress(ProcessLookupError):
            os.killpg(self.pid, signal.SIGKILL)
        self.wait()
        self.screen.close()

    def wait(self, seconds=60):
        """The exit status."""
        self.process.join(seconds)
        assert not self.process.is_alive(), "gave up waiting"
        return self.process.exitcode


def _main(arguments, folder, environment, limits, screen):
    from snakemake.cli import main

    gc.freeze()  # or the collector would copy the server's memory by going over it
    os.setsid()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs ignore it
    with screen:
        os.dup2(screen.fileno(), sys.stdout.fileno())
        os.dup2(screen.fileno(), sys.stderr.fileno())
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for limit, value in limits:
        resource.setrlimit(limit, (value, value))
        # Past a limit on file sizes, Python can cache half a module (CPython issue 126606).
        os.environ["PYTHONDONTWRITEBYTECODE"], sys.dont_write_bytecode = "1", True
    assert "stackbudget" not in sys.modules
    sys.argv = ["snakemake", *arguments]
    main()
