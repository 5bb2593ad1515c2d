"""Config files as text: faults that Snakemake would not place, and mistakes that YAML lets pass."""

import atexit
import codecs
import json
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from stackbudget.errors import InputError, warn
from stackbudget.files import write_text

_UTF_16 = codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE
_THOUSANDS = r"[1-9]\d{0,2},[1-9]\d\d(\.\d+)?"
"""As in 1,200.50. In 1,000, the 000 is a mistake of its own."""


def read_config_file(file: Path) -> dict[str, Any]:
    """The keys of a JSON or YAML file. No message quotes a line, which may hold a password."""
    text = text_of(file)
    try:
        values = json.loads(text)
    except ValueError:
        values = _yaml(file, text)
    if values is None:
        raise InputError(f"{file}: is empty. It must set at least one key, such as seed: 0")
    if not isinstance(values, dict):
        raise InputError(f"{file}: must hold lines of the form key: value")
    return values


def for_snakemake(file: Path | str) -> str:
    """The file, once checked. Snakemake reads only UTF-8, so UTF-16 gets a copy for this run."""
    read_config_file(file := Path(file))
    if not file.read_bytes().startswith(_UTF_16):
        return str(file)
    Path(".snakemake").mkdir(exist_ok=True)  # which a cluster's jobs can read too
    folder = Path(tempfile.mkdtemp(dir=".snakemake")).resolve()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    write_text(folder / file.name, text_of(file))
    return str(folder / file.name)


def warn_of_likely_mistakes(file: Path) -> None:
    """Name each key that is given twice, and each value that YAML does not read as it is typed."""
    if file.is_file():  # a pipe has been read to its end
        with suppress(yaml.YAMLError):  # JSON may have tabs, and is nearly always YAML without
            for line, mistake in _likely_mistakes(
                yaml.compose(text_of(file).expandtabs(1)), "", set()
            ):
                warn(f"{file}, line {line + 1}: {mistake}")


def text_of(file: Path) -> str:
    try:
        content = file.read_bytes()
        text = content.decode("utf-16" if content.startswith(_UTF_16) else "utf-8")
    except OSError as error:
        raise InputError(f"{file}: cannot be read as a config: {error.strerror}") from None
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:  # as UTF-16 with no byte-order mark has
        raise InputError(f"{file}: is not in UTF-8. Save it with that encoding.")
    return text


def _yaml(file: Path, text: str) -> Any:
    try:
        return yaml.full_load(text)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        cause = f"is not valid YAML: {error.problem}"
        if "'\\t'" in cause:
            cause = "has a tab, which YAML does not allow there. Use spaces."
        elif found := re.search("(?m)(^ *(- *)?|:)\xa0", text):  # as text from a web page has
            line = f", line {len(text[: found.end()].splitlines())}"
            cause = "has a no-break space, which YAML does not take for a space. Type it again."
        raise InputError(f"{file}{line}: {cause}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{file}: is not valid YAML: {str(error).splitlines()[0]}") from None


def _likely_mistakes(
    node: yaml.Node | None, key: str, visited: set[int]
) -> Iterator[tuple[int, str]]:
    if node is None or id(node) in visited:  # as through an alias
        return
    visited.add(id(node))
    if isinstance(node, yaml.MappingNode):
        seen = set()
        for name, value in node.value:
            path = f"{key}.{name.value}".removeprefix(".")
            if path in seen and name.value != "<<":
                yield name.start_mark.line, f"{path} is given twice, and the last one counts"
            seen.add(path)
            yield from _likely_mistakes(value, path, visited)
    elif isinstance(node, yaml.SequenceNode):
        for at, item in enumerate(node.value):
            yield from _likely_mistakes(item, f"{key}[{at}]", visited)
        for left, right in pairwise(node.value) if key.endswith("_budgets") else ():
            typed, touch = f"{left.value},{right.value}", left.end_mark.index + 1
            if touch == right.start_mark.index and re.fullmatch(_THOUSANDS, typed):
                remedy = "Drop the comma, or put a space after it"
                yield left.start_mark.line, f"YAML reads {typed} in {key} as two budgets. {remedy}."
    elif node.tag.endswith((":int", ":float")):
        read = str(yaml.safe_load(node.value))
        is_id = re.search(r"(media\[\d+]|(require|exclude)(\[\d+])?)$", key)
        if "_budgets[" in key and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", node.value):
            remedy = f"Write {node.value.replace('.', '')} or {node.value}0"
            yield node.start_mark.line, f"YAML reads {node.value} in {key} as a decimal. {remedy}."
        if read != node.value and (is_id or re.match(r"0\d|\d+:", node.value)):
            remedy = "Put an id in quotes" if is_id else "Write it as plain digits"
            yield node.start_mark.line, f"YAML reads {node.value} in {key} as {read}. {remedy}."
