"""Loading a user's algorithm from a Python file."""

import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from stackbudget.errors import InputError


def load_plugin(file: Path, function: str) -> Callable[..., Any]:
    """Run the file as a module that can import its neighbours, and return one of its functions."""
    sys.path.append(str(file.resolve().parent))
    module = sys.modules["stackbudget_plugin"] = ModuleType("stackbudget_plugin")
    module.__file__ = str(file)
    # Compiled from the text: a cached .pyc misses an edit of the same size in the same second.
    exec(compile(file.read_bytes(), file, "exec"), vars(module))
    found: Callable[..., Any] | None = getattr(module, function, None)
    if not callable(found):
        raise InputError(f"{file} defines no function {function!r}")
    return found
