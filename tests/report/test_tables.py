import html
import os
import re
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt
from report import made_up
from report.made_up import FIFTEEN, MONEY, MOVIELENS, ODD, YAHOO
from scipy import stats

from stackbudget.report.shared.table import Table
from stackbudget.report.study.tables import bare, content, gains, latex, markdown
from stackbudget.report.study.tables.content import table1
from stackbudget.report.study.tables.example import example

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


@pytest.mark.parametrize("name", ["robust", "pure"])
def test_robust_and_pure_are_never_the_optimum_and_are_marked_unless_proven(name):
    [means] = table1(made_up.results({"greedy": [1, 2], name: [2, 3]}))
    assert "optimum" not in str(means).lower() and "†" not in str(means)

    utilities = {"greedy": [1, 2], name: [2, 3], "exact": [4, 6]}
    results = made_up.results(utilities, bounds={name: [9, None]}, worst=utilities)
    means, shares = table1(results)
    assert (
        means.rows[0][-2:] == content.worst_cases(results)[0].rows[0][-2:] == ["2.50 (†1)", "5.00"]
    )
    assert shares.rows[0][-1] == "50.0% (†1)"
    assert ["†" in cell for cell in gains.against_baseline(results)[0].rows[0][-2:]] == [
        True,
        False,
    ]


def test_a_plugin_is_not_taken_for_the_built_in_of_its_name():
    utilities = {"robust": [2, 3], "pure": [1, 2], "exact": [4, 6]}
    results = made_up.results(utilities, plugins=["robust", "pure"])
    means, _ = table1(results)
    assert means.header[2:] == ["robust", "pure", "Optimum"]
    assert means.rows[0][2:] == ["2.50", "1.50", "5.00"]  # no proof is expected of them
    assert gains.against_pure(results) == [] and "mixing" not in results.figures


def test_the_worst_case_has_a_mean_only_if_every_instance_has_one():
    utilities = {"greedy": [2, 4], "prop": [3, 5]}
    [table] = content.worst_cases(
        made_up.results(utilities, worst={"greedy": [1, 2], "prop": [3, None]})
    )
    assert table.rows[0][2:] == ["1.50", "unknown (1)"]
    assert "1%" in table.title and "no mean" in table.notes[0]


def test_money_and_values_are_written_as_people_read_them():
    results = made_up.results({"greedy": [1234567.8]}, **MONEY)
    [means] = table1(results)
    assert means.rows[0][1:] == ["(1,200.50; 1,000)", "1,234,568"]
    assert "in money" in means.notes[0] and "unit of the values" in means.notes[-1]
    plan = example(*results.example)
    assert [row[-1] for row in plan.rows] == ["999", "1,200.50"]
    assert plan.notes[0].endswith("at a cost of 750.25.")


def test_the_example_is_the_rounded_plan_with_its_own_utility():
    results = made_up.results({"exact": [10]}, worst={"exact": [None]})
    plan = example(*results.example)
    assert [row[0] for row in plan.rows] == ["74.99%", "25.01%"]
    assert "utility is 9.99, and her worst case at 1% is unknown" in plan.notes[1]

    results.example[1]["rounded"] = None
    plan = example(*results.example)
    assert float(plan.rows[1][0].removesuffix("%")) == pytest.approx(25.001)
    assert "utility is 10.00," in plan.notes[1]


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
    assert latex.escape(ODD) == r"$<$b$>$R\&D\_50\%$<$/b$>$ $|$ $\$$x$\$$"
    assert latex.escape("e\u0301\n映") == r"\'{e} \allowbreak{}[U+6620]"


needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") or os.environ.get("CI")), reason="no pdflatex"
)


def compiles_and_fits(file, text):
    file.write_text(text, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", file.name]
    done = subprocess.run(command, cwd=file.parent, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout
    log = file.with_suffix(".log").read_text(encoding="latin-1")
    return not re.search("Overfull|too large|Missing character", log)


def test_the_bare_tables_give_half_of_each_interval():
    utilities = {"greedy": [20, 22, 27], "prop": [21, 25, 28]}
    results = made_up.results(utilities)
    mean = stats.ttest_1samp(utilities["greedy"], 0).confidence_interval().high - 23
    gain = (
        stats.ttest_rel(utilities["prop"], utilities["greedy"]).confidence_interval().high - 5 / 3
    )
    assert rf"Greedy & \textbf{{23.00}}$\pm${mean:.2f} \\" in bare.means(results)
    assert rf"Prop. & 1.67$\pm${gain:.2f} \\" in bare.gains(results)


@needs_latex
@pytest.mark.parametrize(
    ("changes", "room"),
    [
        ({}, "table"),
        ({"datasets": [MOVIELENS | {"title": ODD}], "follower_budgets": [2, "1..3"]}, "table"),
        ({"datasets": [MOVIELENS], **FIFTEEN}, "table*"),
    ],
)
def test_the_bare_tables_fit_a_two_column_article_with_no_package(tmp_path, changes, room):
    bare.write_bare_tables(made_up.results(**changes), tmp_path)
    floats = "".join(
        rf"\begin{{{room}}}\input{{{name}}}\caption{{A}}\end{{{room}}}"
        for name in ("means", "gains", "times")
    )
    article = rf"\documentclass[twocolumn]{{article}}\begin{{document}}A{floats}\end{{document}}"
    assert compiles_and_fits(tmp_path / "paper.tex", article)


@needs_latex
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
    assert compiles_and_fits(tmp_path / "table1.tex", latex.document(table1(results)))
