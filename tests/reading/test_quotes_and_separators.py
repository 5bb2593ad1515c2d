"""No line is lost in silence, and no separator is taken in silence where another would do."""

import csv
import io
import random

import pytest
from data.test_sources import pairs
from reading.test_games import edges, workbook

from stackbudget.errors import InputError, InputWarning
from stackbudget.reading import text
from stackbudget.reading.games import read_game

SEPARATORS = [",", "\t", ";", "|", "::", " "]
PAIRS = [("bus", "al"), ("bus", "jo"), ("mail", "jo"), ("web", "al")]
RATES = {u: (1, 1) for u, _ in PAIRS}
ODD_IDS = ["tv", "Prime TV", "TV 2", "Lee, Al", "a,b", "{x}", "{a: 1}", "{}", "big {'k': 1}", "7"]


def written(rows, separator):
    """As a careful program writes a table: in quotes where a cell needs them."""

    def cell(text):
        needs_quotes = any(mark in text for mark in (separator, '"', "\n"))
        return '"' + text.replace('"', '""') + '"' if needs_quotes else text

    return "".join(separator.join(map(cell, row)) + "\n" for row in rows)


@pytest.mark.parametrize("separator", SEPARATORS)
def test_stray_quotes_lose_no_row_in_silence(read_graph, monkeypatch, separator):
    warned = 0
    for seed in range(60):
        rng = random.Random(seed)
        monkeypatch.setattr(text, "BLOCK", rng.choice([40, 2**21]))
        header = rng.sample(["ad", "user", "note", "tag"], 4)
        rows = [{"ad": f"m{at % 3}", "user": f"c{at}", "note": "n", "tag": "t"} for at in range(8)]
        table = [list(header), *([row[column] for column in header] for row in rows)]
        has_header, column = seed % 4 > 0, header.index(rng.choice(["note", "tag"]))
        first, second = sorted(rng.sample(range(not has_header, len(table)), 2))
        table[first][column] = rng.choice(['"', '"Hero', '"Hero'])
        column = column if rng.random() < 0.7 else header.index(rng.choice(["note", "tag"]))
        table[second][column] = rng.choice(['"', '12"', '12"', '"Low', "plain"])
        by_number = {"medium": header.index("ad") + 1, "customer": header.index("user") + 1}
        keys = {} if has_header else {"header": False, "columns": by_number}
        found, said = read_graph(
            "".join(separator.join(row) + "\n" for row in table[not has_header :]), **keys
        )
        assert said or found == {(row["ad"], row["user"]) for row in rows}, seed
        if found and first > 0 and (lost := len(rows) - len(found)):
            assert f"line {first + has_header}: opens a quote" in said[0], seed
            assert f"so {lost} row" in said[0], seed
            warned += 1
    assert warned > 10


@pytest.mark.parametrize("separator", SEPARATORS)
def test_a_lawful_line_break_is_read_in_silence(read_graph, separator):
    for seed in range(20):
        rng = random.Random(seed)
        header = rng.sample(["ad", "user", "note"], 3)
        rows = [{"ad": f"m{at}", "user": f"c{at}", "note": "n"} for at in range(4)]
        for column in rng.sample(header, rng.randint(1, 3)):
            rng.choice(rows)[column] = rng.choice(["one\ntwo", 'a\n\n"b"\nc'])
        content = written([header, *([row[c] for c in header] for row in rows)], separator)
        assert read_graph(content) == ({(row["ad"], row["user"]) for row in rows}, []), content


def test_ditto_marks_in_a_column_that_is_not_used(save):
    content = 'medium,customer,p,p_f,from\na,x,1,1,us\nb,x,1,1,"\nb,y,1,1,"\nc,x,1,1,"\nc,y,1,1,"\n'
    warning = r"line 3: opens a quote.* at '\"'.* 2 rows may be lost \(with 1 more further down"
    with pytest.warns(InputWarning, match=warning):
        assert set(edges(read_game(save(content)))) == {("a", "x"), ("b", "x"), ("c", "x")}


