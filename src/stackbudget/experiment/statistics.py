"""Means over instances and paired differences, with 95% intervals from Student's t."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

ROUNDING = 1e-9
"""Utilities this close, relative to their size, differ by rounding alone."""


@dataclass(frozen=True)
class Estimate:
    """A mean. `sd` is None for one instance, and 0 where the values differ by rounding alone."""

    count: int
    mean: float
    sd: float | None

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% interval. Without a variance there is none, rather than one of no width."""
        if not self.sd:
            return None
        margin = float(stdtrit(self.count - 1, 0.975)) * self.sd / math.sqrt(self.count)
        return self.mean - margin, self.mean + margin


def estimate(values: ArrayLike) -> Estimate:
    return difference(values, 0.0)


def difference(values: ArrayLike, baseline: ArrayLike) -> Estimate:
    """The mean of `values - baseline`, instance by instance."""
    differences = np.subtract(values, baseline, dtype=float)
    noise = ROUNDING * max(np.abs(values).max(), np.abs(baseline).max())
    mean = float(differences.mean()) if np.abs(differences).max() > noise else 0.0
    if differences.size == 1:
        return Estimate(1, mean, None)
    sd = float(differences.std(ddof=1)) if np.ptp(differences) > noise else 0.0
    return Estimate(differences.size, mean, sd)
