"""Movie titles, from the file beside the ratings or from the same archive."""

import csv
from collections.abc import Iterator
from pathlib import Path

from stackbudget.data.publications import title_names
from stackbudget.errors import InputError, warn
from stackbudget.reading.archives import NoSuchMember, open_file
from stackbudget.reading.text import blocks


def read_titles(source: str, path: Path) -> dict[str, str]:
    """Titles by id, if `path` is or holds a file of them. A fault in it is only a warning."""
    names = title_names(source)
    if not names:
        return {}
    try:
        with open_file(path, names, or_only=False) as opened:
            file = opened.name.removesuffix(")").lower()
            if not any(name in Path(file).name for name in names):
                raise NoSuchMember(file)
            text = b"".join(block.data for block in blocks(opened.name, opened.stream, quiet=True))
        return dict(_titles(Path(file).name, text.decode().split("\n")))
    except NoSuchMember:
        return {}
    except (InputError, csv.Error) as error:
        warn(f"movies are shown by id, not title: {error}")
        return {}


def _titles(file: str, lines: list[str]) -> Iterator[tuple[str, str]]:
    separator = "|" if "u.item" in file else "::" if "movies.dat" in file else "\t"
    rows = csv.reader(lines) if "movies.csv" in file else (line.split(separator) for line in lines)
    for row in rows:
        if len(row) > 1 and (title := row[1].strip()):
            has_year = "ml-100k.item" in file and row[2:] and row[2].isdigit()
            yield row[0].strip(), f"{title} ({row[2]})" if has_year else title
