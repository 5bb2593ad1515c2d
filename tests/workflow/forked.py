"""Snakemake and its jobs in processes that have their libraries loaded, as loading them takes
most of a short run.

Nothing here may import stackbudget: each run and each job loads that from its own checkout.
"""

import gc
import multiprocessing
import os
import resource
import runpy
import signal
import subprocess
import sys
import traceback
from contextlib import contextmanager, nullcontext, suppress
from multiprocessing.connection import Client, Listener

SERVER = multiprocessing.get_context("forkserver")
SERVER.set_forkserver_preload(
    [
        *("snakemake.cli", "snakemake.report.html_reporter", "nbformat", "smart_open"),
        *("highspy", "matplotlib.figure", "numba", "pandas", "scipy.sparse", "scipy.special"),
    ]
)


class Snakemake:
    """A run in a process group of its own, all of which is killed when its `with` block ends.

    With `fresh_jobs`, each job starts a new Python, as a user's does.
    """

    def __init__(self, arguments, folder, limits, fresh_jobs):
        ours, its = SERVER.Pipe(duplex=False)
        self.process = SERVER.Process(
            target=_main, args=(arguments, folder, dict(os.environ), limits, fresh_jobs, its)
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


def _main(arguments, folder, environment, limits, fresh_jobs, screen):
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
    with nullcontext() if fresh_jobs else _forking_jobs():
        main()


@contextmanager
def _forking_jobs():
    """Have each script run in a fork of this process as it is now, before it has any threads."""
    from snakemake.script import PythonScript

    def execute_script(self, script, edit=False):
        with Client(requests.address) as job:
            job.send((script, dict(os.environ)))
            if status := job.recv():
                raise subprocess.CalledProcessError(status, script)

    with Listener(backlog=8) as requests:
        if (server := os.fork()) == 0:
            _serve(requests)
        PythonScript.execute_script = execute_script
        try:
            yield
        finally:
            os.kill(server, signal.SIGKILL)
            os.waitpid(server, 0)


def _serve(requests):
    try:
        while True:
            with requests.accept() as request:
                if os.fork() == 0:
                    request.send(_run_script(*request.recv()))
                    break
    finally:
        os._exit(0)


def _run_script(script, environment):
    """The script's exit status."""
    os.environ.update(environment)
    sys.path[:0] = environment["PYTHONPATH"].split(os.pathsep)
    try:
        runpy.run_path(script, run_name="__main__")
    except SystemExit as stop:
        return stop.code
    except Exception:
        traceback.print_exc()
        return 1
    return 0
