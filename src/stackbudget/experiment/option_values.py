"""The options of a user's functions, as numbers and booleans wherever they were typed as such.

No model knows their types, so nothing else would turn text into a number. And Snakemake hands on
too much as text: `1e-3` from a file, and every value inside brackets after `--config`. It has
dropped the quotes by then, so this module reads the same sources again to see where they stood.
"""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from stackbudget.experiment.config_files import text_of

EXPONENT = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)[eE][-+]?[0-9]+\Z")
"""YAML 1.1 takes such a number for text, unless it has a dot and its exponent has a sign."""

_SECTIONS = "plugins", "rivals", "datasets", "activation", "recapture"
_OPTIONS = "options", "sweep"

Place = tuple[Any, ...]
"""The keys and list positions that lead to a value."""


def with_typed_options(
    values: Mapping[str, Any], files: Iterable[Path], entries: Iterable[str]
) -> dict[str, Any]:
    """The config that Snakemake merged from these files and then these words after --config."""
    meant: dict[tuple[Place, str], Any] = {}

    def note(place: Place, text: str) -> None:
        meant[place, text] = text.meaning if isinstance(text, _Unquoted) else text

    for layer in _layers(files, entries):  # a later one wins
        _map_options(layer, note)
    # A pipe cannot be read again, and so its quotes cannot be seen.
    return dict(_map_options(values, lambda place, text: meant.get((place, text), _number(text))))


class _Unquoted(str):
    """Text that stood in no quotes."""

    meaning: Any


def _layers(files: Iterable[Path], entries: Iterable[str]) -> Iterator[Any]:
    for text in (text_of(file) for file in files if file.is_file()):
        try:
            yield json.loads(text)
        except ValueError:
            yield _load(text, yaml.FullLoader, _number)
    for entry in entries:
        key, _, value = entry.partition("=")
        yield {key: _load(value.strip("'\""), yaml.BaseLoader, _as_in_a_file)}


def _load(text: str, base: Any, meaning: Callable[[str], Any]) -> Any:
    """Read as Snakemake does with the loader `base`, but mark the text that has no quotes."""

    class Marking(base):  # type: ignore[misc]
        def construct_object(self, node: Any, deep: bool = False) -> Any:
            value = super().construct_object(node, deep)
            is_plain = isinstance(value, str) and not node.style
            # A tag, as in `!!str 1e-3`, does what quotes do.
            if is_plain and "!" not in text[node.start_mark.index : node.end_mark.index]:
                value = _Unquoted(value)
                value.meaning = meaning(str(value))
            return value

    with suppress(yaml.YAMLError, ValueError):  # Snakemake then keeps all of it as text
        return yaml.load(text, Marking)
    return None


def _number(text: str) -> Any:
    return float(text) if EXPONENT.match(text) and math.isfinite(float(text)) else text


def _as_in_a_file(text: str) -> Any:
    """But 007 and 1:30, which YAML would take for 7 and 90, stay text, and so does a date."""
    if re.match(r"[-+]?(0[0-9_]|[0-9_]+:)", text):
        return text
    with suppress(yaml.YAMLError, ValueError):
        if isinstance(value := yaml.safe_load(text), int | float | None):
            return value
    return _number(text)


def _map_options(value: Any, change: Callable[[Place, str], Any], place: Place = ()) -> Any:
    """A copy of a config, with `change` applied to each text among the options."""
    if len(place) > 100:  # an alias may hold itself
        return value
    if isinstance(value, Mapping):
        return {key: _map_options(item, change, (*place, key)) for key, item in value.items()}
    if isinstance(value, list):
        return [_map_options(item, change, (*place, at)) for at, item in enumerate(value)]
    # A workflow that has ours as a module may keep our config under a key of its own.
    start = next((at for at, key in enumerate(place) if key in _SECTIONS), len(place))
    is_an_option = isinstance(value, str) and any(key in _OPTIONS for key in place[start:])
    return change(place[start:], value) if is_an_option else value
