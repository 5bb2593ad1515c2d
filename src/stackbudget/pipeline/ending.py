"""What a run that succeeded ends with: its summary, and where the results are."""

import shlex
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from stackbudget.pipeline import stamps
from stackbudget.pipeline.schedule import Schedule


class Ending:
    """Made in the folder that Snakemake runs in. With --directory, it is shown from another."""

    def __init__(self, schedule: Schedule) -> None:
        self.summary = f"{schedule.work}/summary.txt"
        """The file in which the rule `tables` leaves the main tables and the verdict."""
        self.stamps: dict[str, Path] = {}
        """By name, the stamps of the outputs that this run was asked for."""
        self.asked_for_games = False
        self._schedule, self._folder, self._is_shown = schedule, Path.cwd(), False

    def show_notices(self, *states: str) -> None:
        for notice in self._schedule.notices(states):
            print(notice, file=sys.stderr)

    def show(self) -> None:
        """Print the ending, once. It leaves out what another config made."""
        if self._is_shown:
            return
        self._is_shown = True
        results = self._schedule.config.results_dir
        shown = seen_from_here(self._folder, results)
        if self._is_current("report", self.summary):
            summary = (self._folder / self.summary).read_text(encoding="utf-8")
            print(
                summary.replace(f" {results}/table1.md", f" {shown}/table1.md"), end="", flush=True
            )
            self.show_notices("skip")
        elif self.stamps or self.asked_for_games:
            self.show_notices("stand-in", "skip")
        marks = self._schedule.marks.values() if "report" in self.stamps else ()
        if any((self._folder / mark).exists() for mark in marks):
            print(f"To try the failed runs again, and no others: {retry_command(sys.argv)}")
        if self._is_current("report", results / "report.html"):
            print(f"The results are in {shown}; start with {shown / 'report.html'}")
        elif "report" in self.stamps or self.asked_for_games:
            print(f"The results are in {shown}")
        if left := self._left_by_another_config():
            print(f"Still from an earlier config: {', '.join(left)}. Run with no target to renew.")
        if self._is_current("report", results / "games/plans.jsonl"):
            print(f"The games and the plans are in {shown / 'games'}")
        if self._is_current("audit", results / "audit/report.html"):
            print(f"The audit is in {shown / 'audit'}")

    def _left_by_another_config(self) -> list[str]:
        """The tables, figures and page that a run with a target did not renew. Folders end in /."""
        if "report" not in self.stamps:
            return []
        results = self._folder / self._schedule.config.results_dir
        files = map(Path, stamps.outdated(self._folder / self.stamps["report"]))
        paths = [file.relative_to(results).parts for file in files if file.exists()]
        names = {path[0] + "/" * (len(path) > 1) for path in paths}
        return sorted(names - {"work/", "games/"})  # the games are renewed only on request

    def _is_current(self, stamp: str, file: Path | str) -> bool:
        try:
            made, asked = ((self._folder / path).stat() for path in (file, self.stamps[stamp]))
        except (KeyError, FileNotFoundError):
            return False
        outdated = stamps.outdated(self._folder / self.stamps[stamp])
        return made.st_mtime >= asked.st_mtime and str(self._folder / file) not in outdated


def retry_command(typed: list[str]) -> str:
    """The command that was typed, with the target `retry`."""
    program, *words = typed
    if Path(program).name == "__main__.py":
        start = f"python -m {Path(program).parent.name}"
    else:
        found = shutil.which(Path(program).name)
        is_on_path = found and Path(found).resolve() == Path(program).resolve()
        start = shlex.quote(Path(program).name if is_on_path else program)
    at = 1 if words[:1] == ["run"] else 0
    return f"{start} {shlex.join([*words[:at], 'retry', *_without_forcing(words[at:])])}"


def _without_forcing(words: list[str]) -> Iterator[str]:
    """Less Snakemake's flags that would have finished jobs done again, and less `retry` itself."""
    names_forced_jobs = False
    for word in words:
        if word.startswith("-"):
            names_forced_jobs = word in ("-R", "--forcerun")
        forces = word in ("-f", "-F") or word.startswith(("-R", "--force"))
        if not (forces or names_forced_jobs or word == "retry"):
            yield word


def seen_from_here(folder: Path, path: Path | str) -> Path:
    """A path that starts in the absolute `folder`, as it is to be typed in the present one."""
    here = Path.cwd()
    return (folder.relative_to(here) if folder.is_relative_to(here) else folder) / path
