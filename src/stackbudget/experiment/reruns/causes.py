"""Why two results folders, A and B, may differ: what their records say of each."""

import json
from collections.abc import Iterator
from typing import Any

from stackbudget.errors import InputError, silenced
from stackbudget.experiment.config import load_config
from stackbudget.experiment.reruns.folders import Folder
from stackbudget.experiment.reruns.provenance import RECORD

_ABSENT = object()


def causes(a: Folder, b: Folder) -> Iterator[str]:
    """A line for each difference in their configs, data, code and versions, and for each edit."""
    for side, folder in ("A", a), ("B", b):
        yield from (f"{name} in {side} was changed after its run." for name in folder.edited)
        if not folder.record:
            yield f"{side} has no {RECORD}, so its config, data, code and versions are not known."
    if not (a.record and b.record):
        return
    for key, one, other in _differences(_config(a), _config(b)):
        yield f"config: {key}: {_both(one, other)}"
    yield from _data(a.record.get("datasets", {}), b.record.get("datasets", {}))
    yield from _code(a.record, b.record)
    for name, one, other in _differences(a.record.get("versions"), b.record.get("versions")):
        yield f"versions: {name}: {_both(one, other)}"


def _config(folder: Folder) -> dict[str, Any]:
    """With the defaults of the keys that its release did not have."""
    values = folder.record.get("config", {}) | {"results_dir": "results"}
    try:
        with silenced():
            return load_config(values).public()
    except InputError:  # as that of a later release may
        return dict(values)


def _data(a: dict[str, Any], b: dict[str, Any]) -> Iterator[str]:
    for name in a | b:
        if not (isinstance(a.get(name), dict) and isinstance(b.get(name), dict)):
            yield f"data: {name} ran only in {'A' if a.get(name) else 'B'}"
            continue
        # An earlier release recorded less.
        one, other = ({k: side[name][k] for k in a[name] if k in b[name]} for side in (a, b))
        for key, first, second in _differences(one, other):
            if key == "data":
                yield f"data: {name} is {_both(first, second)}"
            elif key != "origin":
                what = {"sha256": "file"}.get(key, key.replace("terms.", "table of "))
                yield f"data: the {what} of {name} differs"


def _code(a: dict[str, Any], b: dict[str, Any]) -> Iterator[str]:
    if "code" in a and "code" in b:
        for file, one, other in _differences(a["code"], b["code"]):
            if _ABSENT in (one, other):
                yield f"code: {file} ran only in {'B' if one is _ABSENT else 'A'}"
            else:
                yield f"code: {file} differs"
    elif a.get("code") or b.get("code"):
        yield f"code: {'B' if 'code' in a else 'A'} is from a release that did not record it"


def _differences(a: Any, b: Any, key: str = "") -> Iterator[tuple[str, Any, Any]]:
    """Each innermost key at which two JSON values differ, with its value in each."""
    if isinstance(a, dict) and isinstance(b, dict):
        for name in a | b:
            inner = f"{key}.{name}" if key else name
            yield from _differences(a.get(name, _ABSENT), b.get(name, _ABSENT), inner)
    elif _are_sections(a) and _are_sections(b) and len(a) == len(b):
        for at, (one, other) in enumerate(zip(a, b, strict=True)):
            yield from _differences(one, other, f"{key}[{at}]")
    elif a != b:
        yield key, a, b


def _are_sections(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def _both(a: Any, b: Any) -> str:
    return f"{_shown(a)} in A, {_shown(b)} in B"


def _shown(value: Any) -> str:
    if value is _ABSENT or value is None:
        return "not set"
    if _are_sections(value):
        value = [item.get("name", item) if isinstance(item, dict) else item for item in value]
    return json.dumps(value, ensure_ascii=False)
