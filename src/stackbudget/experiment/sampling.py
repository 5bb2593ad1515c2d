"""Drawing an instance's probabilities. Imports NumPy alone."""

import hashlib
import json
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Sampler(NamedTuple):
    """What determines the instances on a graph. All algorithms and follower budgets share them."""

    seed: int
    dataset: str
    recapture: str
    leader_budget: float
    activation_range: tuple[float, float]
    recapture_range: tuple[float, float]

    def draw(self, instance: int, edges: int) -> NDArray[np.float64]:
        """Two rows, p and p_F, with a column for each edge.

        The stream follows from the run's seed and from names, never from a place in a list, so
        no other sampler or instance can change it.
        """
        names = json.dumps([self.seed, self.dataset, self.recapture, self.leader_budget, instance])
        rng = np.random.default_rng(int.from_bytes(hashlib.sha256(names.encode()).digest()))
        ranges = self.activation_range, self.recapture_range
        return np.stack([rng.uniform(low, high, edges) for low, high in ranges])
