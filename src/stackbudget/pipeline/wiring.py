"""The functions that the rules take their inputs, parameters and resources from."""

import os
import shlex
import sys
from collections.abc import Callable, Mapping
from functools import cache, cached_property, wraps
from pathlib import Path
from typing import Any, ClassVar, ParamSpec, Self, TypeVar

from snakemake.common.configfile import load_configfile
from snakemake.io import ancient, unpack
from snakemake.utils import update_config

from stackbudget.errors import InputError, show_warnings_plainly
from stackbudget.experiment.config import Config, load_config
from stackbudget.experiment.config_files import for_snakemake, warn_of_likely_mistakes
from stackbudget.experiment.sampling import Sampler
from stackbudget.pipeline import internals, resources, software
from stackbudget.pipeline.digests import code_digest, digest
from stackbudget.pipeline.job import LOG_ONLY, SNAKEMAKE_PID
from stackbudget.pipeline.lock import claim
from stackbudget.pipeline.schedule import Schedule, Task
from stackbudget.plans.terms import plain

P = ParamSpec("P")
T = TypeVar("T")


def or_exit(function: Callable[P, T]) -> Callable[P, T]:
    """Make bad input end the run with one message and status 2, and no traceback."""

    @wraps(function)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            return function(*args, **kwargs)
        except (InputError, OSError) as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2)

    return guarded


