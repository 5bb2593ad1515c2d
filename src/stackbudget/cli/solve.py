"""`stackbudget solve`."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Context, Exit, Option

from stackbudget.cli import common
from stackbudget.errors import InputError, silenced, warn
from stackbudget.solvers.registry import BASELINE, lookup

if TYPE_CHECKING:
    from stackbudget.follower.evaluator import Answers
    from stackbudget.game.model import Game
    from stackbudget.plans.points import WhatIf
    from stackbudget.plans.result import Result
    from stackbudget.plans.terms import Terms

INTERRUPTED = 130


def _ids(help: str) -> Any:
    return Option(metavar="ID", help=f"{help} Repeat the flag for more.")


def solve(
    context: Context,
    game_file: common.GameFile,
    leader_budget: Annotated[
        str, Option(metavar="B", help="The most media the advertiser takes; with --costs, money.")
    ],
    follower_budget: common.FollowerBudget,
    algorithm: Annotated[
        str | None,
        Option(metavar="NAME", help="One of those below.  [default: exact; with a range, pure]"),
    ] = None,
    plan_for: Annotated[
        str | None,
        Option(metavar="RIVAL", help="Make the plan for a rival listed below.  [default: best]"),
    ] = None,
    time_limit: Annotated[
        float | None,
        Option(metavar="S", help="Seconds for the search, or for all of --report.  [default: 600]"),
    ] = None,
    tolerance: common.Tolerance = None,
    rates: common.Rates = None,
    costs: common.Costs = None,
    values: common.Values = None,
    units: common.Units = None,
    groups: Annotated[Path | None, common.table("medium, group, limit")] = None,
    require: Annotated[
        list[str] | None, _ids("A medium that she must use; ID=N for N units.")
    ] = None,
    exclude: Annotated[list[str] | None, _ids("A medium that she must not use.")] = None,
    current: Annotated[
        list[str] | None,
        _ids("A medium of today's plan, to compare with; ID=N for N units; or a spend table."),
    ] = None,
    follower_current: common.FollowerCurrent = None,
    against: common.Against = None,
    csv: Annotated[
        Path | None, Option(metavar="FILE", help="Write the plan as a spend table.")
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="FILE", help="Write an HTML page on the plan and its risks.")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the plan to a .png, .pdf or .svg file.")
    ] = None,
    columns: common.Columns = None,
    no_header: common.NoHeader = False,
    encoding: common.Encoding = None,
    as_json: common.AsJson = False,
) -> None:
    """Find the advertiser's best plan for one game.

    A plan is a few sets of media, each with a probability. Ctrl-C prints the best one so far.
    """
    from stackbudget.plans.algorithms import chosen
    from stackbudget.report.plan import terminal

    flags = context.params
    _check_outputs([*common.files(flags).values(), *common.spend_tables(flags)], plot, report, csv)
    with terminal.progress(f"Reading {game_file}"):
        game, terms, unused_columns = common.read(flags)
    algorithm = str(chosen(algorithm, terms))
    limit = _time_limit(algorithm, time_limit, report)

    with terminal.progress(f"Running {algorithm}"), common.blaming(flags, otherwise="game"):
        answers: Answers = {}
        found, stopped = _find(game, terms, algorithm, limit, bool(report), answers)
        greedy = next((point.result for point in found.algorithms if point.at == BASELINE), None)
        greedy = None if greedy is found.result else greedy
        if not (stopped or report or as_json or algorithm == BASELINE):
            try:
                greedy = _baseline(game, terms, answers)
            except KeyboardInterrupt:
                stopped = True

    record = found.to_json() if report else found.result.to_json()
    was_read = terminal.what_was_read(game, unused_columns)
    common.show(record if as_json else terminal.plan(found.result, greedy, terms), was_read, flags)
    if csv:
        _write_spend(found.result, csv, game, terms, flags)
    if plot:
        from stackbudget.report.shared.strategy_figure import draw_plan

        draw_plan(record, {}, plot, common.made_up_label(flags))
    if report:
        _write_page(found, report, game, terms, flags)
    if stopped:
        print("Stopped by Ctrl-C. This is the best plan so far.", file=sys.stderr)
        raise Exit(INTERRUPTED)


def _find(
    game: "Game",
    terms: "Terms",
    algorithm: str,
    limit: dict[str, float],
    with_what_ifs: bool,
    answers: "Answers",
) -> tuple["WhatIf", bool]:
    """What was found, and whether Ctrl-C cut that short."""
    from stackbudget.plans.points import Unfinished, WhatIf
    from stackbudget.plans.result import Interrupted
    from stackbudget.plans.solve import run
    from stackbudget.plans.what_if import explore

    try:
        if with_what_ifs:
            return explore(game, terms, algorithm, {}, **limit), False
        return WhatIf(run(game, terms, algorithm, limit, answers=answers)), False
    except Unfinished as stop:
        return stop.what_if, True
    except Interrupted as stop:
        return WhatIf(stop.result), True
    except KeyboardInterrupt:
        print(f"Stopped by Ctrl-C before {algorithm} had a plan to show.", file=sys.stderr)
        raise Exit(INTERRUPTED) from None


def _baseline(game: "Game", terms: "Terms", answers: "Answers") -> "Result | None":
    """Greedy's plan, unless it cannot be scored. The plan's own run has given every warning."""
    from stackbudget.plans.solve import run

    with suppress(InputError), silenced():
        return run(game, terms.for_other_plans(), BASELINE, answers=answers)
    return None


def _write_spend(
    result: "Result", path: Path, game: "Game", terms: "Terms", flags: dict[str, Any]
) -> None:
    from stackbudget.plans.result import shown
    from stackbudget.plans.terms import LEADER
    from stackbudget.reading.spend import write_spend

    write_spend(path, shown(result).strategy, game.media, costs=terms.costs_of(LEADER))
    if not flags["as_json"]:
        print(f"\nThe spend table is in {path}")


def _write_page(
    found: "WhatIf", path: Path, game: "Game", terms: "Terms", flags: dict[str, Any]
) -> None:
    from stackbudget.files import write_text
    from stackbudget.report.plan import terminal
    from stackbudget.report.plan.limits import on_limits
    from stackbudget.report.plan.page import decision_page

    with terminal.progress(f"Drawing {path}"):
        files = [*common.files(flags).values(), *common.spend_tables(flags, game.media)]
        names, is_made_up = [file.name for file in files], bool(common.made_up_label(flags))
        write_text(path, decision_page(found, names, is_made_up, on_limits(terms)))
    if not flags["as_json"]:
        print(f"\nThe page is in {path}")


def _time_limit(algorithm: str, seconds: float | None, report: Path | None) -> dict[str, float]:
    timed = lookup(algorithm).timed
    if seconds is None:
        return {}
    if not timed:
        warn(f"{algorithm} has no time limit, and runs to its end")
        if not report:
            return {}
    if not seconds > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {seconds:g}")
    return {"time_limit": seconds}


def _check_outputs(
    inputs: list[Path], plot: Path | None, report: Path | None, csv: Path | None
) -> None:
    """Refuse now what would otherwise fail, or lose a file, after a long search."""
    if plot:
        from stackbudget.report.shared.style import figure_format

        figure_format(plot)
    if csv and csv.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(
            f"{csv}: --csv writes CSV, which any spreadsheet opens. End the name in .csv"
        )
    taken = {path.resolve(): "an input" for path in inputs}
    for name, path in {"figure": plot, "page": report, "spend table": csv}.items():
        if path is None:
            continue
        if path.resolve() in taken:
            raise InputError(f"{path}: is {taken[path.resolve()]}, which the {name} would replace")
        taken[path.resolve()] = f"the {name}"
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(f"{path}: cannot write a file there")
