"""A selected bipartite graph, before any probability is drawn. Imports NumPy alone."""

import hashlib
import json
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from stackbudget.files import atomic

DataKind = Literal["real", "modified", "stand-in", "synthetic", "made-up"]
"""Only `stackbudget graph` says made-up, of the example's table."""


@dataclass(frozen=True, eq=False)
class Graph:
    """Media and customers in id order, and distinct edges ordered by medium, then customer."""

    media: list[str]
    titles: list[str]
    """What to show for each medium: its title, or its id where it has none."""
    customers: list[str]
    edge_media: NDArray[np.int32]
    edge_customers: NDArray[np.int32]
    data: DataKind
    selection: str
    origin: str
    """Where the rows came from, in words for a report. Never holds credentials."""
    sha256: str | None
    """The checksum of the file that was read, if one was."""
    chances: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    """The table's own "p" or "p_f" of each edge, where they were asked for."""
    own_chances: tuple[str, ...] = ()
    """Those of "p" and "p_f" that the table has a column for, asked for or not."""
    unused_columns: dict[str, list[str]] = field(default_factory=dict)
    """The headers of the columns that were not used, by the path of their table."""

    @property
    def shape(self) -> tuple[int, int, int]:
        """The paper's (n, m, |E|)."""
        return len(self.media), len(self.customers), len(self.edge_media)

    def checksum(self) -> str:
        """The SHA-256 of the ids and the edges."""
        ids = json.dumps([self.media, self.customers]).encode()
        edges = np.stack([self.edge_media, self.edge_customers]).astype("<i4")
        return hashlib.sha256(ids + edges.tobytes()).hexdigest()

    def save(self, path: Path | str) -> None:
        text = {each.name: getattr(self, each.name) for each in fields(self)}
        arrays: dict[str, Any] = {
            "edges": np.stack([text.pop("edge_media"), text.pop("edge_customers")])
        }
        arrays |= text.pop("chances")
        arrays["text"] = np.frombuffer(json.dumps(text).encode(), np.uint8)
        with atomic(path) as scratch, scratch.open("wb") as file:
            np.savez(file, **arrays)

    @classmethod
    def load(cls, path: Path | str) -> Self:
        with np.load(path) as stored:
            arrays = dict(stored)
        edges, text = arrays.pop("edges"), json.loads(arrays.pop("text").tobytes())
        text["own_chances"] = tuple(text.get("own_chances", ()))
        return cls(edge_media=edges[0], edge_customers=edges[1], chances=arrays, **text)
