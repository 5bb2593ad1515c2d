"""Files of graphs that name their format, or that a library writes in a way of its own."""

import gzip
import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from reading.test_games import edges

from stackbudget.errors import InputError, MissingColumnError
from stackbudget.reading import text
from stackbudget.reading.games import read_game
from stackbudget.reading.lookup_tables import read_costs

BANNER = "%%MatrixMarket matrix coordinate real general\n"
ENTRIES = "1 1 1\n1 3 1\n2 3 1\n"
MATRIX = BANNER + "% Made up.\n2 4 3\n" + ENTRIES
LINKS = {("1", "1"), ("1", "3"), ("2", "3")}
PAIRS = [("bus", "al"), ("bus", "jo"), ("web", "al")]


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("field", ["real", "integer", "pattern"])
def test_a_matrix_that_scipy_wrote(read_graph, monkeypatch, field, symmetry):
    monkeypatch.setattr(text, "BLOCK", 100)
    matrix = (np.random.default_rng(0).random((12, 12)) < 0.4).astype(int)
    lower = np.tril(matrix, -1)
    kinds = {"symmetric": np.tril(matrix) + lower.T, "skew-symmetric": lower - lower.T}
    matrix = kinds.get(symmetry, matrix[:5])
    scipy.io.mmwrite(
        file := io.BytesIO(), scipy.sparse.coo_array(matrix), "", field, None, symmetry
    )
    links = {(str(u + 1), str(v + 1)) for u, v in np.argwhere(matrix)}
    for keys in {}, {"header": False}, {"columns": {"medium": 1, "customer": 2}}:
        assert read_graph(file.getvalue(), **keys) == (links, [])


@pytest.mark.parametrize(
    "content",
    [
        MATRIX[1:],
        MATRIX.lower().replace("\n", "\r\n").encode("utf-16"),
        gzip.compress(MATRIX.encode()),
        BANNER + "\n  2  4  3\n\n" + ENTRIES.replace(" ", "\t"),
    ],
)
def test_a_matrix_as_others_save_it(read_graph, content):
    assert read_graph(content) == (LINKS, [])


def test_the_columns_of_a_matrix_may_be_the_media(read_graph):
    found, _ = read_graph(MATRIX, columns={"medium": 2, "customer": 1})
    assert found == {(v, u) for u, v in LINKS}


def test_the_values_of_a_matrix(read_graph):
    found, [zeros, weights] = read_graph(BANNER + "2 4 4\n1 1 0,5\n1 3 7\n2 3 1\n2 4 0.0\n")
    assert found == LINKS
    assert "1 of 4 are left out" in zeros and "values are passed over" in weights


def test_a_matrix_is_a_table_of_reach_and_no_other(save):
    path = save(MATRIX)
    assert set(edges(read_game(path, rates={1: (1, 1), 2: (1, 1)}))) == LINKS
    with pytest.raises(MissingColumnError, match=r"Matrix Market.* p, p_f"):
        read_game(path)
    with pytest.raises(InputError, match="Matrix Market"):
        read_costs(path, ["1", "2"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (MATRIX.replace("2 4 3", "2 4 5"), "declares 5 entries, but it has 3"),
        (MATRIX.replace("2 4 3", "2 2 3"), "line 5: the column '3' is not from 1 to 2"),
        (MATRIX.replace("1 1 1", "0 1 1"), "line 4: the row '0' is not from 1 to 2"),
        (MATRIX.replace("2 4 3", "2 4"), "line 3: must give the numbers of rows"),
        (MATRIX.replace("general", "symmetric"), "symmetric, but it is not square"),
        (MATRIX.replace("coordinate", "array"), "'matrix array real general', which is not read"),
        (BANNER + "2 4 0\n", "no entries"),
    ],
)
def test_a_bad_matrix_is_refused_by_the_name_of_its_format(read_graph, content, cause):
    found, [message] = read_graph(content)
    assert found is None and cause in message and "Matrix Market" in message


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";", "|"])
@pytest.mark.parametrize(
    "attributes",
    [
        [{"weight": 1, "kind": "paid"}] * 3,
        [{}, {"weight": 0.5}, {"weight": 2, "note": "it's 12\" wide; {big}", "at": (1, 2)}],
    ],
)
def test_the_edge_list_of_networkx(read_graph, separator, attributes):
    rows = ([u, v, str(each)] for (u, v), each in zip(PAIRS, attributes, strict=True))
    content = "".join(separator.join(row) + "\n" for row in rows)
    assert read_graph(content, header=False) == (set(PAIRS), [])


def test_a_first_line_of_counts(read_graph):
    rows = "1 1\n1 3\n2 3\n"
    found, [warning] = read_graph("5 3\n" + rows, header=False)
    assert found == LINKS | {("5", "3")} and "line 1: looks like a line of counts" in warning
    assert read_graph("5 4\n" + rows, header=False) == (LINKS | {("5", "4")}, [])
    found, [message] = read_graph("2 2 3\n" + rows, header=False)
    assert found is None and "If the first row holds counts" in message


def test_a_symmetric_graph_of_konect(read_graph):
    found, said = read_graph("% sym unweighted\n" + ENTRIES, header=False)
    assert found == LINKS and "KONECT file of a symmetric graph" in said[0]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("GraphML", '<?xml version="1.0"?>\n<graphml xmlns="x">\n'),
        ("GEXF", "<?xml version='1.0'?>\n<gexf version='1.2'>\n"),
        ("HTML", "<!DOCTYPE html>\n<html lang=en>\n"),
        ("Pajek", "% Ours\n*Vertices 3\n1 a\n2 b\n3 c\n*Edges 2\n1 2\n"),
        ("GML", "graph [\n  node [\n    id 0\n"),
        ("Graphviz", "digraph ads {\n  a -> b\n}\n"),
        ("DIMACS", "c Ours\np sp 3 2\na 1 2 1\na 1 3 1\n"),
        ("UCINET", "DL n=3\nformat = edgelist1\n"),
        ("GDF", "nodedef>name VARCHAR,label VARCHAR\na,b\n"),
        ("LEDA", "LEDA.GRAPH\nstring\n"),
        ("ARFF", "@relation ads\n@attribute ad string\n"),
        ("JSON", '{"medium": "tv", "customer": "al"}\n{"medium": "tv", "customer": "jo"}\n'),
    ],
)
def test_another_format_is_refused_by_its_name(read_graph, name, content):
    for header in True, False:
        found, [message] = read_graph(content, header=header)
        assert found is None and f" {name} " in message


def test_a_line_of_json_above_a_header_is_a_title(read_graph):
    assert read_graph('{"exported": "today"}\nad,user\nbus,al\n') == ({("bus", "al")}, [])
