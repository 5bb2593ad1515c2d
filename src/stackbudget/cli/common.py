"""What several commands share."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from stackbudget.errors import InputError

GameFile = Annotated[
    Path, Argument(metavar="GAME", help="A table with the columns medium, customer, p and p_f.")
]
FollowerBudget = Annotated[int, Option(min=0, metavar="K", help="The most media the rival takes.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON alone on standard output.")]


@contextmanager
def about(file: Path) -> Iterator[None]:
    """Name the file in a message from code that sees only arrays."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def print_json(value: dict[str, Any]) -> None:
    print(json.dumps(value, indent=2))
