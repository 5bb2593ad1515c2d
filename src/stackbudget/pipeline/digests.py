"""Digests of values and of code, which name the workflow's files."""

import hashlib
import json
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from stackbudget.errors import InputError
from stackbudget.pipeline.software import PACKAGE

_IMPORT = re.compile(r"(?m)^[ \t]*(?:from +([\w.]+) +)?import +(\([^)]*\)|.*)")
_ONLY_FOR_TYPES = re.compile(r"(?m)^if TYPE_CHECKING:.*\n(?:[ \t].*\n|\n)*")


def digest(*values: object) -> str:
    """Sixteen hex digits that change when any of these JSON values or paths does."""
    text = json.dumps(values, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def code_checksums(
    *sources: Path, leave_out: Path | None = None, roots: Iterable[Path] = ()
) -> dict[str, str]:
    """The SHA-256 of these files, of the files in these folders, and of all that they import.

    Imports are followed into this package, and into modules that lie in one of the `roots`.
    """
    waiting = [file for source in sources for file in _files_in(source)]
    found: dict[str, str] = {}
    tried: set[tuple[Path | str, ...]] = set()
    while waiting:
        file = waiting.pop()
        if str(file) in found or file == leave_out:
            continue
        content = file.read_bytes()
        found[str(file)] = hashlib.sha256(content).hexdigest()
        for parts in _imports(content) if file.suffix == ".py" else ():
            bases = [PACKAGE.parent] if parts[0] == PACKAGE.name else roots
            for base in bases:
                if (base, *parts) in tried:
                    continue
                tried.add((base, *parts))
                module = base.joinpath(*parts)
                candidates = module.with_name(f"{module.name}.py"), module / "__init__.py"
                waiting += filter(Path.is_file, candidates)
    return found


def code_digest(*sources: Path) -> str:
    """A digest of `code_checksums` that does not depend on where the files lie."""
    return digest(sorted(code_checksums(*sources).values()))


def refuse_namesakes(files: list[Path]) -> None:
    """Refuse files of the user's that import different modules of one name from beside them.

    A job that runs both would give the second file the first one's module.
    """
    seen: dict[Path, Path] = {}
    for file in files:
        for module in map(Path, code_checksums(file, roots=[file.parent])):
            if module != file and module.is_relative_to(file.parent):
                other = seen.setdefault(module.relative_to(file.parent), module)
                if other != module:
                    raise InputError(
                        f"config: {other} and {module} have the same name, and Python can import "
                        "only one of them. Rename one"
                    )


def _files_in(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    # Python and Numba keep their caches in __pycache__, and editors theirs in hidden files.
    return [
        file
        for file in source.rglob("*")
        if file.is_file() and not file.name.startswith(".") and file.parent.name != "__pycache__"
    ]


@cache
def _imports(source: bytes) -> set[tuple[str, ...]]:
    """The parts of the name of each module that may be imported, but for relative imports.

    Parsing the files would add a second to every start. A test checks that this finds as much.
    """
    text, found = _ONLY_FOR_TYPES.sub("", source.decode(errors="replace")), set()
    for module, names in _IMPORT.findall(text):
        start = module.split(".") if module else []
        found.add(tuple(start))
        for name in re.findall(r"(?:^|[,(])\s*([\w.]+)", re.sub("#.*", "", names)):
            found.add((*start, *name.split(".")))
    return {parts for parts in found if parts and all(parts)}
