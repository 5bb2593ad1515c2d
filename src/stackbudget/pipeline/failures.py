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
from stackbudget.plans.terms import Terms, plain

Record = dict[str, Any]
_LONGEST_NOTE = 500


def write_records(
    output: str,
    task: Mapping[str, Any],
    blanks: Sequence[Record],
    work: Callable[[int], Record],
    subject: str,
) -> None:
    """Write `work(0)`, `work(1)` and so on. Where it fails, write that blank with a note of why.

    `subject` starts the message of a failure that stops the job.
    """
    mark = Path(task["failures"]) if "failures" in task else None
    earlier = read_json(_copy(mark)) if mark and _copy(mark).exists() else blanks
    records, has_failed = [], False
    with Worker(work) if mark or task.get("time_limit") else nullcontext(work) as do:
        for number, (blank, kept) in enumerate(zip(blanks, earlier, strict=True)):
            try:
                records.append(do(number) if kept["leader_utility"] is None else kept)
            except Failure as failure:
                if not mark:
                    raise InputError(f"{subject}: {failure}") from failure
                print(f"instance {blank['instance']}: {failure}")
                records.append(blank | {"note": _note(failure)})
                has_failed = True
    if mark and has_failed:
        write_text(mark, "")
    write_json(output, records)
    if mark:
        _copy(mark).unlink(missing_ok=True)
        if not has_failed:
            mark.unlink(missing_ok=True)


def failed_run(task: Mapping[str, Any], terms: Terms) -> Record:
    """The record of a failed run of the rule `solve`, but for its instance and its note."""
    return {
        "dataset": task["sampler"].dataset,
        "recapture": task["sampler"].recapture,
        "algorithm": task["algorithm"],
        "options": task["options"],
        "leader_budget": plain(terms.leader_budget),
        "follower_budget": plain(terms.follower_budget),
        "follower_range": terms.follower_range and list(map(plain, terms.follower_range)),
        "status": "failed",
        "leader_utility": None,
    }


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
