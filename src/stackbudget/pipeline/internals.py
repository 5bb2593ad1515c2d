"""All that we use of Snakemake's inner parts, which its docs do not promise to keep.

Its documented interface has no way to do these things. tests/pipeline/test_internals.py tries each
on a small Snakefile, so that a change in Snakemake fails there by name.
"""

import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

_FORCED = "forced_by_stackbudget"


def force(workflow: Any, path: str) -> None:
    """From an input function: make this file anew, and all that depends on it."""
    workflow.dag.forcefiles.add(path)
    vars(workflow).setdefault(_FORCED, set()).add(path)


def forced(workflow: Any) -> set[str]:
    """The files that `force` was called for, as opposed to those of --force."""
    return set(vars(workflow).get(_FORCED, ()))


def jobs_to_touch(workflow: Any) -> list[Any]:
    """Before the first job: those whose outputs --touch would mark as new.

    Each has `input`, `output` and `log`, as a script's `snakemake` has.
    """
    return list(workflow.dag.needrun_jobs()) if workflow.touch else []


def before_first_job(workflow: Any, function: Callable[[], None]) -> None:
    """From an input function: add to `onstart`, which Snakemake ignores in a `module`.

    Under --no-hooks the function is called too, but no hook of any Snakefile is. Snakemake gives
    that flag to the copies of itself that run a cluster's jobs as well, and they call nothing.
    """
    settings = workflow.execution_settings
    if settings and settings.no_hooks and workflow.is_main_process:
        settings.no_hooks = False
        workflow._onstart = workflow._onsuccess = workflow._onerror = lambda log: None
    own = workflow._onstart

    def both(log: object) -> None:
        function()
        own(log)

    workflow._onstart = both


def has_run(workflow: Any) -> bool:
    """Whether the jobs were to be run, even if none was due, and not just listed or drawn."""
    return workflow.executor_plugin is not None and not workflow.dryrun


def moved_path(workflow: Any, path: str) -> str:
    """While the Snakefile is read: where a `module`'s prefix puts this output."""
    return str(workflow.modifier.path_modifier.replace_prefix(path))


def uses_conda(workflow: Any) -> bool:
    """Whether `--sdm conda` was given."""
    return "CONDA" in {method.name for method in workflow.deployment_settings.deployment_method}


def allow_spaces_in_python_path() -> None:
    """Snakemake puts `sys.executable` into its jobs' shell commands with no quotes."""
    if Path(sys.executable).exists():  # or it is quoted already
        sys.executable = shlex.quote(sys.executable)


def run_snakefile(args: Any, parser: Any) -> tuple[bool, dict[str, Any]]:
    """Run Snakemake's command here. Returns whether it succeeded, and the Snakefile's variables.

    Snakemake keeps its workflow to itself, and calls no hook of it when there is nothing to do.
    """
    from snakemake import api, cli

    workflows = []

    class Keeping(api.SnakemakeApi):  # type: ignore[misc]
        def workflow(self, *positional: Any, **keywords: Any) -> Any:
            workflows.append(super().workflow(*positional, **keywords))
            return workflows[-1]

    cli.SnakemakeApi = Keeping
    try:
        succeeded = cli.args_to_api(args, parser)
    finally:
        cli.SnakemakeApi = api.SnakemakeApi
    read = [each._workflow_store for each in workflows if each._workflow_store]
    return succeeded, read[-1].globals if read else {}


def config_files(workflow: Any) -> list[Path]:
    """While the Snakefile is read: the config files so far, from the weakest to the strongest."""
    given = list(workflow.overwrite_configfiles or ())
    return [Path(file) for file in (*workflow.configfiles[len(given) :], *given)]


def config_entries(workflow: Any) -> list[str]:
    """The words after --config, as they were typed."""
    return list(workflow.config_settings.config_args or ())


def uses_storage(workflow: Any) -> bool:
    """Whether --default-storage-provider or --default-storage-prefix was given."""
    settings = workflow.storage_settings
    return bool(settings and (settings.default_storage_provider or settings.default_storage_prefix))
