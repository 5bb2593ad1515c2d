"""All that we use of Snakemake's `workflow` object, which its docs do not promise to keep.

Its documented interface has no way to do these things. tests/pipeline/test_internals.py tries each
on a small Snakefile, so that a change in Snakemake fails there by name.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any


def force(workflow: Any, path: str) -> None:
    """From an input function: make this file anew, and all that depends on it."""
    workflow.dag.forcefiles.add(path)


def before_first_job(workflow: Any, function: Callable[[], None]) -> None:
    """From an input function: add to `onstart`, which Snakemake ignores in a `module`."""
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


def config_files(workflow: Any) -> list[Path]:
    return [Path(file) for file in workflow.configfiles]
