"""`stackbudget init` and `stackbudget run`."""

from pathlib import Path

import typer


def init() -> None:
    """Write a commented config.yaml into this folder."""
    from stackbudget.pipeline import project

    print(f"Wrote {project.init(Path())}. Edit it, then run: stackbudget run")


def run(context: typer.Context) -> None:
    """Run the whole experiment here, as config.yaml describes it.

    All arguments go to Snakemake: --cores 2, --configfile FILE, --dry-run, or a target such as
    audit. Without --cores, every core is used.
    """
    from stackbudget.pipeline import project

    raise typer.Exit(project.run(context.args))
