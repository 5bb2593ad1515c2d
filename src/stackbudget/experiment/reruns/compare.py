"""Whether two results folders, A and B, hold the same numbers."""

import math
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from stackbudget.experiment.reruns.causes import causes
from stackbudget.experiment.reruns.folders import Folder
from stackbudget.experiment.reruns.tables import NAMES, PLACE, Place, Table

ROUNDING = 1e-9
"""Processors and libraries round differently, so numbers within this share count as equal."""
_NEAR_ZERO = 1e-12
"""The same for a difference or a deviation of about 0, as a share of the largest utility."""
_NO_RESULTS = "note", "options"
"""Columns that say how a number came about. A time limit that was not reached changes nothing."""
_MAIN = {"leader_utility", "mean", "difference", "edges", "bound"}
"""The main number of each table, which no release has been without."""
_ROWS_SHOWN = 3


class Comparison:
    def __init__(self, a: Path, b: Path) -> None:
        self._a, self._b = Folder(a), Folder(b)
        self._near_zero = _NEAR_ZERO * _largest_utility(self._a.tables[NAMES[0]])
        self._rounded = self._rows = 0
        self._remarks: list[str] = []
        self._differences: list[str] = []
        for name in NAMES:
            self._differences += list(self._compare_tables(name))
        for name in sorted({*self._a.edited, *self._b.edited} - set(NAMES)):
            self._differences += self._compare_printed(name)

    @property
    def is_same(self) -> bool:
        return not self._differences

    def __str__(self) -> str:
        folders = f"A ({self._a.path}) and B ({self._b.path})"
        if self.is_same:
            names = ", ".join(self._a.tables)
            lines = [f"{folders} hold the same numbers, times aside."]
            lines.append(f"Compared {self._rows:,} rows of {names}.")
            if self._rounded:
                lines.append(f"Numbers that differ by no more than rounding: {self._rounded:,}.")
        else:
            lines = [f"{folders} hold different numbers.", "", *self._differences]
        found = [*causes(self._a, self._b), *self._remarks]
        if found:
            lines += ["", "What else differs:", *(f"  {line}" for line in found)]
        elif not self.is_same:
            lines += ["", "Their configs, data, code and versions are the same."]
            lines.append(self._likely_cause())
        return "\n".join(lines)

    def _compare_tables(self, name: str) -> Iterator[str]:
        a, b = self._a.tables.get(name), self._b.tables.get(name)
        if a is None or b is None:
            yield from [f"{name} is only in {'A' if a else 'B'}."] if a or b else []
            return
        # What was edited by hand must be the same to the last digit.
        is_strict = name in (*self._a.edited, *self._b.edited)
        shared = [column for column in a.columns if column in b.columns]
        are_comparable = not is_strict and (_extends(a, b) or _extends(b, a))
        for side, table in ("A", a), ("B", b):
            if extra := [column for column in table.columns if column not in shared]:
                sentence = f"{name}: only {side} has {', '.join(extra)}."
                if are_comparable:
                    self._remarks.append(sentence)
                else:
                    yield sentence
        keys = [column for column in PLACE if column in shared]
        left_out = keys if is_strict else [*keys, *_NO_RESULTS]
        columns = [column for column in shared if column not in left_out]
        rows_a, rows_b = a.by_place(keys, columns), b.by_place(keys, columns)
        places = rows_a | rows_b
        self._rows += len(places)
        differing = {
            place: lines
            for place in places
            if (
                lines := self._compare_row(columns, rows_a.get(place), rows_b.get(place), is_strict)
            )
        }
        if differing:
            # The later tables are worked out from the earlier ones, so one row of each will do.
            shown = list(differing)[: 1 if self._differences else _ROWS_SHOWN]
            verb = "differs" if len(differing) == 1 else "differ"
            yield f"{name}: {len(differing):,} of {len(places):,} rows {verb}."
            for place in shown:
                yield f"  {_in_words(keys, place)}"
                yield from (f"    {line}" for line in differing[place])

    def _compare_row(
        self, columns: list[str], a: list[str] | None, b: list[str] | None, is_strict: bool
    ) -> list[str]:
        if a is None or b is None:
            return [f"only in {'B' if a is None else 'A'}"]
        return [
            f"{column}: {one or 'empty'} in A, {other or 'empty'} in B"
            for column, one, other in zip(columns, a, b, strict=True)
            if one != other and (is_strict or not self._is_rounding(one, other))
        ]

    def _is_rounding(self, one: str, other: str) -> bool:
        try:
            close = math.isclose(
                float(one), float(other), rel_tol=ROUNDING, abs_tol=self._near_zero
            )
        except ValueError:
            return False
        self._rounded += close
        return close

    def _compare_printed(self, name: str) -> list[str]:
        """A Markdown or LaTeX table only repeats the CSV files, unless it has been edited."""
        a, b = self._a.printed_numbers(name), self._b.printed_numbers(name)
        for one, other in zip_longest(a, b, fillvalue="none") if a and b else ():
            if one != other:
                return [f"{name}: the first number that differs is {one} in A, {other} in B."]
        return []

    def _likely_cause(self) -> str:
        if self._a.tables.keys() != self._b.tables.keys():
            return "So a table that only one of them has was deleted or added after the run."
        runs = (folder.tables[NAMES[0]].rows for folder in (self._a, self._b))
        if any({"time-limit", "failed"}.intersection(row) for rows in runs for row in rows):
            return "Some runs failed or reached a time limit, which may depend on the machine."
        return (
            "A function of yours may use a generator that is not seeded, a file of data, or a "
            "library that differs."
        )


def _extends(later: Table, earlier: Table) -> bool:
    """Whether the columns differ only as a later release makes them: by new ones at the end."""
    count = len(earlier.columns)
    return later.columns[:count] == earlier.columns and _MAIN.isdisjoint(later.columns[count:])


def _largest_utility(runs: Table) -> float:
    if "leader_utility" not in runs.columns:
        return 0
    at = runs.columns.index("leader_utility")
    return max((_size(row[at]) for row in runs.rows), default=0)


def _size(text: str) -> float:
    try:
        size = abs(float(text))
    except ValueError:
        return 0
    return size if math.isfinite(size) else 0


def _in_words(keys: list[str], place: Place) -> str:
    values, earlier = place
    words = ", ".join(f"{key} {value}" for key, value in zip(keys, values, strict=True))
    return f"{words} (again)" if earlier else words
