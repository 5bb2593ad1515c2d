"""Both pages, opened in a real browser."""

from report import made_up
from report.made_up import MOVIELENS, ODD, STRONG, YAHOO

from stackbudget.experiment.audit import DEFAULT
from stackbudget.report.figures.audit import write_audit_figures
from stackbudget.report.figures.study import write_figures
from stackbudget.report.pages.audit import audit_page
from stackbudget.report.pages.study import report_page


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
    page = opened(report_page(results, tmp_path))

    verdict = page.inner_text("#verdict")
    assert "of 18 cells compared with the paper" in verdict
    assert f"{ODD}: real data" in verdict and "yahoo: stand-in data" in verdict
    assert f"{ODD} 1 [1]" in page.inner_text("#example")
    for section in "table", "comparisons", "times":
        titles = page.locator(f"#{section} h3", has_text="yahoo").all_inner_texts()
        assert titles and all("stand-in" in title for title in titles)
    assert "numpy" in page.text_content("#record") and "seed: 0" in page.text_content("#record")
    assert "secret" not in page.content()


def test_the_smallest_report(opened, tmp_path):
    results = made_up.results({"mine": [0]}, leader_budgets=[0], follower_budgets=[0])
    write_figures(results, tmp_path)
    page = opened(report_page(results, tmp_path))
    assert "No cell is compared" in page.inner_text("#verdict")
    assert page.locator("#comparisons").count() == 0


def test_the_audits_page(opened, tmp_path):
    variants = made_up.audit({DEFAULT: 1})
    write_audit_figures(variants, tmp_path)
    page = opened(audit_page(variants, [made_up.search(ODD)], tmp_path))
    verdict = page.inner_text("#verdict")
    assert "18 of 18 cells agree" in verdict and "authors have confirmed none" in verdict
    assert ODD in verdict
    assert page.locator("#readings tr").count() == 1 + 8
