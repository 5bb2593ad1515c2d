"""Costs, values, rates and groups, from files, DataFrames and mappings."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from reading.test_games import edges, workbook

from stackbudget.errors import InputError, InputWarning
from stackbudget.game.groups import Group
from stackbudget.reading.edges import RATES as RATES_TABLE
from stackbudget.reading.games import read_game
from stackbudget.reading.lookup_tables import (
    rates_in,
    read_costs,
    read_groups,
    read_values,
    whole_table,
)


def read_rates(source, media):
    return rates_in(whole_table(source, RATES_TABLE, "rates", None), media)


MEDIA = ["7", "radio", "tv"]
SHEET = (
    "Channel;Cost;Follower cost;p;p_f;Group;Limit;Notes\n"
    "tv;1.200,50 €;1.300;20%;0,5;on air;1;x\n"
    "radio;0;;0,1;0,25;on air;1;\n"
    "7;0,10;950;0;0;;;\n"
)
COSTS = {"7": ("0.1", "950"), "radio": ("0", "0"), "tv": ("1200.5", "1300")}
COSTS = {medium: tuple(map(Decimal, pair)) for medium, pair in COSTS.items()}
RATES = {"7": (0, 0), "radio": (0.1, 0.25), "tv": (0.2, 0.5)}
GROUPS = [Group("on air", ("radio", "tv"), 1)]
READERS = (read_costs, COSTS), (read_rates, RATES), (read_groups, GROUPS)


@pytest.mark.parametrize(("read", "expected"), READERS)
def test_one_table_serves_costs_rates_and_groups(save, read, expected):
    assert read(save(SHEET), MEDIA) == expected
    assert read(pd.read_csv(save(SHEET), sep=";", dtype=str), MEDIA) == expected
    longer = save(SHEET + "web;ask;;;;online;2;\nmail;;;;;;;\n")
    with pytest.warns(InputWarning, match=r"line 5: the game has no medium 'web'.*\(2 rows"):
        assert read(longer, MEDIA) == expected
    if read is not read_rates:
        assert read(longer, MEDIA, quiet=True) == expected


def test_costs_from_python():
    mapping = {7: (0.1, 950), "radio": 0, "tv": ["$1,200.50", Decimal(1300)]}
    frame = pd.DataFrame({"cost": [0.1, 0, 1200.5], "follower_cost": [950, None, 1300]}, MEDIA)
    for source in mapping, pd.Series(mapping), frame, frame.astype("float32"), COSTS:
        assert read_costs(source, MEDIA) == COSTS


def test_a_stored_number_is_never_in_doubt(save):
    book = save(workbook(costs=[["medium", "cost"], ["tv", 1.125]]))
    for source in (
        book,
        {"tv": 1.125},
        {"tv": Decimal("1.125")},
        pd.Series({"tv": np.float32(1.125)}),
    ):
        assert read_costs(source, ["tv"]) == {"tv": (Decimal("1.125"),) * 2}
    for source in save(workbook(costs=[["medium", "cost"], ["tv", "1.125"]])), {"tv": "1.125"}:
        with pytest.raises(InputError, match=r"may be 1125 or 1\.125"):
            read_costs(source, ["tv"])


def test_values(save):
    path = save('household_id,value\nben,"$1,200"\nanna,0.5\ncara,0\n')
    expected = {"anna": 0.5, "ben": 1200, "cara": 0}
    for source in path, expected, pd.Series(expected):
        assert list(read_values(source, list(expected)).items()) == list(expected.items())


@pytest.mark.parametrize(
    ("read", "content", "cause"),
    [
        (read_costs, "medium,cost\ntv,-5", "line 2: for medium 'tv', cost '-5' is negative"),
        (read_costs, "medium,cost\ntv,", "line 2: for medium 'tv', cost is missing"),
        (read_costs, "medium,cost,follower_cost\ntv,1,-1", "follower_cost '-1' is negative"),
        (read_costs, "medium;cost\ntv;1,200", "line 2: .* may be 1200 or 1.2"),
        (read_costs, "medium,cost\ntv,1\ntv,2", "line 3: medium 'tv' has two costs, .* line 2"),
        (read_costs, "medium,cost\nTV,1", "medium 'tv' has no cost; is 'TV' the same one"),
        (read_costs, "medium,cost\ntv,1\n,2", "line 3: medium is missing"),
        (read_costs, "medium,outlay\ntv,1", "no column 'cost'"),
        (read_values, "customer,value\ntv,-1", "line 2: .* value '-1' is negative"),
        (read_values, "customer,value\ntv,", "line 2: .* value is missing"),
        (read_values, "customer,value\ntv,1\ntv,2", "line 3: customer 'tv' has two values"),
        (read_values, "customer,value\nx,1", "customer 'tv' has no value; line 2 is for 'x'"),
        (read_rates, "medium,p,p_f\ntv,-0.1,0", r"line 2: p '-0.1' is not in \[0, 1\]"),
        (read_rates, "medium,p,p_f\ntv,0.1,", "line 2: p_f is missing"),
        (read_rates, "medium,p,p_f\ntv,0,1\ntv,1,1", "line 3: medium 'tv' has two rates"),
        (read_rates, "medium,p,p_f\nx,0,1", "medium 'tv' has no rate"),
        (read_groups, "medium,group,limit\nTV,a,1", "no medium 'TV'; is 'tv' the same one"),
    ],
)
def test_bad_tables(save, read, content, cause):
    with pytest.raises(InputError, match=f"table.csv.*{cause}"):
        read(save(content), ["tv"])


@pytest.mark.parametrize(
    ("read", "source", "cause"),
    [
        (read_costs, {"tv": float("nan")}, "costs, row 0: for medium 'tv', cost is missing"),
        (read_costs, {"tv": float("inf")}, "'inf' is not an amount"),
        (read_costs, {"tv": True}, "'True' is not an amount"),
        (read_costs, {"tv": (1, 2, 3)}, r"give \(cost, follower_cost\) for medium 'tv'"),
        (read_costs, [1], "costs must be a file, a DataFrame or a mapping"),
        (read_values, {"tv": -0.5}, "values, row 0: .* is negative"),
        (read_rates, {"tv": 0.5}, r"give \(p, p_f\) for medium 'tv'"),
    ],
)
def test_bad_mappings(read, source, cause):
    with pytest.raises(InputError, match=cause):
        read(source, ["tv"])


def test_an_exact_repeat_counts_once(save):
    with pytest.warns(InputWarning, match="line 3: repeats line 2"):
        assert read_values(save("customer,value\na,2\na,2.0"), ["a"]) == {"a": 2}


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("household_id,campaign_id\n", {}),
        ("who,what\n", {"columns": ("what", "who")}),
        ("who,what\n", {"columns": {"customer": "who", "medium": "what"}}),
        ("", {"columns": (2, 1), "header": False}),
    ],
)
def test_an_edge_list_with_rates_is_a_game(save, header, keys):
    path = save(header + "anna,tv\nben,tv\nanna,tv\nben,radio\ncara,7\n", "edges.csv")
    for rates in save(SHEET), RATES:
        game = read_game(path, rates=rates, **keys)
        assert (game.media, game.customers) == (tuple(MEDIA), ("anna", "ben", "cara"))
        pairs = ("tv", "anna"), ("tv", "ben"), ("radio", "ben")
        assert edges(game) == {(u, v): RATES[u] for u, v in pairs}


def test_rates_replace_a_games_own_with_a_warning(save):
    with pytest.warns(InputWarning, match="own probabilities are passed over"):
        game = read_game(save("medium,customer,p,p_f\ntv,a,1,1\n"), rates={"tv": (0.1, 0.2)})
    assert edges(game) == {("tv", "a"): (0.1, 0.2)}


@pytest.mark.parametrize("header", ["size", "Segment size"])
def test_a_size_beside_a_value_may_be_meant_as_its_factor(source, header):
    with pytest.warns(InputWarning, match=f"'{header}' is passed over.* times 'value'"):
        values = read_values(source(f"segment,{header},value\nold,900,3\n"), ["old"])
    assert values == {"old": 3}


def test_a_column_that_names_other_media(source):
    warning = "'needs' names other media"
    with pytest.warns(InputWarning, match=warning):
        read_costs(source("medium,cost,needs\ntv,5,radio\nradio,1,\n"), ["radio", "tv"])
    with pytest.warns(InputWarning, match=warning):
        read_rates(source("medium,p,p_f,needs\ntv,1,1,radio\nradio,1,1,\n"), ["radio", "tv"])
    with pytest.warns(InputWarning, match=warning):
        read_values(source("user,value,needs\njo,5,radio\n"), ["jo"], ["radio", "tv"])


@pytest.mark.filterwarnings("ignore:.*counts once")
def test_not_if_the_table_also_serves_as_the_groups_or_the_edges(source):
    groups = source("medium,cost,group,limit\ntv,5,tv,1\ncable,1,tv,1\nsky,1,tv,1\n")
    assert len(read_costs(groups, ["cable", "sky", "tv"])) == 3
    links = source("medium,customer,value\ntv,jo,5\nradio,jo,5\n")
    assert read_values(links, ["jo"], ["radio", "tv"]) == {"jo": 5}


@pytest.mark.parametrize(("ours", "theirs"), [("a b", "a\xa0b"), ("a\u202fb", "a b")])
def test_a_no_break_space_matches_a_space(source, ours, theirs):
    assert read_values(source(f"user,value\n{theirs},3\n"), [ours]) == {ours: 3}


def test_an_id_that_matches_exactly_wins_over_one_with_other_spaces(source):
    table = source("user,value\na\xa0b,1\na b,2\n")
    assert read_values(table, ["a b", "a\xa0b"]) == {"a b": 2, "a\xa0b": 1}
    with pytest.warns(InputWarning, match="the game has no customer"):
        assert read_values(table, ["a b"]) == {"a b": 2}
