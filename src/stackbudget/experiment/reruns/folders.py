"""A results folder of any release, as far as a comparison needs it."""

import re
from pathlib import Path
from typing import Any

from stackbudget.data.locate import checksum
from stackbudget.errors import InputError
from stackbudget.experiment.reruns.provenance import RECORD
from stackbudget.experiment.reruns.tables import NAMES, read_table
from stackbudget.files import read_json

_SECTIONS = "config", "versions", "datasets", "code", "tables", "numbers"
_TIMES = "tex/times.tex"


class Folder:
    def __init__(self, path: Path) -> None:
        if not path.is_dir():
            raise InputError(f"{path}: there is no such folder. Give a study's results_dir")
        if not (path / NAMES[0]).is_file():
            inner = sorted(found.parent for found in path.glob(f"*/{NAMES[0]}"))
            hint = f". Did you mean {inner[0]}?" if inner else ""
            raise InputError(f"{path} holds no results of a study, as it has no {NAMES[0]}{hint}")
        self.path = path
        self.tables = {name: read_table(path / name) for name in NAMES if (path / name).is_file()}
        self.record = _read_record(path / RECORD)
        """Empty if there is no provenance.json. An earlier release's lacks some keys."""
        self.edited = [name for name in self.record.get("tables", ()) if self._is_edited(name)]
        """The tables, in any format, that are no longer as the run wrote them."""

    def printed_numbers(self, name: str) -> list[str] | None:
        """The numbers in a Markdown or LaTeX table, if the folder has it."""
        if not (file := self.path / name).is_file():
            return None
        return re.findall(r"-?\d+(?:[.,]\d+)*", file.read_text("utf-8", errors="replace"))

    def _is_edited(self, name: str) -> bool:
        if name == _TIMES or not (self.path / name).is_file():
            return False
        if name in self.tables and name in self.record.get("numbers", ()):
            return bool(self.tables[name].checksum() != self.record["numbers"][name])
        return bool(checksum(self.path / name) != self.record["tables"][name])


def _read_record(file: Path) -> dict[str, Any]:
    if not file.is_file():
        return {}
    try:
        record = read_json(file)
    except ValueError as error:
        raise InputError(f"{file} is not valid JSON: {error}") from None
    if not isinstance(record, dict) or not all(
        isinstance(record.get(key, {}), dict) for key in _SECTIONS
    ):
        raise InputError(f"{file} is not the record of a run")
    return record
