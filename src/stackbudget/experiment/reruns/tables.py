"""The CSV files of a results folder, read without their running times."""

import csv
import hashlib
import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from stackbudget.errors import InputError

NAMES = (
    *("runs.csv", "rival_runs.csv", "graphs.csv", "guarantee.csv"),
    *("table1.csv", "rivals.csv", "comparisons.csv"),
)
"""Those that hold what was computed come before those that sum it up."""
PLACE = (
    *("dataset", "recapture", "leader_budget", "follower_budget"),
    *("instance", "algorithm", "baseline", "rival"),
)
"""The columns that tell one row from another, as far as a table has them."""
_TIME = "seconds"

Place = tuple[tuple[str, ...], int]
"""A row's values in such columns, and how many rows before it have the same."""


class Table(NamedTuple):
    columns: list[str]
    rows: list[list[str]]

    def checksum(self) -> str:
        """A SHA-256 that is the same for two runs with the same numbers."""
        return hashlib.sha256(json.dumps(self).encode()).hexdigest()

    def by_place(self, keys: Sequence[str], columns: Sequence[str]) -> dict[Place, list[str]]:
        """Each row's values in `columns`, under its values in `keys`."""
        key_positions = [self.columns.index(key) for key in keys]
        positions = [self.columns.index(column) for column in columns]
        seen: Counter[tuple[str, ...]] = Counter()
        found = {}
        for row in self.rows:
            place = tuple(row[at] for at in key_positions)
            found[place, seen[place]] = [row[at] for at in positions]
            seen[place] += 1
        return found


def read_table(path: Path) -> Table:
    """The file must still have the form in which a run wrote it."""
    csv.field_size_limit(2**31 - 1)  # a plugin's options may be long
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.reader(file, strict=True)
            header = next(reader, [])
            if "dataset" not in header:
                raise _not_as_written(path, "its first line has no column `dataset` between commas")
            kept = [at for at, column in enumerate(header) if column != _TIME]
            rows = []
            for row in filter(any, reader):
                if len(row) != len(header):
                    fields = f"the wrong number of fields: {len(row)}, not {len(header)}"
                    raise _not_as_written(path, f"line {reader.line_num} has {fields}")
                rows.append([row[at] for at in kept])
    except UnicodeDecodeError:
        raise _not_as_written(path, "it is not in UTF-8") from None
    except csv.Error as error:
        raise _not_as_written(path, f"line {reader.line_num}: {error}") from None
    return Table([header[at] for at in kept], rows)


def _not_as_written(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is not as a run writes it: {cause}")