class Wiring:
    """A config and its schedule, for the Snakefile in `root`. `pattern` is a rule's output."""

    latest: ClassVar[Self | None] = None
    """How `stackbudget run`, which runs Snakemake in its own process, finds the results."""
    caller_shows_results: ClassVar[bool] = False
    """Set by `stackbudget run`, which shows the results itself once its progress bar is gone."""

    @or_exit
    def __init__(self, workflow: Any, config: Mapping[str, Any], root: Path) -> None:
        show_warnings_plainly()
        for file in dict.fromkeys(map(Path.resolve, internals.config_files(workflow))):
            warn_of_likely_mistakes(file)
        # Snakemake skips `configfile:` in a module that is given a config.
        values = load_configfile(for_snakemake(root / "config.yaml"))
        update_config(values, config)
        self.config = load_config(values)
        in_conda = internals.uses_conda(workflow)
        self._versions = software.conda_versions(root) if in_conda else software.versions()
        self.schedule = Schedule(self.config, root, self._versions)
        if internals.moved_path(workflow, work := f"{self.schedule.work}/") != work:
            raise InputError(
                "this workflow takes no prefix or replace_prefix as a module, as it names its own "
                "files. Set results_dir in the module's config instead."
            )
        self.summary = f"{work}summary.txt"
        """The file in which the rule `tables` leaves what the run ends with on the screen."""
        self._workflow, self._root = workflow, root
        self._schedules: list[Callable[[], list[Schedule]]] = [lambda: [self.schedule]]
        self._stamps: dict[str, Path] = {}
        self._lock_at_start = cache(lambda: internals.before_first_job(workflow, self._start))
        type(self).latest = self
        if Path(sys.executable).exists():  # Snakemake puts it into shell commands unquoted
            sys.executable = shlex.quote(sys.executable)
        os.environ[SNAKEMAKE_PID] = str(os.getpid())
        software.prepare_jobs(self._versions)

    def add_configs(self, configs: Callable[[], list[Config]]) -> Callable[[], list[Schedule]]:
        """Let the rules make the work files of other configs with the same `results_dir`.

        The function returned gives their schedules. Call it from an input function, so that a run
        which does not need them never works them out.
        """

        @cache
        @or_exit
        def schedules() -> list[Schedule]:
            return [Schedule(config, self._root, self._versions) for config in configs()]

        self._schedules.append(schedules)
        return schedules

    @or_exit
    def _task(self, path: str) -> Task:
        self._lock_at_start()
        for schedules in self._schedules:
            for schedule in schedules():
                if path in schedule.tasks:
                    return schedule.tasks[path]
        raise InputError(
            f"{path} is no work file of the present config, data and code. "
            "If one of them changed after the run began, run the same command again."
        )

    def inputs(self, pattern: str) -> Any:
        """The inputs of a work file. Its name holds theirs, so their age does not matter."""

        def inputs(wildcards: Any) -> dict[str, Any]:
            task = self._task(pattern.format(**wildcards))
            return {name: ancient(files) for name, files in task.inputs.items()}

        return unpack(inputs)

    def params(self, wildcards: Any, output: Any) -> dict[str, Any]:
        # Snakemake neither stores nor compares a param that is made from `output`.
        return self._task(output[0]).params

    def checksums(self, wildcards: Any, output: Any) -> dict[str, str]:
        return self._task(output[0]).checksums

    def memory(self, pattern: str) -> Callable[..., int]:
        return self._resource(pattern, resources.memory_mb)

    def minutes(self, pattern: str) -> Callable[..., int]:
        return self._resource(pattern, resources.minutes)

    def _resource(self, pattern: str, need: Callable[[Task, int], int]) -> Callable[..., int]:
        # Asking for `input` makes Snakemake wait until the graph, whose size counts, is there.
        return lambda wildcards, input, attempt: need(
            self._task(pattern.format(**wildcards)), attempt
        )

    @or_exit
    def sampler(self, wildcards: Any) -> Sampler:
        """The sampler that the path of an exported game names."""
        recaptures = {recapture.name: recapture for recapture in self.config.recapture}
        for key, known in ("dataset", self.schedule.graphs), ("recapture", recaptures):
            if wildcards[key] not in known:
                raise InputError(
                    f"the run has no {key} {wildcards[key]!r}; it has {', '.join(known)}"
                )
        budget = plain(float(wildcards.budget))
        return self.schedule.sampler(wildcards.dataset, recaptures[wildcards.recapture], budget)

    def stamp(self, name: str, *values: object) -> str:
        """An input for outputs with fixed names: it is made anew whenever `values` change.

        Give each set of such outputs its own `name`, and pass all that they depend on, such as
        work files' paths and the config. The scripts, the rules, the report's code and the
        libraries count too. Unlike a param, this still holds after `.snakemake` is deleted.
        """
        return f"{self.schedule.work}/stamps/{name}/{digest(values, self._report_software)}.stamp"

    @cached_property
    def _report_software(self) -> str:
        code = software.PACKAGE / "report", self._root / "scripts", self._root / "workflow/rules"
        return digest(code_digest(*code), self._versions)

    def renew_stamp(self, pattern: str) -> Callable[[Any], list[str]]:
        """An input function that has a missing stamp made.

        Left to itself, Snakemake would not make a missing input of an output that exists.
        """

        def no_inputs(wildcards: Any) -> list[str]:
            self._lock_at_start()
            path = pattern.format(**wildcards)
            self._stamps[wildcards.name] = Path(path)
            if not Path(path).exists():
                internals.force(self._workflow, path)
            return []

        return no_inputs

    def renew_download(self, pattern: str) -> Callable[[Any], list[str]]:
        """An input function that has a download done again though its `.done` file exists.

        A failed graph job leaves that file behind, and the data may have been deleted since.
        """

        def no_inputs(wildcards: Any) -> list[str]:
            if Path(path := pattern.format(**wildcards)).exists():
                internals.force(self._workflow, path)
            return []

        return no_inputs

    def _start(self) -> None:
        or_exit(claim)(self.config.results_dir)
        if LOG_ONLY not in os.environ:  # the short screen has these once, at its end
            self._show_notices("stand-in", "skip")

    def _show_notices(self, *states: str) -> None:
        for notice in self.schedule.notices(states):
            print(notice, file=sys.stderr)

    def finish(self) -> None:
        if not self.caller_shows_results:
            self.show_results()

    def show_results(self) -> None:
        """Print the summary and where the results are, leaving out what another config made."""
        if not internals.has_run(self._workflow):
            return
        results = self.config.results_dir
        if self._is_current("report", summary := Path(self.summary)):
            print(summary.read_text(encoding="utf-8"), end="", flush=True)
            self._show_notices("skip")
        elif self._stamps:
            self._show_notices("stand-in", "skip")
        if self._is_current("report", page := results / "report.html"):
            print(f"The results are in {results}; start with {page}")
        elif self._stamps.keys() - {"audit"}:
            print(f"The results are in {results}")
        if self._is_current("audit", results / "audit/report.html"):
            print(f"The audit is in {results}/audit")

    def _is_current(self, name: str, file: Path) -> bool:
        try:
            return file.stat().st_mtime >= self._stamps[name].stat().st_mtime
        except (KeyError, FileNotFoundError):
            return False
