"""The functions that the rules take their inputs, parameters and resources from."""

import os
import sys
from collections.abc import Callable, Mapping
from functools import cache, cached_property, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from snakemake.common.configfile import load_configfile
from snakemake.io import ancient
from snakemake.utils import update_config

from stackbudget.errors import InputError, show_warnings_plainly, warn
from stackbudget.experiment.config import Config, load_config
from stackbudget.experiment.config_files import for_snakemake, warn_of_likely_mistakes
from stackbudget.pipeline import exports, failures, flags, internals, resources, software, stamps
from stackbudget.pipeline.digests import code_digest, digest
from stackbudget.pipeline.ending import Ending
from stackbudget.pipeline.job import LOG_ONLY, SNAKEMAKE_PID
from stackbudget.pipeline.lock import claim
from stackbudget.pipeline.schedule import Schedule
from stackbudget.pipeline.tasks import Task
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
    """A config and its schedule, for the Snakefile in `root`."""

    @or_exit
    def __init__(self, workflow: Any, config: Mapping[str, Any], root: Path) -> None:
        show_warnings_plainly()
        flags.refuse_storage(workflow)
        for file in dict.fromkeys(map(Path.resolve, internals.config_files(workflow))):
            warn_of_likely_mistakes(file)
        # Snakemake skips `configfile:` in a module that is given a config.
        values = load_configfile(for_snakemake(root / "config.yaml"))
        update_config(values, flags.config_as_typed(workflow, config))
        self.config = load_config(values)
        in_conda = internals.uses_conda(workflow)
        self._versions = software.conda_versions(root) if in_conda else software.versions()
        self.schedule = Schedule(self.config, root, self._versions)
        if internals.moved_path(workflow, work := f"{self.schedule.work}/") != work:
            raise InputError(
                "this workflow takes no prefix or replace_prefix as a module, as it names its own "
                "files. Set results_dir in the module's config instead."
            )
        for sentence in self.config.idle_keys():
            warn(f"config: {sentence}")
        self._workflow, self._root = workflow, root
        self._retried: dict[str, str] = {}
        self._ending = Ending(self.schedule)
        self.summary = self._ending.summary
        self._schedules: list[Callable[[], list[Schedule]]] = [lambda: [self.schedule]]
        self._lock_at_start = cache(lambda: internals.before_first_job(workflow, self._start))
        internals.allow_spaces_in_python_path()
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

    # For the rules whose outputs are work files.

    @or_exit
    def _find(self, wildcards: Any) -> tuple[str, Task]:
        """A job's work file and task. The digest alone tells them."""
        self._lock_at_start()
        for schedules in self._schedules:
            for schedule in schedules():
                if path := schedule.by_digest.get(wildcards.digest):
                    return path, schedule.tasks[path]
        raise InputError(
            f"the present config, data and code have no work file of {wildcards.dataset!r} with "
            f"the digest {wildcards.digest}. If one of them changed after the run began, run the "
            "same command again."
        )

    def planned(self, rule: str) -> Callable[[Any], Any]:
        """An input function for the files that a job needs from `rule`.

        The job's digest holds theirs, so their age does not matter. That of a run file does, as
        `retry` makes it anew under the same name.
        """
        flagged = ancient if rule != "solve" else lambda files: files
        return lambda wildcards: flagged(self._find(wildcards)[1].inputs.get(rule, []))

    def params(self, wildcards: Any, output: Any) -> dict[str, Any]:
        # Snakemake neither stores nor compares a param whose function asks for `output`.
        return self._find(wildcards)[1].told

    def checksums(self, wildcards: Any, output: Any) -> dict[str, str]:
        return self._find(wildcards)[1].checksums

    def memory(self, wildcards: Any, input: Any, attempt: int) -> int:
        # Asking for `input` makes Snakemake wait until the graph, whose size counts, is there.
        return resources.memory_mb(self._find(wildcards)[1], attempt)

    def minutes(self, wildcards: Any, input: Any, attempt: int) -> int:
        return resources.minutes(self._find(wildcards)[1], attempt)

    def renew_download(self, wildcards: Any) -> list[str]:
        """An input function that has a download done again though its `.done` file exists.

        A failed graph job leaves that file behind, and the data may have been deleted since.
        """
        if Path(path := self._find(wildcards)[0]).exists():
            internals.force(self._workflow, path)
        return []

    def renew_export(self, wildcards: Any) -> list[str]:
        """An input function that has an export done unless its games are all as it left them."""
        receipt, task = self._find(wildcards)
        if not exports.is_intact(receipt, task.params["folder"]):
            internals.force(self._workflow, receipt)
        return []

    def renew_failed(self, wildcards: Any) -> list[str]:
        """An input function that has the jobs with blanks done again, for their failed runs."""
        marks = self.schedule.marks
        self._retried = {file: mark for file, mark in marks.items() if Path(mark).exists()}
        for file in self._retried:
            internals.force(self._workflow, file)
        return []

    # For the rule `game`, whose path need not be in the schedule.

    def graph_of_game(self, wildcards: Any) -> Any:
        """An input function. It also has the game written again, unless it is the present one."""
        task = self.params_of_game(wildcards, None)
        if not exports.is_intact(task["receipt"], task["file"].parent):
            internals.force(self._workflow, str(task["file"]))
        return ancient(self.schedule.graphs[wildcards.dataset])

    @or_exit
    def params_of_game(self, wildcards: Any, output: Any) -> dict[str, Any]:
        recaptures = {recapture.name: recapture for recapture in self.config.recapture}
        for key, known in ("dataset", self.schedule.graphs), ("recapture", recaptures):
            if wildcards[key] not in known:
                raise InputError(
                    f"the run has no {key} {wildcards[key]!r}; it has {', '.join(known)}"
                )
        budget = plain(float(wildcards.leader_budget))
        sampler = self.config.sampler(wildcards.dataset, recaptures[wildcards.recapture], budget)
        name = "games/{dataset}/{recapture}/kL{leader_budget}/{instance}.csv".format(**wildcards)
        self._ending.asked_for_games = True
        return self.schedule.task_of_game(sampler, name) | {"file": self.config.results_dir / name}

    # For the outputs with fixed names.

    def stamp(self, name: str, *values: object) -> str:
        """An input for outputs with fixed names: it is made anew whenever `values` change.

        Give each set of such outputs its own `name`, and pass all that they depend on, such as
        work files' paths and the config. The scripts, the rules, the report's code and the
        libraries count too. Unlike a param, this still holds after `.snakemake` is deleted.
        """
        return self._stamp_path(name, digest(values, self._report_software))

    def _stamp_path(self, name: str, key: str) -> str:
        return f"{self.schedule.work}/stamps/{name}/{key}.stamp"

    @cached_property
    def _report_software(self) -> str:
        code = software.PACKAGE / "report", self._root / "scripts", self._root / "workflow/rules"
        return digest(code_digest(*code), self._versions)

    def renew_stamp(self, wildcards: Any) -> list[str]:
        """An input function that has a missing stamp made, and what an earlier one left behind.

        Left to itself, Snakemake would not make a missing input of an output that exists.
        """
        self._lock_at_start()
        path = self._stamp_path(wildcards.name, wildcards.digest)
        self._ending.stamps[wildcards.name] = Path(path)
        if not Path(path).exists():
            internals.force(self._workflow, path)
        for output in stamps.outdated(Path(path)):
            internals.force(self._workflow, output)
        return []

    # The start and the end of a run.

    def _start(self) -> None:
        or_exit(claim)(self.config.results_dir)
        or_exit(flags.refuse_harmful_touch)(self._workflow, self.schedule.work)
        for file, mark in self._retried.items():
            or_exit(failures.keep_for_retry)(file, mark)
        if LOG_ONLY not in os.environ:  # the short screen has these once, at its end
            self._ending.show_notices("stand-in", "skip")

    def finish(self) -> None:
        """For `onsuccess`. Under its progress bar, `stackbudget run` shows the results later."""
        if LOG_ONLY not in os.environ:
            self.show_results()

    def show_results(self) -> None:
        if internals.has_run(self._workflow):
            self._ending.show()
