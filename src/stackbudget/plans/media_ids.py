"""From the ids of media that a user types to the game's own, once for each unit."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any

from stackbudget.errors import InputError, nearest, warn
from stackbudget.game.units import MOST_UNITS
from stackbudget.reading.ids import Positions


class MediaFinder:
    """Checks the ids of media that a user gives, and refuses one that the game lacks.

    Each method takes one id or several, and the `term` that they were given for.
    """

    def __init__(self, media: Sequence[str], units: Mapping[str, int] | None = None) -> None:
        self.media, self.position, self.units = media, Positions(media), units
        self._spend_tables: set[Path] = set()

    def whole(self, given: object, term: str = "") -> tuple[str, ...]:
        """Media as wholes, such as those to exclude. Each is named once."""
        found = {self._find(name, term) for name in _names(given)}
        return tuple(self.media[at] for at in sorted(found))

    def bought(self, given: object, term: str) -> tuple[str, ...]:
        """A purchase. An id counts once for each time that it is given, and ID=N counts N times."""
        if self.units and isinstance(given, Mapping):
            given = [f"{name}={times}" for name, times in given.items()]
        counts: Counter[int] = Counter()
        for name in _names(given):
            at, times = self._counted(name, term)
            counts[at] += times
        ids: list[str] = []
        for at, times in sorted(counts.items()):
            medium = self.media[at]
            most = self.units[medium] if self.units else 1
            if times > most and self.units:
                cause = f"{times:,} units of medium {medium!r} are more than the {most} that it has"
                advice = ". Give a number of units, not an amount of money" * (times > MOST_UNITS)
                raise InputError(cause + advice, term=term, part="units")
            if times > most:
                warn(
                    f"{term}: medium {medium!r} is given {times:,} times, but counts once. "
                    "To buy a medium several times, give --units (units= in Python)"
                )
            ids += [medium] * min(times, most)
        return tuple(ids)

    def purchase(
        self, given: Any, term: str, costs: Mapping[str, Decimal] | None, encoding: str | None
    ) -> tuple[str, ...]:
        """As `bought`, or from a spend table. `costs` are those of the player who buys."""
        is_table = isinstance(given, PathLike) or hasattr(given, "columns")
        names = [] if is_table else _names(given := _reusable(given))
        if paths := [name for name in names if self.is_a_path(name)]:
            if len(names) > 1:
                cause = f"{paths[0]} is a table, which says all that is bought. Give it alone"
                raise InputError(cause, term=term)
            is_table, given = True, paths[0]
        if not is_table:
            return self.bought(given, term)
        from stackbudget.reading.spend import read_spend

        if isinstance(given, str | PathLike):
            if (file := Path(given).resolve()) in self._spend_tables:
                warn(
                    f"{given}: is given for both players, so the rival buys just what you buy. "
                    "If he buys something else, save that as a file of its own"
                )
            self._spend_tables.add(file)
        return read_spend(given, self.media, units=self.units, costs=costs, encoding=encoding)

    def is_a_path(self, name: str) -> bool:
        """Whether what was typed names a table. The id of a medium never does."""
        if self._starts_with_an_id(name):
            return False
        with suppress(OSError):  # such as a name that is too long for a file
            return bool(re.search(r"(?i)\.(csv|tsv|txt|xlsx?)$", name)) or Path(name).is_file()
        return False

    def _counted(self, name: str, term: str) -> tuple[int, int]:
        medium, _, times = name.rpartition("=")
        if not medium or self.position.get(name) is not None:
            return self._find(name, term), 1
        at = self._find(medium, term)
        if not re.fullmatch(r"\s*[0-9]{1,9}(\.0*)?\s*", times):
            raise InputError(f"in {name!r}, the number of units must be a whole number", term=term)
        return at, int(float(times))

    def _find(self, name: str, term: str) -> int:
        if (at := self.position.get(name)) is not None:
            return at
        if "," in name and all(map(self._starts_with_an_id, name.split(","))):
            cause = f"{name!r} names several media. Give each by itself, or repeat the flag"
        elif self._starts_with_an_id(name):
            cause = f"{name!r} has a number of units, but only a whole medium can be named here"
        else:
            near = nearest(name, self.media, cutoff=0)
            cause = f"there is no medium {name!r}; the nearest is {near!r}"
        raise InputError(cause, term=term, part="game")

    def _starts_with_an_id(self, name: str) -> bool:
        return any(self.position.get(each) is not None for each in (name, name.rpartition("=")[0]))


def _reusable(given: object) -> object:
    return list(given) if isinstance(given, Iterator) else given


def _names(given: object) -> list[str]:
    if given is None:
        return []
    names = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return list(map(str, names))
