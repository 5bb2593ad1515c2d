"""The `stackbudget` command. Each subcommand imports what it needs, so that --help is quick."""

import sys
from typing import Annotated

import typer
from typer import Option

from stackbudget.cli import common, compare, evaluate, example, graph, help, solve, workflow
from stackbudget.errors import InputError, show_warnings_plainly

app = typer.Typer(
    help="Solve the Stackelberg budget allocation game: an advertiser (the leader) picks media, "
    "and a rival (the follower) answers to take her customers away.",
    epilog=help.SOLVE,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(example.example)
app.command(cls=common.CheckingRepeats, epilog=help.SOLVE)(solve.solve)
app.command(cls=common.CheckingRepeats, epilog=help.EVALUATE)(evaluate.evaluate)
app.command(cls=common.CheckingRepeats, epilog=help.GRAPH)(graph.graph)
app.command()(workflow.init)
app.command(cls=workflow.PassingOn)(workflow.run)
app.command()(compare.compare)
for _command in app.registered_commands:  # or Click cuts a long summary off, and does not wrap it
    _command.short_help = (_command.callback.__doc__ or "").partition("\n")[0]


def main() -> None:
    show_warnings_plainly()
    if hasattr(sys.stdout, "reconfigure"):  # ids may hold what the terminal's encoding does not
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="stackbudget")
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"stackbudget {version('stackbudget')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass
