"""An x axis with a tick at each of a few steps, such as budgets or the values of a sweep."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from stackbudget.game.model import Floats

_MOST_LETTERS = 42
"""Names that need more room than this are turned."""
_TICK_GAP = 4
"""In points."""


class Steps:
    """Sets up the axis, and says where to draw.

    Steps with `sizes` stand to scale, or on a logarithmic axis if that spreads them more evenly.
    Others stand at 0, 1, ...
    """

    def __init__(
        self, axes: Axes, label: str, names: list[str], sizes: Sequence[float] | None = None
    ) -> None:
        if sizes is None or len(set(sizes)) < max(len(sizes), 2):
            sizes = range(len(names))
            is_turned = len(names) * (max(map(len, names)) + 1) > _MOST_LETTERS
        else:
            is_turned = False
        places = np.array(sizes, dtype=float)
        self._is_log = places.min() > 0 and _evenness(np.log(places)) > 1.2 * _evenness(places)
        self._places = np.log(places) if self._is_log else places
        self._gap = np.diff(np.sort(self._places)).min() if len(places) > 1 else 1.0
        if self._is_log:
            axes.set_xscale("log")
            axes.xaxis.set_minor_locator(NullLocator())
            label += " (log scale)"
        axes.set_xticks(self.at(), names)
        for tick in axes.get_xticklabels() if is_turned else ():
            tick.set(rotation=45, ha="right", rotation_mode="anchor")
        margin = max(0.5, 0.05 * np.ptp(self._places) / self._gap)
        axes.set(xlabel=label, xlim=(self.at(-margin).min(), self.at(margin).max()))
        axes.locator_params(axis="y", nbins=6)
        axes.grid(axis="y")

    def at(self, shift: float = 0) -> Floats:
        """The x of each step, moved by this share of the narrowest gap between two."""
        places: Floats = self._places + shift * self._gap
        return np.exp(places) if self._is_log else places


def abreast(count: int, width: float) -> Floats:
    """The shifts that set so many marks side by side in this width."""
    return width * ((np.arange(count) + 0.5) / count - 0.5)


def _evenness(places: Floats) -> float:
    return float(np.diff(np.sort(places)).min() / np.ptp(places)) if len(places) > 1 else 1


def thin_ticks(figure: Figure) -> None:
    """In a figure that is laid out, leave out each x label that would touch the one before it."""
    for axes in figure.axes:
        low, high = axes.get_xlim()
        kept, edge = [], -np.inf
        labels = [each for each in axes.get_xticklabels() if low <= each.get_position()[0] <= high]
        for label in sorted(labels, key=lambda label: label.get_position()[0]):
            box, gap = label.get_window_extent(), _TICK_GAP * figure.dpi / 72
            left, right = (box.x1 - 2.5 * gap, box.x1) if label.get_rotation() else box.intervalx
            if left >= edge + gap:
                kept.append((label.get_position()[0], label.get_text()))
                edge = right
        if len(kept) < len(labels):
            axes.set_xticks(*zip(*kept, strict=True))
