"""What `stackbudget run` shows in place of Snakemake's log, which still goes to its file."""

import logging
import os
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

LOGGER = "stackbudget"
MAX_WARNINGS = 10

# While jobs run, Snakemake's plain information is shown only if it starts like this.
_NEWS = "Nothing to be done", "Terminating", "Trying to restart", "Creating conda", "Waiting at"
_NO_NEWS = re.compile(
    r"\AConfig file .* is extended|\ABuilding DAG|\AAssuming unrestricted"
    # Our jobs give these statuses once they have said why.
    r"|returned non-zero exit status (1|130)\."
    r"|Exiting because a job execution failed|At least one job did not complete"
)


class Screen:
    """A bar on a terminal, and elsewhere a line for each quarter of the jobs.

    All that is written to standard error meanwhile, by the jobs too, is shown above the bar.
    """

    def __init__(self) -> None:
        self._running: dict[int, str] = {}
        self._failed: dict[str, str] = {}
        self._said: set[str] = set()
        self._warnings = self._quarter = 0
        self._started = False
        self._full_log = ""

    @contextmanager
    def showing(self) -> Iterator[Self]:
        """Inside, `--logger stackbudget` sends Snakemake's log here."""
        self._register()
        sys.stderr.flush()
        with os.fdopen(os.dup(2), "w", encoding=sys.stderr.encoding, errors="replace") as stderr:
            self._console = Console(file=stderr, soft_wrap=True)
            columns = "Jobs", BarColumn(30), MofNCompleteColumn(), TimeElapsedColumn()
            self._bar = Progress(
                *columns,
                "{task.description}",
                console=self._console,
                refresh_per_second=2,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            read, write = os.pipe()
            relay = threading.Thread(target=self._relay, args=[read], daemon=True)
            relay.start()
            os.dup2(write, 2)
            os.close(write)
            try:
                yield self
            finally:
                sys.stderr.flush()
                os.dup2(stderr.fileno(), 2)
                relay.join(5)  # a process that a job left behind may hold the pipe open
                if self._bar.live.is_started:
                    self._bar.stop()

    def explain_failure(self) -> None:
        """Speak for each job that could not, as on a cluster, and say where the whole log is."""
        stopped = any(line.startswith("Terminating") for line in self._said)  # by Ctrl-C
        for log, rule in self._failed.items():
            if not stopped and not any(f"(log: {log})" in line for line in self._said):
                cause = "the job gave no cause"
                with suppress(OSError, IndexError):
                    last = Path(log).read_text("utf-8", "replace").splitlines()[-1]
                    cause = f"its last words were: {last}"
                print(f"Error in {rule}: {cause} (log: {log})", file=sys.stderr)
        if self._full_log:
            print(
                "The run did not finish. Finished jobs are kept, and the same command goes on "
                "from there.\n"
                f"Snakemake's log is {self._full_log}; --full-log shows it as it runs.",
                file=sys.stderr,
            )

    def _register(self) -> None:
        class LogHandler(LogHandlerBase):
            writes_to_stream = has_filter = has_formatter = True
            writes_to_file = needs_rulegraph = False
            emit = staticmethod(self._handle)

        plugin = ModuleType(LOGGER)
        vars(plugin)["LogHandler"] = LogHandler
        LoggerPluginRegistry().register_plugin(LOGGER, plugin)

    def _handle(self, record: Any) -> None:
        match getattr(record, "event", None):
            case LogEvent.WORKFLOW_STARTED:
                self._started = True
            case LogEvent.RUN_INFO:
                self._bar.add_task("", total=record.stats["total"])
                if self._console.is_interactive:
                    self._bar.start()
            case LogEvent.JOB_INFO:
                self._running[record.jobid] = record.rule_name
                self._update()
            case LogEvent.JOB_FINISHED:
                self._running.pop(record.job_id, None)
            case LogEvent.JOB_ERROR:
                self._running.pop(record.jobid, None)
                self._failed.update(dict.fromkeys(record.log[:1], record.rule_name))
                if record.rule_msg:  # the cluster's word, such as that the job ran out of time
                    self._say(f"A job of {record.rule_name} failed: {record.rule_msg}")
            case LogEvent.PROGRESS:
                self._update(completed=record.done, total=record.total)
                quarter = 4 * record.done // record.total
                if quarter > self._quarter and not self._console.is_interactive:
                    self._quarter = quarter
                    self._say(f"{record.done} of {record.total} jobs done")
            case _:
                text = record.getMessage()
                if text.startswith("Complete log(s): "):
                    self._full_log = os.path.relpath(text.partition(": ")[2])
                elif not _NO_NEWS.search(text) and (
                    record.levelno > logging.INFO or not self._started or text.startswith(_NEWS)
                ):
                    self._say(text)

    def _update(self, **counts: Any) -> None:
        rules = ", ".join(sorted(set(self._running.values())))
        for task in self._bar.task_ids:
            self._bar.update(task, description=rules, **counts)

    def _relay(self, pipe: int) -> None:
        with os.fdopen(pipe, encoding=sys.stderr.encoding, errors="replace") as lines:
            for line in lines:
                if line.startswith("Warning: "):
                    if line.rstrip("\n") in self._said:
                        continue
                    self._warnings += 1
                    if self._warnings > MAX_WARNINGS:
                        line = "Warning: there are more warnings, in the logs of the jobs."
                        if line in self._said:
                            continue
                self._say(line.rstrip("\n"))

    def _say(self, text: str) -> None:
        self._said.add(text)
        with suppress(OSError):  # or a closed terminal would leave the jobs waiting on the pipe
            self._console.print(text, markup=False, highlight=False, emoji=False)
