"""Entries of `datasets`: their checks, where their files are found, and generated graphs."""

import subprocess
import sys

import numpy as np
import pytest
from pydantic import ValidationError

from stackbudget.data.dataset import DataSet
from stackbudget.data.downloads.urls import public_url
from stackbudget.data.graph import Graph
from stackbudget.data.locate import availability, find, fingerprint
from stackbudget.data.sources import build_graph, shapes_by_rule
from stackbudget.errors import InputError


def entry(source, **keys):
    return DataSet(name="d", source=source, **keys)


@pytest.mark.parametrize(
    ("source", "keys", "cause"),
    [
        ("ml-2m", {}, "'ml-2m' is not one of ml-100k"),
        ("ml-1m", {"selection": "best"}, "'best' is not one of frequent"),
        *(("ml-1m", {"media": media}, "from 1 up, or all") for media in (0, True, 2.5, "many")),
        ("ml-1m", {"sha256": "abc"}, "64 hexadecimal"),
        ("ml-1m", {"disjoint": True}, "disjoint does not apply"),
        ("ml-1m", {"columns": {"medium": "a", "customer": "b"}}, "columns does not apply"),
        ("ml-1m", {"path": "a", "url": "https://me:secret@example.org"}, "not both"),
        ("ml-1m", {"path": "https://me:secret@example.org"}, "goes under url"),
        ("ml-1m", {"url": "ftp://me:secret@example.org"}, "must start with"),
        ("ml-1m", {"url": "https://me:secret/x@example.org"}, "write / as %2F"),
        ("edges", {}, "needs a path or a url"),
        ("synthetic", {"path": "a"}, "path does not apply"),
        ("synthetic", {"generated": True}, "generated does not apply"),
        ("synthetic", {"options": {"n": 3}}, "options does not apply"),
        ("edges", {"path": "a", "redraw": True}, "redraw does not apply"),
        ("function", {}, "needs the file that holds it"),
        ("function", {"file": "a.py", "media": 5}, "media does not apply.*put it under options"),
        *(
            ("synthetic", {"redraw": True, key: value}, f"{key} names ids of one graph")
            for key, value in [
                *((table, "a.csv") for table in ("costs", "values", "units", "groups")),
                *((ids, ["1"]) for ids in ("require", "exclude")),
            ]
        ),
        ("synthetic", {"media": 3, "customers": 4, "edges": 13}, "from 4 to 12"),
        ("synthetic", {"media": 5, "customers": 4, "disjoint": True}, "at least media"),
        ("synthetic", {"customers": 10**9}, "lower media, customers or edges"),
    ],
)
def test_bad_entries(source, keys, cause):
    with pytest.raises(ValidationError, match=cause) as raised:
        entry(source, **keys)
    assert "secret" not in str(raised.value)


@pytest.mark.parametrize(
    "url",
    [
        "https://me:secret@example.org/a.zip",
        "https://secret@example.org/a.zip?token=secret#secret",
        "https://me:se@secret@example.org/a.zip",
        "https://secret:12/secret@example.org/a.zip",
        "https://secret:12?secret@example.org/a.zip",
        "https://example.org/a.zip?mail=me@secret",
    ],
)
def test_a_public_url_has_no_credentials(url):
    public = public_url(url)
    assert "secret" not in public and public_url(public) == public


def test_a_public_url_still_tells_files_apart():
    assert public_url("https://me:pw@example.org:81/a.zip") == "https://example.org:81/a.zip"
    assert public_url("https://example.org/?id=1") != public_url("https://example.org/?id=2")


@pytest.mark.parametrize(
    ("source", "keys", "download_from", "state"),
    [
        ("synthetic", {}, [], "generated"),
        ("ml-100k", {"if_missing": "skip"}, ["pypi"], "download"),
        ("ml-1m", {}, ["grouplens"], "download"),
        ("ml-1m", {"if_missing": "skip"}, ["pypi"], "skip"),
        ("yahoo-a1", {"if_missing": "stand-in"}, ["grouplens", "pypi"], "stand-in"),
        ("yahoo-a1", {"url": "https://example.org"}, ["pypi"], "download"),
        ("yahoo-a1", {"url": "https://example.org", "if_missing": "skip"}, [], "skip"),
    ],
)
def test_availability(tmp_path, source, keys, download_from, state):
    assert availability(entry(source, **keys), tmp_path, download_from) == state


