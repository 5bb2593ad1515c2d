"""`stackbudget solve`."""

import warnings
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from stackbudget.cli.common import AsJson, FollowerBudget, GameFile, about, print_json
from stackbudget.solvers.registry import ALGORITHMS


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
    from stackbudget.api import solve
    from stackbudget.plans.solve import default_options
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
    with terminal.progress(f"Running {algorithm}"), about(game_file):
        result = solve(game, *budgets, algorithm, groups=limits, **options)
        baseline = None if as_json else solve(game, *budgets, "greedy", groups=limits)
    if baseline is None:
        print_json(result.to_json())
    else:
        print(terminal.plan(result, baseline))
    if plot:
        draw_plan(result.to_json(), {}, plot)
