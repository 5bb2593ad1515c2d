"""The `stackbudget` command. Each subcommand imports what it needs, so that --help is quick."""

import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from stackbudget.errors import InputError, show_warnings_plainly
from stackbudget.solvers.registry import ALGORITHMS

app = typer.Typer(
    help="Solve the Stackelberg budget allocation game: an advertiser (the leader) picks media, "
    "and a rival (the follower) answers to take her customers away.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

GameFile = Annotated[
    Path, Argument(metavar="GAME", help="A table with the columns medium, customer, p and p_f.")
]
FollowerBudget = Annotated[int, Option(min=0, metavar="K", help="The most media the rival takes.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON alone on standard output.")]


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


@contextmanager
def _about(file: Path) -> Iterator[None]:
    """Name the file in a message from code that sees only arrays."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _print_json(value: dict[str, Any]) -> None:
    print(json.dumps(value, indent=2))


@app.command()
def solve(
    game_file: GameFile,
    leader_budget: Annotated[int, Option(min=0, metavar="K", help="The most media she takes.")],
    follower_budget: FollowerBudget,
    algorithm: Annotated[
        str, Option(metavar="NAME", help=f"One of {', '.join(ALGORITHMS)}.")
    ] = "exact",
    time_limit: Annotated[
        float | None,
        Option(metavar="S", help="Seconds for exact and disjoint-lp.  [default: 600]"),
    ] = None,
    groups: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table with the columns medium, group and limit."),
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the plan to a .png, .pdf or .svg file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the leader's best mix of media sets for one game."""
    from stackbudget.plans.solve import default_options, solve
    from stackbudget.reading.games import read_game, read_groups
    from stackbudget.report import terminal

    options: dict[str, Any] = {} if time_limit is None else {"time_limit": time_limit}
    if "time_limit" not in default_options(algorithm) and options:
        warnings.warn(f"{algorithm} has no time limit, and runs to its end", stacklevel=1)
        options = {}
    if plot:
        from stackbudget.report.figures.plan import draw_plan
        from stackbudget.report.figures.style import figure_format

        figure_format(plot)
    with terminal.progress(f"Reading {game_file}"):
        game = read_game(game_file)
        limits = read_groups(groups, game.media) if groups else []
    budgets = leader_budget, follower_budget
    with terminal.progress(f"Running {algorithm}"), _about(game_file):
        result = solve(game, *budgets, algorithm, groups=limits, **options)
        baseline = None if as_json else solve(game, *budgets, "greedy", groups=limits)
    if baseline is None:
        _print_json(result.to_json())
    else:
        print(terminal.plan(result, baseline))
    if plot:
        draw_plan(result.to_json(), {}, plot)


@app.command()
def evaluate(
    game_file: GameFile,
    strategy_file: Annotated[
        Path, Argument(metavar="STRATEGY", help="JSON as `solve --json` prints it.")
    ],
    follower_budget: FollowerBudget,
    as_json: AsJson = False,
) -> None:
    """Score a leader's strategy against the rival's best reply."""
    from dataclasses import asdict

    from stackbudget.plans.solve import evaluate
    from stackbudget.reading.games import read_game, read_strategy
    from stackbudget.report import terminal

    with terminal.progress(f"Scoring {strategy_file}"):
        game = read_game(game_file)
        strategy = read_strategy(strategy_file, game.media)
        with _about(game_file):
            score = evaluate(game, strategy, follower_budget)
    if as_json:
        _print_json(asdict(score))
    else:
        print(terminal.evaluation(score))


@app.command()
def graph(
    file: Annotated[Path, Argument(metavar="FILE", help="Ratings, bids or an edge list.")],
    source: Annotated[
        str, Option(metavar="NAME", help="edges, yahoo-a1, or a MovieLens name such as ml-100k.")
    ],
    media: Annotated[str, Option(metavar="N", help="How many media to keep, or all.")] = "all",
    selection: Annotated[
        str, Option(metavar="RULE", help="Which to keep: frequent, degree, recent, ...")
    ] = "frequent",
    columns: Annotated[
        tuple[str, str] | None,
        Option(metavar="MEDIUM CUSTOMER", help="An edge list's two headers, if they are unusual."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show the graph that a data file gives: its size and the chosen media."""
    from pydantic import ValidationError

    from stackbudget.data.dataset import DataSet
    from stackbudget.data.sources import build_graph
    from stackbudget.report import terminal

    entry = {"name": "graph", "source": source, "path": file, "media": media}
    named = columns and {"medium": columns[0], "customer": columns[1]}
    try:
        dataset = DataSet.model_validate(entry | {"selection": selection, "columns": named})
    except ValidationError as error:
        fault = error.errors()[0]
        flag = f"--{fault['loc'][0]}".replace("--path", "FILE") if fault["loc"] else file
        raise InputError(f"{flag}: {fault['msg'].removeprefix('Value error, ')}") from None
    with terminal.progress(f"Reading {file}"):
        built = build_graph(dataset, file.parent, seed=0)
    if as_json:
        size = dict(zip(("media", "customers", "edges"), built.shape, strict=True))
        _print_json(size | {"data": built.data, "selected": built.media, "titles": built.titles})
    else:
        print(terminal.graph(built))


@app.command()
def init() -> None:
    """Write a commented config.yaml into this folder."""
    from stackbudget.pipeline import project

    print(f"Wrote {project.init(Path())}. Edit it, then run: stackbudget run")


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def run(context: typer.Context) -> None:
    """Run the whole experiment here, as config.yaml describes it.

    All arguments go to Snakemake: --cores 2, --configfile FILE, --dry-run, or a target such as
    audit. Without --cores, every core is used.
    """
    from stackbudget.pipeline import project

    raise typer.Exit(project.run(context.args))
