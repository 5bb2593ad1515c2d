"""The flags that several commands share, and how they are read."""

import inspect
import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand

from stackbudget.cli.example import is_made_up
from stackbudget.errors import InputError, MissingColumnError, warn
from stackbudget.game.units import is_a_number

if TYPE_CHECKING:
    from stackbudget.game.model import Game
    from stackbudget.plans.terms import Terms
    from stackbudget.reading.unused import Unused


class CheckingRepeats(TyperCommand):
    """Warns of a repeated flag that takes one value. Click would keep the last in silence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, typed = self.make_parser(ctx).parse_args(list(args))
        for flag, times in Counter(typed).items():
            if times > 1 and not (flag.multiple or getattr(flag, "is_flag", False)):
                warn(f"{flag.opts[0]} is given {times} times, and only the last one counts")
        return super().parse_args(ctx, args)


def table(help: str) -> Any:
    return Option(metavar="FILE", help=f"A table of {help}.")


GameFile = Annotated[
    Path,
    Argument(
        metavar="GAME",
        help="Whom each medium reaches, as CSV or Excel: a grid of marks or percentages, or a list "
        "of pairs. It needs --rates, unless it has the columns medium, customer, p, p_f.",
    ),
]
FollowerBudget = Annotated[
    str,
    Option(
        metavar="B",
        help="The most media the rival takes; with --costs, money. LOW..HIGH if it is a guess.",
    ),
]
Tolerance = Annotated[
    str | None,
    Option(
        metavar="T", help="The share of his best that he may miss in the worst case.  [default: 1%]"
    ),
]
Against = Annotated[
    list[str] | None,
    Option(
        metavar="RIVAL", help="Also score the plan against a rival listed below. Repeat for more."
    ),
]
FollowerCurrent = Annotated[
    list[str] | None,
    Option(
        metavar="ID",
        help="A medium that the rival buys today, or a spend table. It adds the rival `fixed`.",
    ),
]
Costs = Annotated[Path | None, table("medium, cost and, if his differs, follower_cost")]
Values = Annotated[Path | None, table("customer, value: a worth, or a segment's size")]
Units = Annotated[
    str | None,
    Option(
        metavar="N|FILE",
        help="How many times each player may buy a medium: one number, or a table of medium, units."
        "  [default: 1]",
    ),
]
Rates = Annotated[Path | None, table("medium, p, p_f, for all edges of each medium")]
Columns = Annotated[
    tuple[str, str] | None,
    Option(metavar="MEDIUM CUSTOMER", help="An edge list's two headers, if they are unusual."),
]
NoHeader = Annotated[
    bool, Option("--no-header", help="The edge list has none: its columns are 1, 2, ...")
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="Of files that are not Unicode, such as cp1251.")
]
AsJson = Annotated[bool, Option("--json", help="Print JSON alone on standard output.")]


TABLES = "rates", "costs", "values", "units", "groups"


def read(flags: Mapping[str, Any]) -> "tuple[Game, Terms, Unused]":
    """The game, the terms, and the columns of their tables that were not used."""
    from stackbudget.reading import unused

    _check_rivals(flags)
    with unused.recording() as unused_columns:
        game, terms = _game_and_terms(flags)
    return game, terms, unused_columns


def _check_rivals(flags: Mapping[str, Any]) -> None:
    """Refuse a rival that is unknown or cannot be planned for, before any file is read."""
    from stackbudget.plans.terms import parse_rivals
    from stackbudget.solvers.registry import check_plan_for

    with blaming(flags):
        _, planned = parse_rivals(flags.get("against"), flags.get("plan_for"))
        if planned and flags["algorithm"]:
            check_plan_for(flags["algorithm"], planned)


def _game_and_terms(flags: Mapping[str, Any]) -> "tuple[Game, Terms]":
    """Each flag that is named as a term goes to `build_terms` as typed."""
    from stackbudget.plans.terms import build_terms
    from stackbudget.reading.games import read_game

    how = {name: flags[name] for name in ("rates", "columns", "encoding")}
    try:
        game = read_game(flags["game_file"], header=not flags["no_header"], **how)
    except MissingColumnError as error:
        advice = "" if flags["rates"] else ". If it is a plain edge list, give --rates"
        raise InputError(f"{error}{advice}") from None
    names = inspect.signature(build_terms).parameters
    given = {name: value for name, value in flags.items() if name in names and value != ()}
    given.setdefault("leader_budget", 0)  # `evaluate` takes none
    with blaming(flags):
        return game, build_terms(game, **given)


def files(flags: Mapping[str, Any]) -> dict[str, Path]:
    """The files that were given, by what they hold. The game's is first."""
    given = {"game": flags["game_file"]} | {part: flags.get(part) for part in TABLES}
    if is_a_number(given["units"]):
        del given["units"]
    return {part: Path(file) for part, file in given.items() if file}


def spend_tables(flags: Mapping[str, Any], media: Sequence[str] = ()) -> list[Path]:
    """The files that say what a player buys today. The id of one of `media` names no file."""
    from stackbudget.plans.media_ids import MediaFinder

    given = [*(flags["current"] or ()), *(flags["follower_current"] or ())]
    return list(map(Path, filter(MediaFinder(media).is_a_path, given)))


@contextmanager
def blaming(flags: Mapping[str, Any], otherwise: str = "") -> Iterator[None]:
    """Name the file and the flag at fault, in a message from code that knows of neither.

    An error that points at no table and no term is put down to the table `otherwise`.
    """
    try:
        yield
    except InputError as error:
        file = files(flags).get(error.part or ("" if error.term else otherwise))
        flag = error.term and f"--{error.term.replace('_', '-')}"
        message = flag + str(error).removeprefix(error.term)
        raise InputError(f"{file}: {message}" if file else message) from None


def print_json(value: Mapping[str, Any]) -> None:
    print(json.dumps(value, indent=2))


def made_up_label(flags: Mapping[str, Any]) -> str:
    """The label that the example's numbers need, or "" if none of its tables was read."""
    from stackbudget.report.shared.remarks import MADE_UP

    return MADE_UP if is_made_up(files(flags).values()) else ""


def show(answer: Mapping[str, Any] | str, was_read: str, flags: Mapping[str, Any]) -> None:
    """Print JSON, or text with the lines on what was read. Either gets that label."""
    made_up = made_up_label(flags)
    if isinstance(answer, str):
        print(*filter(None, [made_up, answer]), "", was_read, sep="\n", flush=True)
    else:
        print_json({**answer, "data": "made-up"} if made_up else answer)
