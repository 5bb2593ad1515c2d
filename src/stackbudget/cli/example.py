"""`stackbudget example`: a small made-up media plan to try the command on."""

import os
import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Argument

from stackbudget.errors import InputError
from stackbudget.files import write_text

FILES = sorted((Path(__file__).parents[1] / "example").glob("*.csv"))


def example(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where to write it.")] = Path(
        "example"
    ),
) -> None:
    """Write a small made-up media plan to try.

    It has a dozen channels and eight segments of a market, in three tables. Nothing is overwritten.
    """
    missing = [file for file in FILES if not _same(folder / file.name, file)]
    for path in (folder / file.name for file in missing):
        if os.path.lexists(path):
            raise InputError(
                f"{path} exists and is left as it is. Move it away, or name another folder: "
                "stackbudget example FOLDER"
            )
    for file in missing:
        write_text(folder / file.name, file.read_text(encoding="utf-8"))
    print(f"The made-up example is in {folder}. Try:\n\n{command(folder)}")


def command(folder: Path) -> str:
    reach, channels, segments = (
        shlex.quote(str(folder / f"{name}.csv")) for name in ("reach", "channels", "segments")
    )
    return (
        f"stackbudget solve {reach} --rates {channels} \\\n"
        f"  --costs {channels} --values {segments} \\\n"
        "  --leader-budget 60000 --follower-budget 40000..60000 \\\n"
        "  --current TV --current Social \\\n"
        "  --follower-current Mail --follower-current Social --report plan.html"
    )


def is_made_up(paths: Iterable[Path]) -> bool:
    """Whether any of these is one of the example's tables, so that its numbers need the label."""
    return any(_same(path, file) for path in paths for file in FILES)


def _same(path: Path, file: Path) -> bool:
    if not path.is_file() or path.stat().st_size > 2 * file.stat().st_size:
        return False
    return path.read_bytes().splitlines() == file.read_bytes().splitlines()