def test_missing_data_is_an_error_that_says_how_to_supply_it(tmp_path):
    with pytest.raises(InputError, match=r"ml-100k.zip as .*download_from"):
        availability(entry("ml-100k"), tmp_path, [])
    with pytest.raises(InputError, match=r"licensed.*Webscope_A1"):
        build_graph(entry("yahoo-a1"), tmp_path, 0)
    with pytest.raises(InputError, match="typo: there is no such file"):
        availability(entry("yahoo-a1", path=tmp_path / "typo", if_missing="stand-in"), tmp_path, [])


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("ml-100k", "ml-100k/u.data"),
        ("ml-100k", "ml-100k.zip"),
        ("ml-10m", "ml-10M100K/ratings.dat"),
        ("yahoo-a1", "Webscope_A1/ydata-ysm-advertiser-bids-v1_0.txt"),
        ("yahoo-a1", "ydata-ysm-advertiser-bids-v1_0.txt.gz"),
        ("yahoo-a1", "Webscope_A1.tgz"),
    ],
)
def test_files_are_found_in_data_dir_and_in_a_folder_given_as_path(save, source, name):
    folder = save("", "ml-25m/ratings.csv").parents[1]
    path = save("", name)
    assert find(entry(source), folder) == find(entry(source, path=folder), folder) == path


def test_a_url_is_not_answered_with_some_other_copy(save):
    folder = save("1 1 1 1", "ml-100k/u.data").parents[1]
    assert find(entry("ml-100k", url="https://example.org/mine.zip"), folder) is None


def test_the_fingerprint_follows_the_content(save):
    folder, dataset = save("").parent, entry("ml-100k", if_missing="stand-in")
    seen = [fingerprint(dataset, folder, []), fingerprint(dataset, folder, ["pypi"])]
    for name, content in ("u.data", "1"), ("u.data", "2"), ("u.item", "1|A"), ("u.item", "1|B"):
        save(content, f"ml-100k/{name}")
        seen.append(fingerprint(dataset, folder, []))
    assert len(set(seen)) == 6
    save("2", "ml-100k/u.data")
    assert fingerprint(dataset, folder, ["pypi"]) == seen[-1]


def test_a_file_with_the_wrong_checksum_is_refused_and_left_alone(save, graph_of):
    path = save("medium,customer\na,b\n")
    with pytest.raises(InputError, match=r"checksum is .* but the data set's sha256 is 0000"):
        graph_of(path, sha256="0" * 64)
    assert path.read_text() == "medium,customer\na,b\n"


def test_locating_is_light():
    code = "import sys, stackbudget.data.locate; print({'pandas', 'requests'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("keys", "shape"),
    [
        ({}, (20, 400, 1200)),
        ({"media": 1}, (1, 20, 20)),
        ({"media": 30, "customers": 2}, (30, 2, 30)),
        ({"media": 4, "edges": 9}, (4, 9, 9)),
        ({"media": 30, "customers": 40, "edges": 1200}, (30, 40, 1200)),
        ({"media": 30, "customers": 40, "edges": 299}, (30, 40, 299)),
        ({"media": 200, "customers": 210, "disjoint": True}, (200, 210, 210)),
    ],
)
def test_synthetic_graphs_have_their_exact_shape(tmp_path, keys, shape):
    graph = build_graph(entry("synthetic", **keys), tmp_path, 0)
    edges = list(zip(graph.edge_media, graph.edge_customers, strict=True))
    assert (graph.shape, graph.data, edges) == (shape, "synthetic", sorted(set(edges)))
    assert (len(set(graph.edge_media)), len(set(graph.edge_customers))) == shape[:2]


def test_the_stand_in(tmp_path):
    dataset = entry("yahoo-a1", media=50, if_missing="stand-in")
    graph, again, other = (build_graph(dataset, tmp_path, seed) for seed in (0, 0, 1))
    assert (graph.shape, graph.data) == ((50, 447, 871), "stand-in")
    for degrees in map(np.bincount, (graph.edge_media, graph.edge_customers)):
        assert degrees.min() >= 1 and degrees.max() > 4 * np.median(degrees)
    assert np.array_equal(graph.edge_customers, again.edge_customers)
    assert not np.array_equal(graph.edge_customers, other.edge_customers)
    assert shapes_by_rule(dataset, tmp_path, 50) == {}

    graph.save(tmp_path / "graph.npz")
    loaded = Graph.load(tmp_path / "graph.npz")
    assert all(np.array_equal(value, vars(loaded)[key]) for key, value in vars(graph).items())


@pytest.mark.parametrize(("generated", "data"), [(False, "real"), (True, "synthetic")])
def test_a_file_of_edges_is_real_unless_it_is_said_to_be_generated(tmp_path, generated, data):
    (path := tmp_path / "edges.csv").write_text("medium,customer\ntv,ann\n")
    assert build_graph(entry("edges", path=path, generated=generated), tmp_path, 0).data == data
