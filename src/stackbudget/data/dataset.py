"""One entry of the config's `datasets`: which rows, and which media to keep."""

import os
import re
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, JsonValue, field_validator, model_validator

from stackbudget.data.downloads.urls import check_url
from stackbudget.data.publications import GENERATED, SOURCES
from stackbudget.data.selection import RULES
from stackbudget.data.synthetic import Shape, synthetic_shape
from stackbudget.game.units import checked_units, is_a_number
from stackbudget.reading.text import codec_name

Name = Annotated[str, Field(pattern=r"^\w[\w.-]*$", max_length=64)]
"""Names become folders under `results_dir`, so none holds a slash or starts with a dot."""

TERMS = {
    "groups": "group limits",
    "costs": "costs",
    "values": "customers' values",
    "units": "units of each medium",
    "require": "required media",
    "exclude": "excluded media",
}
"""The keys of a data set that are terms of its games, each with its words for people."""

_READ = tuple(source for source in SOURCES if source not in GENERATED)
_SOURCES_OF_KEY = {
    **dict.fromkeys(["path", "url", "sha256"], _READ),
    **dict.fromkeys(["customers", "edges", "disjoint"], ("synthetic",)),
    **dict.fromkeys(["columns", "header", "generated"], ("edges",)),
    **dict.fromkeys(["file", "function", "options"], ("function",)),
    **dict.fromkeys(["media", "selection"], (*_READ, "synthetic")),
    "redraw": GENERATED,
}
"""The keys that only some sources take."""


class Section(BaseModel):
    """A part of the config. Unknown keys are errors, and no error quotes a whole value."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        hide_input_in_errors=True,
    )


class Columns(Section):
    medium: str | None = None
    customer: str | None = None
    time: str | None = None


class GroupLimit(Section):
    name: str
    media: list[str]
    limit: int = Field(ge=0)


class DataSet(Section):
    name: Name
    source: str
    title: str | None = None
    path: Path | None = None
    url: str | None = Field(default=None, repr=False)
    sha256: str | None = None
    columns: Columns | None = None
    header: bool = True
    """If false, `columns` gives numbers from 1."""
    encoding: str | None = None
    media: Annotated[int, Field(ge=1)] | Literal["all"] = "all"
    selection: str = "frequent"
    if_missing: Literal["error", "stand-in", "skip"] = "error"
    groups: list[GroupLimit] | Path | None = None
    costs: Path | None = None
    values: Path | None = None
    units: int | Path | None = None
    require: list[str] = []
    exclude: list[str] = []
    # The shape of a synthetic graph.
    customers: int | None = Field(default=None, ge=1)
    edges: int | None = Field(default=None, ge=1)
    disjoint: bool = False
    # A graph from a user's function.
    file: Path | None = None
    function: str = "graph"
    options: dict[str, JsonValue] = {}
    redraw: bool = False
    """Whether each instance has a graph of its own."""
    generated: bool = False
    """Whether the user says that a file of edges is not real data."""

    @property
    def synthetic_shape(self) -> Shape:
        return synthetic_shape(self.media, self.customers, self.edges, self.disjoint)

    @property
    def terms(self) -> list[str]:
        """The keys of `TERMS` that this data set uses."""
        return [key for key in TERMS if getattr(self, key)]

    @field_validator("source")
    @classmethod
    def _known_source(cls, source: str) -> str:
        return _one_of(SOURCES, source)

    @field_validator("selection")
    @classmethod
    def _known_selection(cls, selection: str) -> str:
        return _one_of(RULES, selection)

    @field_validator("media", mode="before")
    @classmethod
    def _count_or_all(cls, media: object) -> object:
        if media != "all" and not re.fullmatch(r"0*[1-9][0-9]*(\.0)?", str(media)):
            raise ValueError("must be a whole number from 1 up, or all")
        return media

    @field_validator("path")
    @classmethod
    def _local_path(cls, path: Path | None) -> Path | None:
        if path and re.match(r"(?i)(https?|ftp):/", str(path)):
            raise ValueError("is a web address, which goes under url")
        return path and Path(os.path.expanduser(path))  # noqa: PTH111 (Path's raises on ~name)

    @field_validator("costs", "values", "file")
    @classmethod
    def _local_file(cls, path: Path | None) -> Path | None:
        return path and Path(os.path.expanduser(path))  # noqa: PTH111

    @field_validator("units", mode="before")
    @classmethod
    def _count_or_table(cls, units: object) -> object:
        if isinstance(units, str | Path) and not is_a_number(units):
            return Path(os.path.expanduser(units))  # noqa: PTH111
        if isinstance(units, Collection) and not isinstance(units, str):
            raise ValueError("must be one number for all media, or the path of a table")
        return None if units is None else checked_units(units)

    @field_validator("require", "exclude", mode="before")
    @classmethod
    def _one_or_many(cls, ids: object) -> object:
        return [] if ids is None else [ids] if isinstance(ids, str | int) else ids

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        if encoding is not None:
            codec_name(encoding)
        return encoding

    @field_validator("url")
    @classmethod
    def _web_address(cls, url: str | None) -> str | None:
        if url is not None:
            check_url(url)
        return url

    @field_validator("sha256")
    @classmethod
    def _checksum(cls, sha256: str | None) -> str | None:
        if sha256 is not None and not re.fullmatch(r"[0-9a-fA-F]{64}", sha256):
            raise ValueError("must be 64 hexadecimal digits, in quotes if none is a letter")
        return sha256 and sha256.lower()

    @model_validator(mode="after")
    def _keys_suit_the_source(self) -> Self:
        for key, sources in _SOURCES_OF_KEY.items():
            is_given = getattr(self, key) != DataSet.model_fields[key].default
            if is_given and self.source not in sources:
                is_a_size = self.source == "function" and key in ("media", "customers", "edges")
                hint = ". To pass it to your function, put it under options" if is_a_size else ""
                raise ValueError(f"{key} does not apply to source {self.source}{hint}")
        if self.path and self.url:
            raise ValueError("give path or url, not both")
        if self.source == "edges" and not (self.path or self.url):
            raise ValueError("source edges needs a path or a url")
        if self.source == "function" and not self.file:
            raise ValueError("source function needs the file that holds it")
        if self.source == "synthetic":
            synthetic_shape(self.media, self.customers, self.edges, self.disjoint)
        return self

    @model_validator(mode="after")
    def _redrawn_graphs_have_no_ids_to_name(self) -> Self:
        for key in self.terms if self.redraw else ():
            if not isinstance(getattr(self, key), int):  # as one number of units for all media is
                raise ValueError(
                    f"{key} names ids of one graph, but with redraw each instance has another. "
                    "Drop one of the two"
                )
        return self


def _one_of(known: Collection[str], value: str) -> str:
    if value not in known:
        raise ValueError(f"{value!r} is not one of {', '.join(known)}")
    return value
