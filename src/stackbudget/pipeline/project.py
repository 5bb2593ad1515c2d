"""Using the packaged workflow from any folder: `stackbudget init` and `stackbudget run`."""

import os
import re
from pathlib import Path

from stackbudget.errors import InputError
from stackbudget.files import write_text


def workflow_root() -> Path:
    """The folder of the Snakefile: inside the package if that came from a wheel, else the clone."""
    package = Path(__file__).resolve().parents[1]
    packaged = package / "_workflow"
    return packaged if packaged.is_dir() else package.parents[1]


def init(folder: Path) -> Path:
    """Write the commented default config into `folder`, unless it has one, and return its path."""
    path = folder / "config.yaml"
    if os.path.lexists(path):
        raise InputError(f"{path} exists and is left as it is. Edit it, or move it away first.")
    write_text(path, (workflow_root() / "config.yaml").read_text(encoding="utf-8"))
    return path


def run(arguments: list[str]) -> int:
    """Run Snakemake here on the packaged Snakefile, and return its exit status."""
    from snakemake.cli import main

    root = workflow_root()
    if not any(re.match("-[cj]|--(cores|jobs|profile|executor)", word) for word in arguments):
        arguments = ["--cores=all", *arguments]
    arguments = [
        str(root / "profiles/slurm")
        if before == "--profile" and word in ("slurm", "profiles/slurm") and not Path(word).exists()
        else word
        for before, word in zip(["", *arguments], arguments, strict=False)
    ]
    # In this process, so that a signal meant for the run reaches Snakemake and leaves no child.
    try:
        main([f"--snakefile={root / 'Snakefile'}", *arguments])
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0
