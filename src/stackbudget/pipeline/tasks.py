"""One job of the schedule, and the name of the work file that it makes.

The name holds a digest of all that the job is known to depend on. Two things are known only once
it has run: which files a user's code loaded, and whether any of its runs failed. The job records
them beside the work files, under that digest. If the record shows that the work file will not do
now, the job gets the next digest of a series, and so do all the jobs that read its file.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from stackbudget.experiment import loaded_files
from stackbudget.pipeline.digests import digest


@dataclass(frozen=True)
class Task:
    """One job: the work files that it reads, and what its script is told."""

    inputs: dict[str, Any]
    """A file or a list of files, under the name of the rule that makes them."""
    params: dict[str, Any]
    checksums: dict[str, str]
    """The job's code, and the user's files that the config names for it, as they were planned."""
    games: int = 0
    """How many games the job goes through."""
    users_files: Sequence[str] = ()
    """The files of the user's code that the config names for it, with any links resolved."""
    may_fail: bool = False
    """Whether a run that fails leaves a blank, and does not stop the job."""
    records: dict[str, str] = field(default_factory=dict)
    """Where it is to keep its "listing" of loaded files and its mark of "failures", if anywhere."""

    def files(self) -> Iterator[str]:
        for files in self.inputs.values():
            yield from [files] if isinstance(files, str) else files

    @property
    def told(self) -> dict[str, Any]:
        return self.params | self.records


class Namer:
    """Names the files in the folder `work`, for jobs that run with these `versions`."""

    def __init__(self, work: Path, versions: dict[str, str]) -> None:
        self._work, self._versions = work, versions
        self._state: Callable[[str], str | None] = cache(loaded_files.state)

    def place(self, name: str, task: Task, key: object = None) -> tuple[str, str, Task]:
        """The digest and the path of a task's file, and the task with its `records`.

        The digest is of the name, the task's code, the versions and `key`. Unless it is given,
        `key` is the names of the task's inputs, and its params.
        """
        if key is None:
            key = [Path(file).name for file in task.files()], task.params
        code = sorted(task.checksums.values()), task.users_files
        known = digest(name, key, code, self._versions)
        stem, suffix = name.rsplit(".", 1)
        for own in (digest(known, step) for step in count()):
            path = self._work / f"{stem}.{own}.{suffix}"
            listing, mark = self._work / f"loaded/{own}.jsonl", self._work / f"failures/{own}"
            if task.users_files and not self._fits(path, listing):
                continue
            if task.may_fail or not mark.exists():
                break
        records = {"listing": str(listing)} if task.users_files else {}
        records |= {"failures": str(mark)} if task.may_fail else {}
        return own, str(path), replace(task, records=records)

    def _fits(self, file: Path, listing: Path) -> bool:
        """Whether the file is yet to be made, or was made by the user's code as it is now."""
        if not listing.exists():
            return not file.exists()
        return loaded_files.is_current(listing, self._state)
