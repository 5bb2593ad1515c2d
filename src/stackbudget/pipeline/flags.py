"""Snakemake's flags that would make a study wrong, or that it cannot work with."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stackbudget.errors import InputError
from stackbudget.experiment.option_values import with_typed_options
from stackbudget.pipeline import internals, stamps

NO_STORAGE = (
    "a study takes no --default-storage-provider or --default-storage-prefix, as its jobs share "
    "their files through results_dir. Put that on a file system which all jobs can see, and copy "
    "it to the storage afterwards."
)


def config_as_typed(workflow: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """The merged config, in which --config gives an option the value that a file would."""
    files, entries = internals.config_files(workflow), internals.config_entries(workflow)
    return with_typed_options(values, files, entries)


def refuse_storage(workflow: Any) -> None:
    if internals.uses_storage(workflow):
        raise InputError(NO_STORAGE)


def refuse_harmful_touch(workflow: Any, work: Path) -> None:
    """Before the first job: let --touch mark only what the present config, data and code made."""
    due = internals.forced(workflow)
    for job in internals.jobs_to_touch(workflow):
        # A job of a workflow that has ours as a module may call an input `stamp` too.
        has_stamp = Path(str(job.input.get("stamp", ""))).is_relative_to(work / "stamps")
        is_outdated = has_stamp and not stamps.has_run_on_its_inputs(job)
        for output in map(str, job.output):
            if (is_outdated or output in due) and Path(output).exists():
                raise InputError(
                    f"--touch would mark {output} as up to date, but nothing shows that the "
                    "present config, data and code made it. Run without --touch: that does only "
                    "the work which is due."
                )
