"""What each output with a fixed name was made from.

Snakemake makes such an output again if its stamp or another input is the newer file. But `--touch`,
or a copy of the folder, changes the files' times. So each job also leaves a note beside its stamp,
which does not depend on any time.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from stackbudget.files import read_json, write_json


@contextmanager
def noting(job: Any) -> Iterator[None]:
    """Around the work of a job. One that is cut short leaves a note which fits no stamp."""
    if not (stamp := job.input.get("stamp")):
        yield
        return
    outputs = [str(Path(output).relative_to(_results_dir(stamp))) for output in job.output]
    write_json(_note_of(job), {"outputs": outputs, "stamp": None, "inputs": None})
    yield
    write_json(_note_of(job), {"outputs": outputs, "stamp": Path(stamp).name, "inputs": _sum(job)})


def has_run_on_its_inputs(job: Any) -> bool:
    """Whether a job that has a stamp last ran on just the inputs that it has now."""
    try:
        return bool(read_json(_note_of(job))["inputs"] == _sum(job))
    except FileNotFoundError:
        return False


def outdated(stamp: Path) -> Iterator[str]:
    """The outputs that were made under another stamp of the same name, or were never finished."""
    for note in map(read_json, stamp.parent.glob("*.made")):
        if note["stamp"] != stamp.name:
            yield from (str(_results_dir(stamp) / output) for output in note["outputs"])


def _results_dir(stamp: Path | str) -> Path:
    return Path(stamp).parents[3]  # of work/stamps/NAME/DIGEST.stamp


def _note_of(job: Any) -> Path:
    # A rule has another name in a `module`, but its log has not.
    return Path(job.input.stamp).with_name(f"{Path(job.log[0]).stem}.made")


def _sum(job: Any) -> str:
    total = hashlib.sha256()
    for path in sorted(map(Path, job.input)):
        with path.open("rb") as file:
            total.update(path.name.encode() + hashlib.file_digest(file, "sha256").digest())
    return total.hexdigest()
