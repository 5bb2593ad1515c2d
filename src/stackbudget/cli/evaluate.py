"""`stackbudget evaluate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from stackbudget.cli.common import AsJson, FollowerBudget, GameFile, about, print_json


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

    from stackbudget.api import evaluate
    from stackbudget.reading.games import read_game, read_strategy
    from stackbudget.report import terminal

    with terminal.progress(f"Scoring {strategy_file}"):
        game = read_game(game_file)
        strategy = read_strategy(strategy_file, game.media)
        with about(game_file):
            score = evaluate(game, strategy, follower_budget)
    if as_json:
        print_json(asdict(score))
    else:
        print(terminal.evaluation(score))
