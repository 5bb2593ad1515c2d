"""Telling whether two jobs drew the same chances, though their processors may round otherwise.

Functions such as `exp` differ in the last bit between processors, so a checksum alone would refuse
a sound run on a cluster. Rounding before the checksum would not help: of many numbers, some lie
right at a step. So a few sums with random signs stand beside the checksum. Rounding hardly moves
them, while a change to even one chance, or to their order, does.
"""

import hashlib
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

ROUNDING = 1e-13
"""How far rounding may move a chance. It is several hundred times the last bit."""
_SUMS = 3


class Fingerprint(TypedDict):
    sha256: str
    sums: list[float]


def fingerprint(chances: NDArray[np.float64]) -> Fingerprint:
    return Fingerprint(sha256=_checksum(chances), sums=_sums(chances))


def fits(chances: NDArray[np.float64], stored: Fingerprint) -> bool:
    """Whether these are the chances that had this fingerprint, but for rounding."""
    if _checksum(chances) == stored["sha256"]:
        return True
    # With random signs, n errors add up to about the root of n times one of them.
    allowed = 10 * ROUNDING * np.sqrt(chances.size)
    return np.allclose(_sums(chances), stored["sums"], rtol=0, atol=allowed)


def _checksum(chances: NDArray[np.float64]) -> str:
    return hashlib.sha256(chances.tobytes()).hexdigest()


def _sums(chances: NDArray[np.float64]) -> list[float]:
    rng, sums = np.random.default_rng(0), []
    for _ in range(_SUMS):
        weights = rng.uniform(-0.5, 0.5, chances.shape)
        weights += np.copysign(0.5, weights)  # none is near 0, so every chance counts
        sums.append(float((weights * chances).sum()))
    return sums
