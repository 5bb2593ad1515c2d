"""The kinds of value that the config's keys hold, each with its checks."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from stackbudget.follower.tolerance import parse_tolerance


def no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true, false, yes or no")
    return value


def refuse_repeats(values: Iterable[object]) -> None:
    seen: dict[str, object] = {}
    for value in values:
        folded = str(value).casefold()  # names become folders, and some disks ignore case
        if folded in seen:
            if seen[folded] == value:
                raise ValueError(f"{value!r} is given twice")
            raise ValueError(f"{seen[folded]!r} and {value!r} differ only in case")
        seen[folded] = value


def _share(value: object) -> object:
    return parse_tolerance(value) if isinstance(value, str) else value


def _usable_path(value: Path) -> Path:
    if re.search(r"[{}\x00-\x1f]", str(value)):
        raise ValueError("must hold no braces and no control characters")
    if any(len(part.encode()) > 255 for part in value.parts):
        raise ValueError("has a part too long for a file name")
    try:
        return value.expanduser()
    except RuntimeError:
        raise ValueError("starts with a ~ that names no home folder") from None


Whole = Annotated[int, BeforeValidator(no_boolean)]
Real = Annotated[float, BeforeValidator(no_boolean)]
Probability = Annotated[Real, Field(ge=0, le=1)]
Tolerance = Annotated[Real, BeforeValidator(_share), Field(ge=0, le=1)]
Location = Annotated[Path, AfterValidator(_usable_path)]
