"""`stackbudget init` and `stackbudget run`."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from stackbudget.errors import InputError
from stackbudget.files import write_text


class PassingOn(TyperCommand):
    """Leaves all words but its own flags as typed. Click would drop `--` and split `-dhere`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        own = [word for word in args if word in ("-h", "--help", "--full-log")]
        super().parse_args(ctx, list(own))
        ctx.args = rest = [word for word in args if word not in own]
        return rest


def init() -> None:
    """Write a commented config.yaml into this folder."""
    from stackbudget.pipeline.software import ROOT

    if os.path.lexists(path := Path("config.yaml")):
        raise InputError(f"{path} exists and is left as it is. Edit it, or move it away first.")
    write_text(path, (ROOT / "config.yaml").read_text(encoding="utf-8"))
    print(f"Wrote {path}. Edit it, then run: stackbudget run")


def run(
    context: typer.Context,
    full_log: Annotated[
        bool, typer.Option("--full-log", help="Show Snakemake's log in place of the progress bar.")
    ] = False,
) -> None:
    """Run the whole experiment here, as config.yaml describes it.

    Other arguments go to Snakemake: --cores 2, --configfile FILE, --dry-run, or a target such as
    audit. Without --cores, every core is used.
    """
    from stackbudget.pipeline.job import quick_imports
    from stackbudget.pipeline.lock import require_locks

    require_locks()
    with quick_imports():
        from stackbudget.pipeline import project

    raise typer.Exit(project.run(context.args, full_log=full_log))
