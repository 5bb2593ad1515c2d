"""Loading a user's function: an algorithm, a rival, or a way to draw chances or a graph."""

import hashlib
import inspect
import json
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from functools import wraps
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from stackbudget.errors import InputError
from stackbudget.experiment.loaded_files import Listing
from stackbudget.search.clock import OutOfTime

_FOR_SPAWNED = "STACKBUDGET_USER_CODE"
_listing: Listing | None = None
_modules: dict[Path, ModuleType] = {}
_folders: list[str] = []
"""Those that we have added to `sys.path`."""


def load(file: Path, function: str, subject: str) -> Callable[..., Any]:
    """A function of the file. `subject` is what a message calls it, such as "the plugin mine".

    Each call gets a copy of its options, but for the function's own defaults. A crash names the
    line of the file.
    """
    source = file.resolve()
    with blaming(file, subject):
        found = getattr(_module(source), function, None)
    if not callable(found):
        raise InputError(f"{file} defines no function {function!r}")
    defaults = {}
    with suppress(ValueError):  # a compiled function may not tell its arguments
        defaults = {key: each.default for key, each in inspect.signature(found).parameters.items()}

    @wraps(found, updated=())
    def guarded(*arguments: Any, **options: Any) -> Any:
        _import_from(source.parent)
        given = {key: value for key, value in options.items() if value is not defaults.get(key)}
        with blaming(file, subject):
            return found(*arguments, **options | deepcopy(given))

    return guarded


@contextmanager
def blaming(file: Path, subject: str) -> Iterator[None]:
    """Turn a crash in the block into a message that names the line of the user's file."""
    try:
        yield
    except (InputError, OutOfTime):
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(file.resolve())]
        where = f", on line {lines[-1]} of {file}" if lines else ""
        if isinstance(error, ImportError) and "no known parent package" in str(error):
            where += (
                ". For relative imports, its folder needs an __init__.py, and a name that Python "
                "could import and that no installed module has"
            )
        raise InputError(f"{subject} failed: {type(error).__name__}: {error}{where}") from error


def follow(listing: Path, folder: Path) -> None:
    """Make this process ready for a user's code, and list the files of it that are loaded."""
    global _listing
    _listing = Listing(listing, folder)
    _listing.follow()
    # A process that `multiprocessing` spawns starts by running the main module, which would do the
    # whole job again. It goes by this name.
    sys.modules["__main__"].__spec__ = ModuleSpec(f"{__package__}.spawned", None)
    _tell_spawned_processes()


def resume() -> None:
    """In a spawned process: load what its parent had, so that it finds the functions it is sent."""
    listing, folder, *files = map(Path, json.loads(os.environ[_FOR_SPAWNED]))
    follow(listing, folder)
    for file in files:
        _module(file)


def _tell_spawned_processes() -> None:
    if _listing:
        paths = _listing.file, _listing.folder, *_modules
        os.environ[_FOR_SPAWNED] = json.dumps(list(map(str, paths)))


def _module(file: Path) -> ModuleType:
    """Run the file once, under a name that no other module has, whatever the file is called."""
    if file not in _modules:
        name = f"stackbudget_user_{hashlib.sha256(bytes(file)).hexdigest()[:12]}"
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(file)
        module.__package__ = package = _package_of(file)
        if package:
            module.__spec__ = ModuleSpec(f"{package}.{name}", None)
        _import_from(file.parent)
        if _listing:
            _listing.add(file)
        exec(compile(file.read_bytes(), file, "exec"), vars(module))
        _modules[file] = module
        _tell_spawned_processes()
    return _modules[file]


def _package_of(file: Path) -> str:
    """The dotted name of the package that the file lies in, which can then be imported, or ""."""
    root = file.parent
    while root.name.isidentifier() and (root / "__init__.py").is_file():
        root = root.parent
    if not (parts := file.parent.relative_to(root).parts):
        return ""
    _import_from(root)
    top = find_spec(parts[0])
    is_ours = top and top.origin and (root / parts[0]).samefile(Path(top.origin).parent)
    return ".".join(parts) if is_ours else ""


def _import_from(folder: Path) -> None:
    """Have imports look here after the installed libraries, and before our other such folders.

    So a plugin may lie in random.py and still import Python's `random`.
    """
    if (name := str(folder)) not in sys.path:
        _folders.append(name)
    elif name in _folders:
        sys.path.remove(name)
    else:
        return
    places = (at for at, other in enumerate(sys.path) if other in _folders)
    sys.path.insert(next(places, len(sys.path)), name)
