"""One entry of the config's `datasets`: which rows, and which media to keep."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Name = Annotated[str, Field(pattern=r"^\w[\w.-]*$", max_length=64)]
"""Names become folders under `results_dir`, so none holds a slash or starts with a dot."""


class Section(BaseModel):
    """A part of the config. Unknown keys are errors."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


class Columns(Section):
    medium: str
    customer: str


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
    media: Annotated[int, Field(ge=1)] | Literal["all"] = "all"
    selection: str = "frequent"
    if_missing: Literal["error", "stand-in", "skip"] = "error"
    groups: list[GroupLimit] | Path | None = None
    # The shape of a synthetic graph.
    customers: int | None = Field(default=None, ge=1)
    edges: int | None = Field(default=None, ge=1)
    disjoint: bool = False
