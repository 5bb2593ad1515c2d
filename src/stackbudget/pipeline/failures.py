"""What becomes of a run that fails: it stops its job, or leaves a blank that can be tried again.

A job with blanks leaves a *mark*, an empty file. The target `retry` has each marked job run again.
Snakemake deletes a job's output before it starts, so the records are first copied beside the mark.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from stackbudget.errors import InputError
from stackbudget.files import read_json, write_json, write_text
from stackbudget.pipeline.worker import Failure, Worker

Record = dict[str, Any]
_LONGEST_NOTE = 500


def write_records(
    output: str,
    task: Mapping[str, Any],
    who: str,
    work: Callable[[int], Record],
    places: Sequence[Record],
    blank: Record,
) -> None:
    """Write a record for each of the `places`: its keys, and those that `work(its number)` gives.

    Where that fails, the record has those of `blank` instead, no utility, and a note of the cause.
    If failures are to stop the job, the message starts with `who`.
    """
    mark = Path(task["failures"]) if "failures" in task else None
    earlier = read_json(_copy(mark)) if mark and _copy(mark).exists() else []
    records, has_failed = [], False
    with Worker(work) if mark or task.get("time_limit") else nullcontext(work) as do:
        for number, place in enumerate(places):
            is_kept = earlier and earlier[number]["leader_utility"] is not None
            try:
                records.append(earlier[number] if is_kept else place | do(number))
            except Failure as failure:
                if not mark:
                    dataset = place["dataset"]
                    raise InputError(f"{who} on data set {dataset!r}: {failure}") from failure
                print(f"instance {place['instance']}: {failure}")
                records.append(place | blank | {"leader_utility": None, "note": _note(failure)})
                has_failed = True
    if mark and has_failed:
        write_text(mark, "")
    write_json(output, records)
    if mark:
        _copy(mark).unlink(missing_ok=True)
        if not has_failed:
            mark.unlink(missing_ok=True)


def keep_for_retry(output: str, mark: str) -> None:
    """Let the next job that makes this file start from the records that it has now."""
    if Path(output).exists():
        write_json(_copy(Path(mark)), read_json(output))


def _copy(mark: Path) -> Path:
    return mark.with_suffix(".json")


def _note(failure: Failure) -> str:
    """One line, with no address in memory, which would make two runs differ."""
    text = " ".join(re.sub(r" at 0x\w+", "", str(failure)).split())
    text = text.encode(errors="replace").decode()
    return text if len(text) <= _LONGEST_NOTE else f"{text[: _LONGEST_NOTE - 1]}…"
