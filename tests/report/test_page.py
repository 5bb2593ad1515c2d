"""Both pages, opened in a real browser."""

import base64
import re
from xml.etree import ElementTree

import pytest
from report import made_up
from report.made_up import MONEY, MOVIELENS, ODD, SIX, STRONG, YAHOO

from stackbudget.experiment.audit import DEFAULT
from stackbudget.report.study.audit import audit_page
from stackbudget.report.study.figures.audit import write_audit_figures
from stackbudget.report.study.page import report_page


def test_a_full_report(opened):
    datasets = [
        MOVIELENS | {"title": ODD},
        YAHOO | {"url": "https://me:secret@example.org/bids.gz"},
    ]
    results = made_up.results(
        title=f"{ODD} 映画", datasets=datasets, recapture=[STRONG], algorithms=SIX
    )
    page = opened(report_page(results))

    assert page.locator("main > :first-child").get_attribute("id") == "verdict"
    verdict = page.inner_text("#verdict")
    assert "of 9 cells compared with the paper" in verdict and "Mixing is worth" in verdict
    assert f"{ODD}: real data" in verdict and "yahoo: stand-in data" in verdict
    first = page.locator("figure").first
    assert "against the paper's" in first.inner_text()
    box = first.bounding_box()
    assert box["y"] + box["height"] <= page.viewport_size["height"]

    def ids(selector):
        return page.locator(selector).evaluate_all("all => all.map(each => each.id)")

    sections = ["utility", "gain", "share", "worst", "mixing", "example"]
    assert ids("section:has(> h2 + figure)") == sections == ids("section")[1:]
    assert ids("details") == ["z", "spread", "stand-in", "times", "record"]
    assert page.locator("table:visible").count() == 7
    assert (
        page.locator("h3:visible", has_text="yahoo").count() == 1
    )  # which says that it is missing
    titles = page.locator("details h3", has_text="yahoo").all_text_contents()
    assert len(titles) == 7 and all("stand-in" in title for title in titles)
    assert f"{ODD} 映画 1 [1]" in page.inner_text("#example")
    drawn = base64.b64decode(page.get_attribute("#example img", "src").partition(",")[2])
    words = " ".join(" ".join(ElementTree.fromstring(drawn).itertext()).split())
    assert f"{ODD} 映画 1" in words  # as text, so in the browser's fonts
    page.click("#record summary")
    assert "numpy" in page.inner_text("#record") and "seed: 0" in page.inner_text("#record")
    assert "secret" not in page.content()

    page.set_viewport_size({"width": 390, "height": 800})
    scales = page.locator("#example img").evaluate_all(
        "all => all.map(i => i.width / i.naturalWidth)"
    )
    assert len(scales) == 2 and min(scales) >= 1  # a phone shrinks no letter of the example


def test_a_report_in_money_and_values(opened):
    utilities = {
        name: [1e7 * at, 1.3e7 * at] for at, name in enumerate(["greedy", "W" * 64, "exact"], 1)
    }
    page = opened(report_page(made_up.results(utilities, **MONEY)))
    text = page.text_content("main")
    assert "The optimum gains 200.0% over Greedy" in page.inner_text(".answer")
    assert page.locator("#z").count() == 0 and "No cell is compared" in text
    assert (
        re.findall(r"\S+ customers(?!' values)", text) == ["844 customers"] * 2
    )  # the graph's size
    assert "1,200.50" in page.inner_text("#example td:last-child >> nth=1")


@pytest.mark.parametrize(("dataset", "pictures"), [(MOVIELENS, 4), (YAHOO, 0)])
def test_the_smallest_report(opened, dataset, pictures):
    budgets = {"leader_budgets": [0], "follower_budgets": [0]}
    page = opened(report_page(made_up.results({"mine": [0]}, datasets=[dataset], **budgets)))
    assert "No cell is compared" in page.inner_text(".answer")
    assert page.locator("figure:visible").count() == pictures
    assert page.locator("#gain").count() == 0


def test_the_audits_page(opened, tmp_path):
    variants = made_up.audit({DEFAULT: 1})
    write_audit_figures(variants, tmp_path)
    page = opened(audit_page(variants, [made_up.search(ODD)], tmp_path))
    verdict = page.inner_text("#verdict")
    assert "18 of 18 cells agree" in verdict and "authors have confirmed none" in verdict
    assert ODD in verdict
    assert page.locator("img").count() == 2
    assert page.locator("#readings tr").count() == 1 + 8
