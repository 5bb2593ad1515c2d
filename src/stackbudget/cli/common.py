"""The flags that several commands share, and how they are read."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from stackbudget.errors import InputError
from stackbudget.game.terms import parse_tolerance

if TYPE_CHECKING:
    from stackbudget.game.model import Game


def table(help: str) -> Any:
    return Option(metavar="FILE", help=f"A table of {help}.")


GameFile = Annotated[
    Path,
    Argument(
        metavar="GAME",
        help="A table of medium, customer, p, p_f; with --rates, of medium and customer alone.",
    ),
]
FollowerBudget = Annotated[
    str, Option(metavar="B", help="The most media the rival takes; with --costs, money.")
]
Tolerance = Annotated[
    str | None,
    Option(
        metavar="T", help="The share of his best that he may miss in the worst case.  [default: 1%]"
    ),
]
Costs = Annotated[Path | None, table("medium, cost and, if his differs, follower_cost")]
Values = Annotated[Path | None, table("customer, value: a worth, or a segment's size")]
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


def budget(flag: str, text: str) -> int | Decimal:
    from stackbudget.reading.money import parse_money

    with suppress(ValueError):
        if int(text) >= 0:
            return int(text)
    with _about(flag):
        amount = parse_money(text)
    return int(amount) if amount == int(amount) else amount


def share(text: str | None) -> float | None:
    with _about("--tolerance"):
        return None if text is None else parse_tolerance(text)


@contextmanager
def _about(flag: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def read(
    file: Path,
    rates: Path | None,
    columns: tuple[str, str] | None,
    no_header: bool,
    encoding: str | None,
) -> "Game":
    from stackbudget.reading.games import read_game

    try:
        return read_game(
            file, rates=rates, columns=columns, header=not no_header, encoding=encoding
        )
    except InputError as error:
        if rates or "there is no column" not in str(error):
            raise
        raise InputError(f"{error}. If it is a plain edge list, give --rates") from None


def ids(game: "Game", game_file: Path, flag: str, typed: list[str] | None) -> tuple[str, ...]:
    """The media that a repeated flag names, each read as the files' ids are."""
    from stackbudget.plans.posing import known
    from stackbudget.reading.ids import as_known

    with blaming({"game": game_file}):
        return game.ids(known(game, as_known(typed or (), game.media), flag))


@contextmanager
def blaming(files: Mapping[str, Path]) -> Iterator[None]:
    """Name the file at fault, if one is, in a message from code that sees only arrays."""
    try:
        yield
    except InputError as error:
        if error.part not in files:
            raise
        raise InputError(f"{files[error.part]}: {error}") from None


def print_json(value: Mapping[str, Any]) -> None:
    print(json.dumps(value, indent=2))


def show(answer: Mapping[str, Any] | str, made_up: str) -> None:
    """Print JSON or text, with the label that the example's numbers need."""
    if isinstance(answer, str):
        print(f"{made_up}\n{answer}" if made_up else answer, flush=True)
    else:
        print_json({**answer, "data": "made-up"} if made_up else answer)
