"""A selected bipartite graph, before any probability is drawn. Imports NumPy alone."""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Literal, Self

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

    @property
    def shape(self) -> tuple[int, int, int]:
        """The paper's (n, m, |E|)."""
        return len(self.media), len(self.customers), len(self.edge_media)

    def save(self, path: Path | str) -> None:
        text = {field.name: getattr(self, field.name) for field in fields(self)}
        edges = np.stack([text.pop("edge_media"), text.pop("edge_customers")])
        with atomic(path) as scratch, scratch.open("wb") as file:
            np.savez(file, edges=edges, text=np.frombuffer(json.dumps(text).encode(), np.uint8))

    @classmethod
    def load(cls, path: Path | str) -> Self:
        with np.load(path) as stored:
            edges, text = stored["edges"], json.loads(stored["text"].tobytes())
        return cls(edge_media=edges[0], edge_customers=edges[1], **text)
