"""A real browser, and what must hold for every page."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

PHONE, PAPER, DESKTOP = 375, 680, 1280
# What sticks out of the window, or must be scrolled sideways to be seen.
CUT_OFF = """() => [...document.querySelectorAll('html, body *')]
    .filter(e => e.getBoundingClientRect().right > innerWidth + 1
              || e.clientWidth && e.scrollWidth > e.clientWidth + 1)
    .map(e => e.outerHTML.slice(0, 80))"""
UNFOLD = "open => document.querySelectorAll('details').forEach(fold => fold.open = open)"
HIDDEN = """() => [...document.querySelectorAll('img, table, p, pre')]
    .filter(e => !e.checkVisibility()).length"""


@pytest.fixture(scope="module")
def browser():
    names = "chromium", "chromium-browser", "google-chrome"
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def opened(browser, tmp_path_factory):
    """Open a page's text with no other file beside it, check it, and return it still folded."""

    def open_page(text):
        file = tmp_path_factory.mktemp("alone") / "page.html"
        file.write_text(text, encoding="utf-8")
        page, requests = browser.new_page(offline=True, java_script_enabled=False), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri())
        assert page.locator("script").count() == 0
        assert page.locator("b", has_text="R&D").filter(has_not_text="<b>").count() == 0
        assert all(page.evaluate("[...document.images].map(image => image.naturalWidth)"))
        for media, width in ("print", PAPER), ("screen", PHONE), ("screen", DESKTOP):
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            page.evaluate(UNFOLD, media == "screen")  # on paper they must open by themselves
            assert page.evaluate(HIDDEN) == 0
            assert page.evaluate(CUT_OFF) == []
        page.evaluate(UNFOLD, False)
        assert [url for url in requests if not url.startswith("data:")] == [file.as_uri()]
        return page

    return open_page
