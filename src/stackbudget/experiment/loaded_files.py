"""Following the files of a user's code that a job really loads.

Reading the `import` statements would miss what is loaded by `importlib`, or from a folder that the
code adds to `sys.path`, and would count what is never reached. So Python tells us of each file as
it is opened. The job adds it to a *listing*, a file with a line of JSON for each: its path from the
run's folder, and its checksum. A file that was looked for in vain has the checksum null, as making
it is an edit too. The line is written at once, so that a job which is killed has listed all it ran.
"""

import hashlib
import json
import os
import sys
import sysconfig
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

from stackbudget.errors import InputError

Line = tuple[str, str | None]

_FOLDER = "a folder"
_NOT_THE_USERS = tuple(
    f"{folder}{os.sep}" for folder in (sysconfig.get_path("stdlib"), Path(__file__).parents[1])
)
_INSTALLED = {"site-packages", "dist-packages"}


class Listing:
    """The listing that this process adds to. Its paths start at `folder`."""

    def __init__(self, file: Path, folder: Path) -> None:
        self.file, self.folder = folder / file, folder
        self.file.parent.mkdir(parents=True, exist_ok=True)
        self.file.touch()
        self._lines = set(_read(self.file))
        self._written_here: set[str] = set()

    def follow(self) -> None:
        """From now on, add each file of the user's code that this process loads."""
        sys.addaudithook(self._on_event)
        sys.meta_path.append(self)

    def add(self, path: Path | str) -> None:
        if os.pardir in Path(path).parts:  # after a link, .. is not the folder before it
            path = Path(path).resolve()
        line = Path(os.path.relpath(path, self.folder)).as_posix(), state(path)
        if line not in self._lines:
            self._lines.add(line)
            with self.file.open("a", encoding="utf-8") as file:
                print(json.dumps(line), file=file, flush=True)
                if line[1]:
                    os.fsync(file.fileno())

    def find_spec(self, name: str, folders: Sequence[str] | None, *_: object) -> None:
        """Python asks this last, so only about a module that it has found nowhere."""
        for folder in sys.path if folders is None else folders:
            for suffix in ".py", EXTENSION_SUFFIXES[0], "":
                self._add_if_users(Path(folder, name.rpartition(".")[2] + suffix))

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            opener = sys._getframe(0).f_back
            if opener:
                self._on_open(os.fsdecode(arguments[0]), arguments[2], opener.f_globals)
        elif event == "import" and arguments[1]:  # an extension module
            self._add_if_users(arguments[1])
        elif event == "ctypes.dlopen" and os.sep in str(arguments[0]):
            self._add_if_users(os.fsdecode(arguments[0]))

    def _on_open(self, path: str, flags: int, opener: dict[str, Any]) -> None:
        by = opener.get("__name__", "")
        is_import = by.endswith(("_bootstrap_external", "_frozen_importlib_external", "zipimport"))
        if flags & (os.O_WRONLY | os.O_RDWR):
            self._written_here.add(os.path.abspath(path))  # noqa: PTH100
        elif is_import and "__pycache__" in path:
            # Cached bytecode misses an edit of the same size in the same second. If it cannot be
            # read, Python reads the source.
            if _is_users(path):
                raise FileNotFoundError(path)
        # `tokenize` opens a file only to quote from it, as for a traceback.
        elif is_import or (path.endswith(".py") and by != "tokenize" and opener is not globals()):
            self._add_if_users(path)

    def _add_if_users(self, path: Path | str) -> None:
        """Code that the job itself has written is no input to it."""
        if _is_users(path) and os.path.abspath(path) not in self._written_here:  # noqa: PTH100
            self.add(path)


def state(path: Path | str) -> str | None:
    """A file's checksum. None if there is no such file, or it cannot be read."""
    try:
        with open(path, "rb") as file:  # noqa: PTH123
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return _FOLDER if isinstance(error, IsADirectoryError) else None


def is_current(listing: Path, state_of: Callable[[str], str | None] = state) -> bool:
    """Whether all the files are as the job found them."""
    return all(state_of(path) == found for path, found in _read(listing))


def checksums(listings: Iterable[Path | str]) -> dict[str, str]:
    """The SHA-256 of each file that these jobs loaded, by its path from the run's folder."""
    lines = {line for listing in listings for line in _read(Path(listing))}
    for path in sorted(path for path, found in lines if state(path) != found):
        raise InputError(f"{path} changed after the run began. Run the same command again.")
    return dict(sorted((path, found) for path, found in lines if found and found != _FOLDER))


def _read(listing: Path) -> list[Line]:
    lines = []
    with suppress(FileNotFoundError):
        for text in listing.read_text(encoding="utf-8", errors="replace").splitlines():
            try:
                path, found = json.loads(text)
            except ValueError:  # as a full disk leaves it. No file fits this line.
                path, found = str(listing), "damaged"
            lines.append((path, found))
    return lines


def _is_users(path: Path | str) -> bool:
    """Whether it lies outside Python, this package and the installed libraries."""
    whole = os.path.abspath(path)  # noqa: PTH100
    return not whole.startswith(_NOT_THE_USERS) and _INSTALLED.isdisjoint(Path(whole).parts)
