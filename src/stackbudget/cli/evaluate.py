"""`stackbudget evaluate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

from stackbudget.cli import common
from stackbudget.errors import InputError


def evaluate(
    context: Context,
    game_file: common.GameFile,
    follower_budget: common.FollowerBudget,
    strategy_file: Annotated[
        Path | None,
        Argument(metavar="STRATEGY", help="JSON as `solve --json` prints it, or a spend table."),
    ] = None,
    medium: Annotated[
        list[str] | None,
        Option(
            metavar="ID",
            help="In place of STRATEGY, one set: repeat the flag for each medium. ID=N is N units.",
        ),
    ] = None,
    tolerance: common.Tolerance = None,
    follower_current: common.FollowerCurrent = None,
    against: common.Against = None,
    rates: common.Rates = None,
    costs: common.Costs = None,
    values: common.Values = None,
    units: common.Units = None,
    columns: common.Columns = None,
    no_header: common.NoHeader = False,
    encoding: common.Encoding = None,
    as_json: common.AsJson = False,
) -> None:
    """Score a plan against the rival's best reply, at worst, and against other rivals."""
    from dataclasses import asdict

    from stackbudget.plans.evaluation import score
    from stackbudget.plans.media_ids import MediaFinder
    from stackbudget.plans.terms import LEADER
    from stackbudget.reading import unused
    from stackbudget.reading.games import read_strategy
    from stackbudget.report.plan import terminal

    flags = context.params
    if bool(strategy_file) == bool(medium):
        raise InputError("give either a STRATEGY file, or --medium ID for each medium of one set")
    with terminal.progress(f"Scoring {strategy_file or 'the set'}"):
        game, terms, unused_columns = common.read(flags)
        if strategy_file is None:
            with common.blaming(flags):
                strategy = {MediaFinder(game.media, terms.units).bought(medium, "medium"): 1.0}
        elif str(strategy_file) in game.media and not strategy_file.exists():
            raise InputError(f"{strategy_file}: no such file. For the medium, put --medium first")
        else:
            how: dict[str, Any] = {"units": terms.units, "costs": terms.costs_of(LEADER)}
            with unused.recording() as in_the_plan:
                strategy = read_strategy(strategy_file, game.media, **how, encoding=encoding)
            unused_columns = unused.joined(unused_columns, in_the_plan)
        with common.blaming(flags, otherwise="game"):
            found = score(game, terms, strategy)
    answer = asdict(found) if as_json else terminal.evaluation(found, strategy, terms)
    common.show(answer, terminal.what_was_read(game, unused_columns), flags)