def test_a_stray_quote_in_the_header(read_graph):
    found, [warning] = read_graph('Our ads\nad,user,"note\nbus,al,a\nbus,jo,12"\nweb,al,b\n')
    assert found == {("web", "al")}
    assert "line 2: opens a quote" in warning and "2 rows may be lost" in warning


def test_a_refusal_names_the_quote_that_caused_it(save):
    with pytest.raises(InputError, match="line 2: opens a quote"):
        read_game(save('ad,user,a,b\nbus,al,"x,y\nbus,jo,x,y\nweb,al,x,y"\n'), rates=RATES)


def test_rows_above_the_header_and_a_gap(read_graph):
    found, [warning] = read_graph("bus,al\nbus,jo\n\nad,user\nweb,al\n")
    assert found == {("web", "al")} and "line 2: looks like a row" in warning


@pytest.mark.parametrize("separator", SEPARATORS)
@pytest.mark.parametrize("has_header", [True, False])
def test_odd_ids_are_read_right_or_get_a_message(read_graph, separator, has_header):
    right = 0
    for seed in range(40):
        rng = random.Random(seed)
        media, people = (rng.sample(ODD_IDS, rng.randint(1, 3)) for _ in "uv")
        links = [(u, v) for u in media for v in people]
        weights = rng.choice([[], ["1"], ["0,5"], ["0.5"]])
        rows = [["ad", "user", *["w"] * len(weights)]] * has_header
        rows += [[*link, *weights] for link in links]
        found, said = read_graph(written(rows, separator), header=has_header)
        assert found == set(links) or (said and not has_header), (rows, said)
        right += found == set(links)
    assert right >= 20


@pytest.mark.parametrize(
    ("separator", "name"), [(" ", "spaces"), (";", "semicolons"), ("|", r"'\|'"), ("::", "'::'")]
)
@pytest.mark.parametrize("last", ["0,25", "1"])
def test_decimal_commas_separate_nothing(save, graph_of, separator, name, last):
    weights = "0,5", "1,5", "0,5", last
    content = "".join(
        f"{separator.join([*pair, w])}\n" for pair, w in zip(PAIRS, weights, strict=True)
    )
    if last == "1" and separator != " ":  # It parts more rows than commas do, so there is no doubt.
        assert pairs(graph_of(save(content), header=False)) == PAIRS
        return
    with pytest.warns(InputWarning, match=f"split at {name}, .* 'bus' and 'al'. Split at commas"):
        assert pairs(graph_of(save(content), header=False)) == PAIRS


@pytest.mark.parametrize("name", ["Channel {}", "Ad group {}", "Brand|US|{}"])
def test_commas_stay_the_separator_where_they_make_sense_of_the_ids(read_graph, name):
    links = {(name.format(u), v) for u, v in [(4, "17"), (4, "18"), (5, "17")]}
    content = "".join(f"{u},{v}\n" for u, v in sorted(links))
    found, [warning] = read_graph(content, header=False)
    assert found == links and "is split at commas" in warning
    for settled, keys in [
        ("ad,user\n" + content, {}),
        ("sep=,\n" + content, {"header": False}),
        (workbook(a=list(csv.reader(io.StringIO(content)))), {"header": False}),
    ]:
        assert read_graph(settled, **keys) == (links, [])


@pytest.mark.parametrize("people", [("al", "jo"), ("17", "18")])
def test_names_of_two_words_in_a_table_that_spaces_separate(read_graph, people):
    content = "".join(f"{u} {v}\n" for u in ("Prime TV", "Local radio") for v in people)
    found, [warning] = read_graph(content, header=False)
    assert found == {("Prime", "TV"), ("Local", "radio")}
    assert "rows that differ have become one edge" in warning and "names hold spaces" in warning


def test_a_repeated_edge_with_another_weight_is_no_such_sign(read_graph):
    content = "".join(f"{u} {v} 1\n" for u, v in PAIRS) + "bus al 2\n"
    assert read_graph(content, header=False) == (set(PAIRS), [])
