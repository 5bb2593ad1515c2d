"""A user's algorithm or rival, as a study runs it."""

import json
import pickle
import random
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial, wraps
from pathlib import Path
from typing import Any

import numpy as np

from stackbudget.errors import warn
from stackbudget.experiment import user_code
from stackbudget.follower.rivals.names import RivalName, rival_name


def load_algorithm(file: Path, function: str, name: str) -> Callable[..., Any]:
    """A plugin's function, which now also says when it cannot be repeated."""
    subject = f"the plugin {name}"
    solve = user_code.load(file, function, subject)

    @wraps(solve)
    def watched(*arguments: Any, **options: Any) -> Any:
        with _watching_global_generators(subject):
            return solve(*arguments, **options)

    return watched


def load_rival(
    name: str, file: Path | None = None, function: str = "", options: Mapping[str, Any] = {}
) -> RivalName:
    """A built-in rival, or with a `file` the user's function, which then goes by `name`."""
    if file is None:
        return rival_name(name)
    reply: Any = partial(user_code.load(file, function, f"the rival {name}"), **options)
    reply.__name__ = name
    return rival_name(reply)


@contextmanager
def _watching_global_generators(subject: str) -> Iterator[None]:
    """Warn if the block draws from `random` or `numpy.random`, which the study does not seed."""

    def states() -> bytes:
        return pickle.dumps([random.getstate(), np.random.get_state()])

    before = states()
    yield
    if states() != before:
        warn(
            f"{subject} uses the global generator of `random` or `numpy.random`, so two runs may "
            "differ. Take its random numbers from problem.rng"
        )


def as_json(option: Any) -> Any:
    """An option as the results can hold it. A default such as a function or `inf` becomes text."""
    try:
        return json.loads(json.dumps(option, allow_nan=False))
    except (TypeError, ValueError):
        # An address in memory would make two runs differ.
        return getattr(option, "__name__", None) or re.sub(r" at 0x\w+", "", str(option))
