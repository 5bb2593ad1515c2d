"""How every figure looks, and how it is saved."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path
from typing import Any

from matplotlib import font_manager, patheffects, style
from matplotlib.figure import Figure
from matplotlib.text import Text

from stackbudget.errors import InputError
from stackbudget.files import atomic
from stackbudget.solvers.registry import ALGORITHMS

INK = "#222222"
# Okabe and Ito's colour-blind-safe palette, then dark colours from Paul Tol's. Among the last
# ten, the markers must do more of the work.
COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"),
    *("#332288", "#999933", "#882255", "#777777"),
    *("#000000", "#77DD00", "#E4002B", "#9400D3", "#00D5C8"),
    *("#7A4A00", "#FF2EC4", "#005A20", "#EBD300", "#B5A6FF"),
)
_FOR_PLUGINS = 8, 10, 12, 13
"""The places of the colours that no algorithm of ours has."""
_MARKERS = "os^DvPX<>*h"
_FILLS = "full", "none", "left"
_FORMATS = "png", "pdf", "svg"
_NO_LAYOUT = {"figure.constrained_layout.use": False}
_FONT = "DejaVu Sans"
_WIDE_FONTS = "Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei", "WenQuanYi Zen Hei"

Look = dict[str, Any]
"""Keyword arguments for `Axes.plot`."""


def looks(algorithms: Sequence[str]) -> dict[str, Look]:
    """A colour and a marker for each algorithm. Ours keep theirs whatever runs beside them.

    The variants of an algorithm, such as approx[iterations=10], share its colour.
    """
    families = [name.partition("[")[0] for name in algorithms]
    ours = [at for at in range(len(COLOURS)) if at not in _FOR_PLUGINS]
    places = dict(zip(ALGORITHMS, ours, strict=False))
    # When the spare colours run out, those of our algorithms that did not run come next.
    idle = [at for name, at in places.items() if name not in families]
    free = chain(_FOR_PLUGINS, ours[len(places) :], idle, count(len(COLOURS)))
    places |= {name: next(free) for name in dict.fromkeys(families) if name not in places}
    found = {name: _look(at) for name, at in places.items()}
    for at, (name, family) in enumerate(zip(algorithms, families, strict=True)):
        found[name] = _look(places[family], families[:at].count(family))
    return found


def _look(place: int, variant: int = 0) -> Look:
    return {"color": COLOURS[place % len(COLOURS)]} | marker(place % len(_MARKERS) + variant)


def marker(number: int) -> Look:
    """One of a series of markers. When the shapes run out, they come again with another filling."""
    rounds, shape = divmod(number, len(_MARKERS))
    return {"marker": _MARKERS[shape], "fillstyle": _FILLS[rounds % len(_FILLS)]}


@contextmanager
def drawing() -> Iterator[None]:
    """Our settings, whatever the user's are. Text is never read as mathematics."""
    installed = set(font_manager.get_font_names())
    settings = {
        "font.family": [
            _FONT,
            *(font for font in _WIDE_FONTS if font in installed),
            "sans-serif",
        ],
        "font.size": 9,
        "text.parse_math": False,
        "axes.titlesize": 9,
        "axes.titley": 1,  # finding a place for it would take a sixth of the time
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-5, 10),
        "grid.color": "#e6e6e6",
        "legend.frameon": False,
        "legend.handlelength": 1.2,
        "legend.handletextpad": 0.5,
        "legend.columnspacing": 1.2,
        "figure.constrained_layout.use": True,
        "figure.constrained_layout.h_pad": 0.08,
        "figure.constrained_layout.w_pad": 0.08,
        "savefig.dpi": 150,
        "pdf.fonttype": 42,  # TrueType, as publishers refuse the default Type 3
        "svg.hashsalt": "",  # the same figure gives the same file
    }
    with style.context(settings, after_reset=True), warnings.catch_warnings():
        # A letter that no installed font has is drawn as a box, which says enough.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def figure_format(path: Path) -> str:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: a figure's name must end in .{', .'.join(_FORMATS)}")
    return kind


def lay_out(figure: Figure) -> None:
    """Place the parts once and for all. Else each `savefig` would draw twice to do it again."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        with style.context(_NO_LAYOUT):
            figure.set_layout_engine(None)


def save(figure: Figure, paths: Sequence[Path | str]) -> None:
    """Write a figure to each path, in the format of its suffix."""
    lay_out(figure)
    for path in map(Path, paths):
        kind = figure_format(path)
        if kind == "pdf":
            _outline_other_fonts(figure)
        # Else `savefig` would bring the layout engine back, and the next file would differ.
        with atomic(path) as scratch, style.context(_NO_LAYOUT):
            figure.savefig(scratch, format=kind)


def _outline_other_fonts(figure: Figure) -> None:
    """Have each text that needs more than our own font drawn as shapes.

    Matplotlib would embed any font as TrueType, and Noto Sans CJK is not. The PDF would be unsound.
    """
    letters = font_manager.get_font(font_manager.findfont(_FONT)).get_charmap()
    for text in figure.findobj(Text):
        if any(ord(letter) not in letters for letter in text.get_text().replace("\n", "")):
            text.set_path_effects([patheffects.Normal()])
