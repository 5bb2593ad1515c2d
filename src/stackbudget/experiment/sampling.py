"""Drawing an instance's probabilities, and the files that hold instances. Imports NumPy alone."""

import hashlib
import json
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stackbudget.files import atomic


class Cell(NamedTuple):
    """What determines the instances on a graph. All algorithms and follower budgets share them."""

    seed: int
    dataset: str
    recapture: str
    leader_budget: int
    activation_range: tuple[float, float]
    recapture_range: tuple[float, float]

    def draw(self, instance: int, edges: int) -> NDArray[np.float64]:
        """Two rows, p and p_F, with a column for each edge.

        The stream follows from the run's seed and from names, never from a place in a list, so
        no other cell or instance can change it.
        """
        names = json.dumps([self.seed, self.dataset, self.recapture, self.leader_budget, instance])
        rng = np.random.default_rng(int.from_bytes(hashlib.sha256(names.encode()).digest()))
        ranges = self.activation_range, self.recapture_range
        return np.stack([rng.uniform(low, high, edges) for low, high in ranges])


def write_instances(path: Path | str, cell: Cell, instances: Iterable[int], edges: int) -> None:
    """Write an .npz file with an array for each instance, holding one in memory at a time."""
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for instance in instances:
            with archive.open(f"{instance}.npy", "w", force_zip64=True) as member:
                np.save(member, cell.draw(instance, edges))


def read_instances(path: Path | str) -> Iterator[tuple[int, NDArray[np.float64]]]:
    with np.load(path) as stored:
        for name in stored:
            yield int(name), stored[name]
