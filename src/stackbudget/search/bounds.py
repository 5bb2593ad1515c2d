"""Upper bounds on Σ_v c_v P_v(S) over sets of at most `picks` media, for c of either sign.

Each holds customer by customer. docs/algorithms.md derives them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from stackbudget.game.matrices import Matrix, Tiled, column_peaks, inner, scaled, with_entries
from stackbudget.game.model import Floats

TANGENT_PICKS = 5
"""With fewer picks, the bounds that are exact for one or two media are the tighter ones."""

_TANGENT_STEPS = 12


def _exposure(p: Floats) -> Floats:
    """w = −log(1 − p), so that P_v(S) = 1 − exp(−Σ w). Finite at p = 1, to within rounding."""
    return -np.log1p(-np.minimum(p, 1 - 2**-53))


class LinearBounds:
    """Bounds of the form constant + Σ_{u in S} score_u."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix
        self.tiled = Tiled(matrix)
        self._shares: dict[int, Floats] = {}

    def plain(self, weights: Floats, picks: int) -> Floats:
        """Scores with constant 0: no overlap where c > 0, and the most possible where c < 0."""
        if weights.min() < 0:
            weights = np.where(weights < 0, weights * self._least_share(picks), weights)
        scores: Floats = (self.tiled @ weights.T).T
        return scores

    def tangents(
        self, weights: Floats, picks: int, scores: Floats, best: Callable[[Floats], Floats]
    ) -> Iterator[tuple[float, Floats, Floats]]:
        """Constant, scores and point of ever better tangents to 1 − exp(−t), by Frank–Wolfe.

        It starts from the plain `scores`. `best` gives the shares of media that some scores favour.
        """
        exposures = self._exposures
        share = np.zeros(len(scores))
        for step in range(_TANGENT_STEPS):
            rate = 2 / (step + 2)
            share += rate * (best(scores) - share)
            point = share @ exposures
            curved = np.where((point > 0.1) & (weights > 0), weights, 0)
            slope = np.exp(-point)
            scores = exposures @ (curved * slope) + self.plain(weights - curved, picks)
            yield float(curved @ (1 - slope - slope * point)), scores, point

    @cached_property
    def _peaks(self) -> tuple[Floats, Floats]:
        return column_peaks(self.matrix)

    @cached_property
    def _exposures(self) -> sparse.csr_array:
        return with_entries(self.matrix, _exposure(self.matrix.data))

    def _least_share(self, picks: int) -> Floats:
        """The least that P_v(S) / Σ p_uv can be: every pick has the customer's largest p."""
        if picks not in self._shares:
            peak, degree = self._peaks
            most = np.clip(degree, 1, max(1, picks))
            reached = -np.expm1(-most * _exposure(peak))
            self._shares[picks] = np.divide(
                reached, most * peak, out=np.ones_like(peak), where=peak > 0
            )
        return self._shares[picks]


@dataclass(frozen=True)
class Quadratic:
    """constant + Σ_{u in S} linear_u − Σ_{pairs in S} overlap_uw. Exact for up to two picks."""

    constant: float
    linear: Floats
    overlap: Floats

    def penalties(self, picks: int) -> Floats:
        """Row r − 1: shares of the overlap, such that any r media overlap by their sum or more.

        The part of the overlap that adds up medium by medium is charged exactly, and the rest
        at half of each medium's r − 1 smallest entries (the bound of Gilmore and Lawler).
        """
        count = len(self.linear)
        if picks == 1:
            return np.zeros((1, count))
        leading = min(count, 3 * picks)
        rest = self.overlap.copy()
        np.fill_diagonal(rest, 0)
        mean = rest[:, :leading].sum(axis=1) / (leading - (np.arange(count) < leading))
        own = mean - mean[:leading].mean() / 2
        rest -= own[:, None] + own
        np.fill_diagonal(rest, np.inf)
        smallest = np.sort(np.partition(rest, picks - 2)[:, : picks - 1])
        shares = np.cumsum(own[:, None] + smallest / 2, axis=1)
        return np.vstack([np.zeros(count), shares.T])


def quadratic(rows: Matrix, weights: Floats, picks: int, point: Floats | None) -> Quadratic:
    """The bound for the media in `rows`; tightest near the exposures `point`, if given."""
    constant, linear, overlap = 0.0, np.zeros(rows.shape[0]), np.zeros((rows.shape[0],) * 2)
    kept = np.ones_like(weights)
    if picks > 2:
        peak, degree = column_peaks(rows)
        most = np.clip(degree, 2, picks)
        kept = np.maximum((1 - peak / 3) ** (most - 2), 2 / most)
        kept = np.where(weights > 0, np.maximum(kept, 1 - rows.sum(axis=0) / 3), 1)
        if point is not None and not sparse.issparse(rows):
            busy = (weights > 0) & (point > 1.25 * peak) & (peak < 0.5) & (degree > 3)
            constant, linear, overlap = _parabola(rows[:, busy], weights[busy], picks, point[busy])
            weights = np.where(busy, 0, weights)
    overlap += inner(scaled(rows, weights * kept), rows)
    return Quadratic(constant, linear + rows @ weights, overlap)


def _parabola(
    rows: Floats, weights: Floats, picks: int, point: Floats
) -> tuple[float, Floats, Floats]:
    """The parabola that touches 1 − exp(−t) at `point` and meets it again at the largest t."""
    exposure = _exposure(rows)
    span = np.maximum(np.sort(exposure, axis=0)[-picks:].sum(axis=0) - point, 0.01)
    slope = np.exp(-point)
    bend = slope * 2 * (np.expm1(-span) + span) / span**2
    constant = weights @ (1 - slope - slope * point - bend * point**2 / 2)
    overlap = (exposure * (weights * bend)) @ exposure.T
    linear = exposure @ (weights * (slope + bend * point)) - overlap.diagonal() / 2
    return float(constant), linear, overlap
