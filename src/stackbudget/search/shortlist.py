"""What a search collects: the best sets so far, and the value that another must reach."""

import math

import numpy as np

from stackbudget.game.model import Floats, Ints, MediaSet


class Shortlist:
    """The `keep` best sets that reach `floor` and lie within `window` of the best one."""

    def __init__(self, *, floor: float = -math.inf, keep: int, window: float = math.inf) -> None:
        self.floor = floor
        self.keep = keep
        self.window = window
        self.best = -math.inf
        self._values: dict[MediaSet, float] = {}
        self._unranked = 0

    @property
    def values(self) -> dict[MediaSet, float]:
        """Best first."""
        if self._unranked:
            self._rank()
        return self._values

    @property
    def full(self) -> bool:
        return len(self.values) >= self.keep

    def offer(self, sets: Ints, values: Floats) -> None:
        """Consider each row of `sets`, which may be padded with −1."""
        top = float(values.max(initial=-math.inf))
        if top < self.floor:
            return
        self.best = max(self.best, top)
        self.floor = max(self.floor, top - self.window)
        rows = np.flatnonzero(values >= self.floor)
        rows = rows[np.argsort(-values[rows], kind="stable")[: self.keep]]
        for media, value in zip(np.sort(sets[rows]).tolist(), values[rows].tolist(), strict=True):
            self._values[tuple(media[media.count(-1) :])] = value
        self._unranked += len(rows)
        if self._unranked > self.keep // 4:
            self._rank()

    def _rank(self) -> None:
        ranked = sorted(self._values.items(), key=lambda item: -item[1])[: self.keep]
        self._values = {s: value for s, value in ranked if value >= self.best - self.window}
        self._unranked = 0
        if len(self._values) == self.keep:
            # Just above the last value, or its ties would all be searched to no purpose.
            self.floor = max(self.floor, ranked[-1][1] + 1e-13 * abs(ranked[-1][1]) + 1e-300)
