"""What ad platforms, SQL shells, spreadsheets and network collections put in a table's file."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from data.test_sources import pairs
from reading.test_games import CLEAN, EDGES, edges, workbook

from stackbudget.errors import InputError, InputWarning
from stackbudget.game.model import Game
from stackbudget.reading import text
from stackbudget.reading.games import read_game
from stackbudget.reading.lookup_tables import read_values
from stackbudget.reading.table import sieve

HEADER, MAIL, WEB = "ad,user,clicks\n", "mail,ida,1\nmail,jo,2\n", "web,jo,3\n"
TABLE = HEADER + MAIL + WEB
PAIRS = [("mail", "ida"), ("mail", "jo"), ("web", "jo")]
BARS = "| mail | ida |\n| mail | jo |\n| web | jo |\n"


@pytest.fixture(params=["one block", "small blocks"])
def any_blocks(request, monkeypatch):
    if request.param != "one block":
        monkeypatch.setattr(text, "BLOCK", 9)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        *(
            (TABLE + row, "line 5: is a total")
            for row in [
                "Total,--,6",
                "Total: all ads, --,6",
                "Grand Total,2,6",
                "TOTAL,,6",
                "Total,All,6",
                "Total,Total,6",
                "Total of 2 results,-,6",
                "Gesamt,,6",
                "Total",
            ]
        ),
        (HEADER + ",,6,Grand total\n" + MAIL + WEB, "line 2: is a total"),
        (HEADER + MAIL + "mail Total,,3\n" + WEB + "web,Subtotal,3", r"line 4: .*also line 6\)"),
        (TABLE + "--,ida,1\nweb,—,1\n", "line 5: has dashes in place of an id"),
        (HEADER + "--,----,------\n" + MAIL + WEB, "line 2: is a rule"),
        (f"```csv\n{TABLE}```\n", "line 6: is a rule"),
        (TABLE + "=====,=====,===\n", "line 5: is a rule"),
        (
            "| ad | user |\n|:--|--:|\n" + BARS + "| **Total** | |",
            "line (2: is a rule|6: is a tot)",
        ),
        (
            "+--+--+\n| ad | user |\n+--+--+\n" + BARS + "+--+--+\n3 rows in set (0.01 sec)\n",
            "line (3: is a rule|8: is a count)",
        ),
        (
            " ad | user\n----+---\n mail | ida\n mail | jo\n web | jo\n(3 rows)\n\nTime: 0.4 ms\n",
            "line (2: is a rule|6: is a count|8: is a footer)",
        ),
        ("ad   user\nmail ida\nmail jo\nweb  jo\n(3 rows)\n", "line 5: is a count"),
        (TABLE + '\n"All figures are estimates."\nAsk us,,\n', r"line 6: is a footer.*line 7"),
        (TABLE + "© Some Company\n", "line 5: is a footer"),
        (TABLE + "\nGenerated on Monday, May 4, 2020\n", "line 6: is a footer"),
        (HEADER + MAIL + "% checked\n% 2 2\n" + WEB, "line 4: is a comment"),
    ],
)
def test_lines_that_are_not_data(save, graph_of, any_blocks, content, warning):
    with pytest.warns(InputWarning, match=warning):
        assert pairs(graph_of(save(content))) == PAIRS


def test_a_total_is_no_medium_of_a_game(save):
    content = CLEAN + "Total, --,94%,56%\n"
    frame = pd.read_csv(io.StringIO(content), dtype=str, na_filter=False)
    book = save(workbook(game=[line.split(",") for line in content.splitlines()]), "a.xlsx")
    for source, place in (save(content), "line 6"), (book, "line 6"), (frame, "row 4"):
        with pytest.warns(InputWarning, match=f"{place}: is a total"):
            assert edges(read_game(source)) == EDGES


@pytest.mark.parametrize("name", ["Total", "Total Wine", "-", "%off", "Notes: a"])
def test_an_odd_id_with_customers_of_its_own_stays(save, graph_of, any_blocks, name):
    graph = graph_of(save(f"{TABLE}{name},jo,1\n{name},kim,1\n"))
    assert set(pairs(graph)) == {*PAIRS, (name, "jo"), (name, "kim")}


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("Total,kim,6", "'Total' is read as an id; if it is a sum"),
        ("% off sale,jo,", "line 5: starts with %, but has every field"),
        ("\nSource: mail,jo,1", "line 6: may be a note"),
        ("% off sale,jo,1", "line 5: starts with %, but has every field"),
        ('"a,jo,1\n27",jo,1', "line 5: opens a quote that takes the next line"),
    ],
)
def test_a_row_in_doubt_stays_with_a_warning(save, graph_of, rows, warning):
    with pytest.warns(InputWarning, match=warning):
        assert graph_of(save(TABLE + rows)).shape[2] == 4


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Total,2,6", "medium 'Total' looks like a sum"),
        ("mail,Total,3\nweb,Total,3", "customer 'Total' looks like a sum"),
        (",,6", "line 5: medium is missing"),
        ("web,,", "line 5: customer is missing"),
        ("web", "line 5: has 1 field"),
        ("\nweb\nweb,ida,1", "line 6: has 1 field"),
        ("\nland,town,clicks\nNorway,Oslo,", "line 6: looks like the header of a second table"),
        ("# More\nland,town,visits\nNorway,Oslo,4", "line 6: .* second table"),
        ("\nBy land\nland,town\nNorway,Oslo", "line 7: .* second table"),
        ("user,ad,clicks\nida,web,1", "line 5: .* second table"),
    ],
)
def test_what_cannot_be_told_is_refused(save, graph_of, rows, cause):
    with pytest.raises(InputError, match=cause):
        graph_of(save(TABLE + rows))


def test_ids_of_both_kinds_are_no_header_and_no_count(save, graph_of):
    with pytest.warns(InputWarning, match="may be the header|is read as an id"):
        assert graph_of(save("ad,user\na,jo\na,7\n\nb,jo\nb,7\nTotal,7\n")).shape == (3, 2, 5)


def test_an_empty_line_among_rows_starts_no_second_table(save, graph_of):
    assert pairs(graph_of(save(HEADER + "mail,ida,1\n\nmail,jo,n/a\n" + WEB))) == PAIRS
    assert pairs(graph_of(save(HEADER + "mail,ida,\n\nmail,jo,\nweb,jo,\n"))) == PAIRS


@pytest.mark.parametrize("comments", ["#\n", "# a, b\n% c\n"])
@pytest.mark.filterwarnings("ignore:.*is a comment")
def test_comments_alone_are_not_split_one_by_one(save, graph_of, monkeypatch, comments):
    looked_at, is_comment = [], sieve.Sieve._is_comment
    monkeypatch.setattr(
        sieve.Sieve, "_is_comment", lambda *a: looked_at.append(1) or is_comment(*a)
    )
    with pytest.raises(InputError, match="no rows"):
        graph_of(save(gzip.compress((HEADER + comments * 400_000).encode())))
    assert len(looked_at) < 10


NUMBERS = "5\t1\n5\t2\n6\t2\n"


@pytest.mark.parametrize(
    "content",
    [
        NUMBERS,
        NUMBERS.replace("\t", ","),
        NUMBERS.replace("\n", " 0.5 1200000000\n"),
        "# Nodes: 4 Edges: 3\n# FromNodeId\tToNodeId\n" + NUMBERS + "# end\n",
        "% asym positive\n% 3 2 2\n" + NUMBERS,
    ],
)
@pytest.mark.filterwarnings("ignore:.*is a comment")
def test_numbers_with_no_header(save, graph_of, content):
    with pytest.warns(InputWarning, match="no header, with the media in column 1|is a comment"):
        assert pairs(graph_of(save(content))) == [("5", "1"), ("5", "2"), ("6", "2")]
    graph = graph_of(save(content), header=False, columns={"medium": 2, "customer": 1})
    assert pairs(graph) == [("1", "5"), ("2", "5"), ("2", "6")]


def test_names_with_no_header(save, graph_of):
    with pytest.raises(InputError, match=r"no column 'medium' among 'mail'.* header: false"):
        graph_of(save(MAIL + WEB))
    assert pairs(graph_of(save(MAIL + WEB), header=False)) == PAIRS
    keys = {"header": False, "selection": "recent", "media": 1}
    assert graph_of(save(MAIL + WEB), columns={"time": 3}, **keys).media == ["web"]
    with pytest.raises(InputError, match="give the number of the time column"):
        graph_of(save(MAIL + WEB), **keys)
    with pytest.raises(InputError, match="no column '4' among '1', '2', '3'"):
        graph_of(save(MAIL + WEB), header=False, columns={"medium": 4})


def test_columns_called_by_numbers_are_a_header(save, graph_of):
    graph = graph_of(save("2 1\n" + NUMBERS), columns={"medium": 1, "customer": 2})
    assert pairs(graph) == [("1", "5"), ("2", "5"), ("2", "6")]


def test_a_comment_among_ratings_is_no_rating(save, graph_of):
    with pytest.warns(InputWarning, match=r"line 1: is a comment.*line 3"):
        assert graph_of(save("% 2 1 2\n7 1 5 900\n% 1 1 1\n7 2 5 900\n"), "ml-100k").shape == (
            2,
            1,
            2,
        )


@pytest.mark.parametrize("separator", ["\t", ",", ";", "::"])
def test_quotes_inside_an_id_stay(save, graph_of, separator):
    ids = ['"cheap" flights', '24" screen', 'buy "now"']
    rows = "".join(f'{name}{separator}"jo"\n' for name in ids)
    assert pairs(graph_of(save(f"ad{separator}user\n{rows}"))) == [(name, "jo") for name in ids]


@pytest.mark.parametrize("name", ["2.38457E+16", "2,38457E+16", "238457123456789000", 2.38e17])
def test_a_rounded_id_gets_a_warning(save, graph_of, name):
    with pytest.warns(InputWarning, match="rounded by a spreadsheet. Digits were lost"):
        graph_of(save(workbook(edges=[["ad", "user"], [name, "jo"]])))


def test_long_ids_that_are_whole_get_none(save, graph_of):
    ids = ["12E45", "238457123456789000", "238457123456789012"]
    assert graph_of(save("ad,user\n" + "".join(f"{name},jo\n" for name in ids))).media == ids


def test_ids_that_floats_cannot_hold_are_refused():
    frame = pd.DataFrame({"medium": [10**17, 10**17 + 1], "customer": [1, 2], "p": 1, "p_f": 1})
    assert len(read_game(frame).media) == 2
    floats = frame.medium.astype(float)
    for ids in (
        floats,
        floats.astype(object),
        floats.astype("category"),
        (floats / 1e9).astype("f4"),
    ):
        with pytest.raises(InputError, match=r"row 0: medium .* too large to hold every digit"):
            read_game(frame.assign(medium=ids))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("windows-1251", "Радио"),
        ("gbk", "电视广告"),
        ("big5", "許功蓋"),
        ("shift_jis", "ポスター表"),
        ("euc-kr", "라디오"),
    ],
)
def test_older_encodings(save, graph_of, encoding, name):
    content = f"ad|user|value\nmail|jo|1\n{name}|{name}|2\n"
    for saved_as in encoding, "utf-8", "utf-16":  # Files in Unicode may stand beside the others.
        path = save(content.encode(saved_as))
        assert graph_of(path, encoding=encoding).media == ["mail", name]
        assert read_values(path, [name], encoding=encoding, quiet=True) == {name: 2}
    with pytest.warns(InputWarning, match="line 2: is not UTF-8.*--encoding"):
        graph_of(save(f"ad,user\n{name},jo\n".encode(encoding)))


def test_a_wrong_encoding(save):
    with pytest.raises(InputError, match="line 5: is not in the encoding gbk"):
        read_game(save(CLEAN.encode("cp1252")), encoding="gbk")
    with pytest.raises(InputError, match="'zip' is not a known encoding"):
        read_game(save(CLEAN), encoding="zip")


def test_frames_are_paired_by_their_labels():
    p = pd.DataFrame([[0.1, 0.2], [0.3, 0.4]], ["web", "mail"], ["jo", "ida"])
    game = Game.from_arrays(p, 2 * p.iloc[::-1, ::-1])
    assert game.media == game.customers == ("0", "1")
    assert np.array_equal(game.recapture.toarray(), 2 * p.to_numpy())
    named = Game.from_arrays(p, 2 * p, media=["mail", "web"], customers=["ida", "jo"])
    assert edges(named)["web", "ida"] == (0.2, 0.4)
    with pytest.warns(InputWarning, match="the rows of p and p_f .* paired by position"):
        game = Game.from_arrays(p, 2 * p.iloc[:, ::-1].set_axis(["a", "b"]))
    assert np.array_equal(game.recapture.toarray(), 2 * p.to_numpy())
