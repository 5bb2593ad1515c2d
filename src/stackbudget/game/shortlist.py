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
        self.values: dict[MediaSet, float] = {}
        """Best first."""

    @property
    def full(self) -> bool:
        return len(self.values) >= self.keep

    @property
    def best(self) -> float:
        return next(iter(self.values.values()), -math.inf)

    def offer(self, sets: Ints, values: Floats) -> None:
        """Consider each row of `sets`, which may be padded with −1."""
        self.floor = max(self.floor, float(values.max(initial=-math.inf)) - self.window)
        rows = np.flatnonzero(values >= self.floor)
        if not len(rows):
            return
        rows = rows[np.argsort(-values[rows], kind="stable")[: self.keep]]
        for media, value in zip(np.sort(sets[rows]).tolist(), values[rows].tolist(), strict=True):
            self.values[tuple(media[media.count(-1) :])] = value
        ranked = sorted(self.values.items(), key=lambda item: -item[1])[: self.keep]
        least = ranked[0][1] - self.window
        self.values = {media: value for media, value in ranked if value >= least}
        if self.full:
            # Just above the last value, or its ties would all be searched to no purpose.
            self.floor = max(self.floor, ranked[-1][1] + 1e-13 * abs(ranked[-1][1]) + 1e-300)
