"""Upper bounds on Σ_v c_v P_v(S) over sets of at most `picks` media, for c of either sign.

Each holds customer by customer, whatever `shares` it is aimed at: those are a fractional set, near
which it is tightest. docs/bounds.md derives them.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from stackbudget.game.matrices import Matrix, column_peaks, edgewise, inner, scaled, top_sum
from stackbudget.game.model import Floats, Ints


def exposure(p: Floats) -> Floats:
    """w = −log(1 − p), so that P_v(S) = 1 − exp(−Σ w). Finite at p = 1, to within rounding."""
    return -np.log1p(-np.minimum(p, 1 - 2**-53))


class Tangent(NamedTuple):
    """P_v(S) ≤ heights_v + Σ_{u in S} slopes_uv."""

    heights: Floats
    slopes: Matrix


class Rows:
    """The probabilities of some media, dense or sparse, with what the bounds need of them."""

    def __init__(self, p: Matrix, exposures: Matrix | None = None) -> None:
        self.p = p
        self._least: dict[int, Floats] = {}
        if exposures is not None:
            self.exposures = exposures

    @cached_property
    def exposures(self) -> Matrix:
        return edgewise(exposure, self.p)

    @cached_property
    def peaks(self) -> tuple[Floats, Floats]:
        return column_peaks(self.p)

    def discounted(self, weights: Floats, picks: int) -> Floats:
        """c' with c P_v(S) ≤ c' Σ p_uv: no overlap where c > 0, and the most where c < 0."""
        if weights.min() >= 0:
            return weights
        return np.maximum(weights, weights * self.least_share(picks))

    def least_share(self, picks: int) -> Floats:
        """The least that P_v(S) / Σ p_uv can be: every pick has the customer's largest p."""
        if picks not in self._least:
            peak, degree = self.peaks
            most = np.clip(degree, 1, max(1, picks))
            reached = -np.expm1(-most * exposure(peak))
            self._least[picks] = np.divide(
                reached, most * peak, out=np.ones_like(peak), where=peak > 0
            )
        return self._least[picks]

    def tangent(self, shares: Floats) -> Tangent:
        """The tangent α + λ t to 1 − exp(−t) at a point τ for each customer.

        An edge whose exposure is above τ needs only p − α, since after it each further edge adds
        at most λ p. At τ = 0 this is P ≤ Σ p.
        """
        used = np.flatnonzero(shares)
        shares, exposures = shares[used], self.exposures[used]
        point = (shares @ exposures) * (shares @ edgewise(np.sign, exposures) > 1)
        for _ in range(2):  # the best τ is Σ shares × min(exposure, τ)
            point = shares @ edgewise(np.minimum, exposures, each=[point])
        slope = np.exp(-point)
        heights = 1 - slope - slope * point

        def slopes(p: Floats, w: Floats, point: Floats, slope: Floats, height: Floats) -> Floats:
            return np.where(w <= point, slope * w, p - height)

        return Tangent(
            heights, edgewise(slopes, self.p, self.exposures, each=[point, slope, heights])
        )

    def linear(
        self, weights: Floats, picks: int, tangent: Tangent, media: Ints | None = None
    ) -> tuple[Floats, Floats]:
        """For each row of `weights`, a constant and a score for each medium, or each of `media`."""
        gains = np.maximum(weights, 0)
        scores = inner(gains, tangent.slopes if media is None else tangent.slopes[media])
        if weights.min() < 0:
            losses = (weights - gains) * self.least_share(picks)
            scores += inner(losses, self.p if media is None else self.p[media])
        return gains @ tangent.heights, scores

    def quadratic(self, weights: Floats, picks: int, shares: Floats) -> "Quadratic":
        """For each customer, the lower at `shares` of a bound in p and a parabola in exposure."""
        p, count = self.p, self.p.shape[0]
        model = Quadratic(0.0, np.zeros(count), np.zeros((count, count)))
        kept = np.ones_like(weights)
        if picks > 2:
            peak, degree = self.peaks
            most = np.clip(degree, 2, picks)
            kept = np.maximum((1 - peak / 3) ** (most - 2), 2 / most)
            kept = np.where(weights > 0, np.maximum(kept, 1 - p.sum(axis=0) / 3), 1)
            if not sparse.issparse(p):
                single = shares @ p
                plain = single - kept * (single**2 - shares**2 @ p**2) / 2
                model, taken = _parabolas(self.exposures, weights, picks, shares, plain)
                weights = np.where(taken, 0, weights)
        overlap = model.overlap + inner(scaled(p, weights * kept), p)
        return Quadratic(model.constant, model.linear + p @ weights, overlap)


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


def _parabolas(
    exposures: Floats, weights: Floats, picks: int, shares: Floats, plain: Floats
) -> tuple[Quadratic, np.ndarray]:
    """The bound for the customers whose parabola beats `plain` at `shares`, and who they are.

    A parabola touches 1 − exp(−t) at the point of `shares`. As the curve's third derivative is
    positive, the parabola that meets it again at the largest t lies above it, and the one that
    meets it again at 0 lies below.
    """
    point, variance = shares @ exposures, (shares * (1 - shares)) @ exposures**2
    most = top_sum(exposures.T, picks)
    span = np.where(weights > 0, np.maximum(most - point, 0.01), -np.clip(point, 0.01, 30))
    slope = np.exp(-point)
    bend = slope * 2 * (np.expm1(-span) + span) / span**2
    taken = (weights * (1 - slope - bend * variance / 2 - plain) < 0) & (point < 30)
    weights = np.where(taken, weights, 0)
    constant = weights @ (1 - slope - slope * point - bend * point**2 / 2)
    overlap = (exposures * (weights * bend)) @ exposures.T
    linear = exposures @ (weights * (slope + bend * point)) - overlap.diagonal() / 2
    return Quadratic(float(constant), linear, overlap), taken
