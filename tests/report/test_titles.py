"""Titles beyond ASCII, in LaTeX and in PDF figures."""

import re
import zlib

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from matplotlib import font_manager
from report import made_up
from report.made_up import MOVIELENS
from report.test_tables import compiles_and_fits, needs_latex

from stackbudget.errors import InputWarning
from stackbudget.report.shared import style
from stackbudget.report.study.figures.drawing import draw
from stackbudget.report.study.tables import bare, latex


def titled(title):
    return made_up.results({"greedy": [1]}, datasets=[MOVIELENS | {"title": title}])


@pytest.mark.filterwarnings("error")
def test_greek_and_common_signs_reach_latex_as_themselves(tmp_path):
    greek = "".join(chr(code) for code in [*range(0x391, 0x3AA), *range(0x3B1, 0x3CA)])
    title = "α = 2 × β, ≤ 5°, µ² → ∞, £ " + greek.replace("\u03a2", "")  # which is no letter
    bare.write_bare_tables(titled(title), tmp_path)
    table = (tmp_path / "means.tex").read_text(encoding="utf-8")
    assert r"$\alpha$ = 2 $\times$ $\beta$" in table and "U+" not in table


@needs_latex
def test_latex_can_set_every_character_that_it_is_given_as_itself(tmp_path):
    characters = (latex.escape(chr(code)) for code in range(0x20, 0x2300))
    body = "\n\n".join(each for each in characters if "U+" not in each)
    article = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    assert compiles_and_fits(tmp_path / "paper.tex", article)


def test_a_title_that_latex_cannot_set_gets_a_warning(tmp_path):
    with pytest.warns(InputWarning, match=r"pdflatex's own fonts lack 映画"):
        bare.write_bare_tables(titled("映画"), tmp_path)


@pytest.fixture
def _chinese_font(tmp_path, monkeypatch):
    """A font with one character. Like Noto Sans CJK, it has PostScript outlines."""
    pen = T2CharStringPen(1000, None)
    pen.moveTo((0, 0))
    for corner in (0, 777), (777, 0):
        pen.lineTo(corner)
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "wedge"], pen.getCharString())
    font = FontBuilder(1000, isTTF=False)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap({ord("映"): "wedge"})
    font.setupCFF("Wedge", {}, glyphs, {})
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Wedge", "styleName": "Regular", "psName": "Wedge"})
    font.setupOS2()
    font.setupPost()
    font.save(tmp_path / "wedge.otf")
    manager = font_manager.fontManager
    monkeypatch.setattr(manager, "ttflist", list(manager.ttflist))
    manager.addfont(tmp_path / "wedge.otf")
    monkeypatch.setattr(style, "_WIDE_FONTS", ["Wedge"])


@pytest.mark.usefixtures("_chinese_font")
def test_a_pdf_with_a_chinese_title_embeds_only_the_type_of_font_that_it_declares(tmp_path):
    with style.drawing():
        style.save(draw(titled("映"), "time"), [tmp_path / "time.pdf"])
    pdf = (tmp_path / "time.pdf").read_bytes()
    assert b"/Type3" not in pdf
    numbers = re.findall(rb"/FontFile2 (\d+) 0 R", pdf)
    assert numbers
    for number in numbers:
        [stream] = re.findall(rb"(?s)\n" + number + rb" 0 obj.*?stream\n(.*?)endstream", pdf)
        assert zlib.decompress(stream).startswith(b"\0\1\0\0")  # the mark of TrueType
