"""Both pages, opened in a real browser."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright
from report import made_up
from report.made_up import MOVIELENS, ODD, STRONG, YAHOO

from stackbudget.experiment.audit import DEFAULT
from stackbudget.report.figures.audit import write_audit_figures
from stackbudget.report.figures.study import write_figures
from stackbudget.report.pages.audit import audit_page
from stackbudget.report.pages.study import report_page

PHONE, DESKTOP = 375, 1280
# What sticks out of the window, or must be scrolled sideways to be seen.
CUT_OFF = """() => [...document.querySelectorAll('html, body *')]
    .filter(e => e.getBoundingClientRect().right > innerWidth + 1
              || e.clientWidth && e.scrollWidth > e.clientWidth + 1)
    .map(e => e.outerHTML.slice(0, 80))"""


@pytest.fixture(scope="module")
def browser():
    names = "chromium", "chromium-browser", "google-chrome"
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def opened(browser, tmp_path):
    """Open a page with no other file beside it, and check what must hold for every page."""

    def open_page(text, images):
        file = tmp_path / "alone" / "page.html"
        file.parent.mkdir()
        file.write_text(text, encoding="utf-8")
        page, requests = browser.new_page(offline=True), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [file.as_uri()]
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert len(widths) == images and min(widths) > 0
        assert page.locator("main > :first-child").get_attribute("id") == "verdict"
        assert page.locator("b", has_text="R&D").filter(has_not_text="<b>").count() == 0
        for width in PHONE, DESKTOP:
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate(CUT_OFF) == []
        return page

    return open_page


def test_a_large_report(opened, tmp_path):
    datasets = [
        MOVIELENS | {"title": ODD},
        YAHOO | {"url": "https://me:secret@example.org/bids.gz"},
        MOVIELENS | {"name": "W" * 64},
        {"name": "generated", "source": "synthetic", "media": 20},
    ]
    results = made_up.results(
        title=ODD, datasets=datasets, recapture=[STRONG], leader_budgets=list(range(1, 11))
    )
    write_figures(results, tmp_path)
    page = opened(report_page(results, tmp_path), images=4)

    verdict = page.inner_text("#verdict")
    assert "of 18 cells compared with the paper" in verdict
    assert f"{ODD}: real data" in verdict and "yahoo: stand-in data" in verdict
    assert f"{ODD} 1 [1]" in page.inner_text("#example")
    for section in "table", "comparisons", "times":
        titles = page.locator(f"#{section} h3", has_text="yahoo").all_inner_texts()
        assert titles and all("stand-in" in title for title in titles)
    assert "numpy" in page.inner_text("#record") and "seed: 0" in page.inner_text("#record")
    assert "secret" not in page.content()


def test_the_smallest_report(opened, tmp_path):
    results = made_up.results({"mine": [0]}, leader_budgets=[0], follower_budgets=[0])
    write_figures(results, tmp_path)
    page = opened(report_page(results, tmp_path), images=3)
    assert "No cell is compared" in page.inner_text("#verdict")
    assert page.locator("#comparisons").count() == 0


def test_the_audits_page(opened, tmp_path):
    variants = made_up.audit({DEFAULT: 1})
    write_audit_figures(variants, tmp_path)
    page = opened(audit_page(variants, [made_up.search(ODD)], tmp_path), images=2)
    verdict = page.inner_text("#verdict")
    assert "18 of 18 cells agree" in verdict and "authors have confirmed none" in verdict
    assert ODD in verdict
    assert page.locator("#readings tr").count() == 1 + 8
