import html
import os
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt
from report import made_up
from report.made_up import MOVIELENS, ODD, YAHOO

from stackbudget.report.tables import latex, markdown
from stackbudget.report.tables.content import table1
from stackbudget.report.tables.table import Table

TITLES = [ODD, "*a* _b_ `c` [d](e) ~~f~~ &amp; \\ #", "{x} ^ ~ -- ?` é ß ř 映画 Кино 😀"]


def test_the_table_has_the_papers_values_the_optimum_and_the_shares():
    means, shares = table1(
        made_up.results({"greedy": [20, 28], "mine": [30, 30], "exact": [31, 33]})
    )
    assert means.header[2:] == ["Greedy", "mine", "Optimum"]
    assert means.rows == [["strong U(0.1, 1)", "(2, 2)", "24.00 (24.22)", "30.00", "32.00"]]
    assert shares.header[2:] == ["Greedy", "mine"]
    assert shares.rows[0][2:] == ["75.0%", "93.8%"]


@pytest.mark.parametrize("status", ["time-limit", "heuristic"])
def test_an_unproven_cell_is_marked_and_not_called_the_optimum(status):
    results = made_up.results({"greedy": [2, 2], "exact": [2, 3]}, bounds={"exact": [None, 4]})
    results.settings[0].records["exact"][1]["status"] = status
    means, shares = table1(results)
    assert (means.header[-1], means.rows[0][-1]) == ("Exact", "2.50 (†1)")
    assert shares.rows[0][-1] == "≥ 66.6%†"  # of the bound, 3, and rounded down
    assert all("not proven" in " ".join(table.notes) for table in (means, shares))


def test_any_exact_algorithm_can_prove_the_optimum():
    utilities = {"greedy": [2, 2], "exact": [2, 3], "multiple-lp": [2, 6]}
    means, shares = table1(made_up.results(utilities, bounds={"exact": [None, 9]}))
    assert means.header[-2:] == ["Exact", "Multiple LP (optimum)"]
    assert shares.rows[0][-1] == "50.0%"


@pytest.mark.parametrize(
    ("utilities", "row"),
    [
        ({"prop": [0], "disjoint-lp": [0]}, ["-"]),
        ({"prop": [9999], "disjoint-lp": [10000]}, ["99.9%"]),
        ({"prop": [1 - 1e-13], "disjoint-lp": [1]}, ["100.0%"]),
        ({"exact": [0.00123]}, ["0.00123"]),
        ({"mine": [3]}, ["3.00"]),
    ],
)
def test_the_last_table_of_unusual_results(utilities, row):
    assert table1(made_up.results(utilities))[-1].rows[0][2:] == row


def test_every_table_of_the_stand_in_says_so():
    tables = table1(made_up.results())
    assert ["stand-in" in table.title for table in tables] == [False, False, True, True]


def test_markdown_columns_line_up():
    for table in table1(made_up.results()):
        lines = [line for line in markdown.document([table]).splitlines() if line.startswith("|")]
        assert len(lines) == 8
        assert len({tuple(at for at, c in enumerate(line) if c == "|") for line in lines}) == 1


@pytest.mark.parametrize("text", TITLES)
def test_markdown_keeps_text_as_text(text):
    source = markdown.document([Table(text, ["a", "b"], [[text, "x\ny"]])])
    page = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(source)
    assert f"<h3>{html.escape(text)}</h3>" in page
    assert f'left">{html.escape(text)}</td>' in page
    assert ">x y</td>" in page
    assert "$x$" not in source  # which GitHub would set as mathematics


def test_latex_keeps_text_as_text():
    assert latex.escape(ODD) == r"$<$b$>$R\&D\_50\%$<$/b$>$ $|$ \$x\$"
    assert latex.escape("e\u0301\n映") == r"\'{e} \allowbreak{}[U+6620]"


@pytest.mark.skipif(not (shutil.which("pdflatex") or os.environ.get("CI")), reason="no pdflatex")
def test_latex_compiles_and_fits_its_pages(tmp_path):
    titles = [*TITLES, "".join(map(chr, range(1, 0x180))) + "‘’“”–—…"]
    results = made_up.results(
        bounds={"exact": [None, None, None, 1e4]},
        datasets=[
            YAHOO,
            *(MOVIELENS | {"name": f"d{i}", "title": t} for i, t in enumerate(titles)),
        ],
        leader_budgets=list(range(30)),
        algorithms=["greedy", "approx", "prop", "exact", *(f"моя_plugin_{i}" for i in range(3))],
    )
    (tmp_path / "table1.tex").write_text(latex.document(table1(results)), encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "table1.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout
    log = (tmp_path / "table1.log").read_text(encoding="latin-1")
    assert "Overfull" not in log
    assert "Missing character" not in log
