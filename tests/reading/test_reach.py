"""Marks of who is reached: in a column of an edge list, or in the cells of a wide table."""

import io
import random

import pandas as pd
import pytest
from data.test_sources import pairs
from reading.test_games import edges

from stackbudget.data.selection import RULES
from stackbudget.errors import InputError, InputWarning, MissingColumnError
from stackbudget.reading import text
from stackbudget.reading.games import read_game

RATES = {"bus": (0.1, 0.2), "mail": (0.3, 0.4), "web": (0.5, 0.6)}
PAIRS = [("bus", "al"), ("bus", "jo"), ("mail", "jo"), ("web", "al")]
WIDE = "customer,bus,mail,web\nal,1,0,1\njo,1,1,0\nkim,0,0,0\n"
TURNED = "channel,al,jo,kim\nbus,1,1,0\nmail,0,1,0\nweb,1,0,0\n"


def long_form(header, yes="1", no="0"):
    everyone = [(u, v) for u in RATES for v in ("al", "jo", "kim")]
    rows = (f"{u},{v},{yes if (u, v) in PAIRS else no}\n" for u, v in everyone)
    return f"ad,user,{header}\n" + "".join(rows)


def check(game):
    assert edges(game) == {(u, v): RATES[u] for u, v in PAIRS}
    assert game.customers == ("al", "jo", "kim")


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [
        ("reached", "1", "0"),
        ("Reached?", "Yes", "No"),
        ("is_exposed", "TRUE", "FALSE"),
        ("Impressions (000)", "12.5", "0.0"),
        ("reach", "reached", "not reached"),
        ("reached", "Checked", "Unchecked"),
        ("reached", "Selected", "Not selected"),
    ],
)
def test_a_row_that_says_not_reached_is_no_edge(source, header, yes, no):
    with pytest.warns(InputWarning, match='5 rows are left out for saying "not reached"'):
        check(read_game(source(long_form(header, yes, no)), rates=RATES))


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (long_form("clicked", "yes", "no"), "'clicked' holds only marks"),
        (long_form("reached", "1", "nein"), "'reached' is neither a mark nor a number"),
    ],
)
def test_a_column_that_may_say_so_gets_a_warning(source, content, warning):
    with pytest.warns(InputWarning, match=warning):
        assert len(edges(read_game(source(content), rates=RATES))) == 9


@pytest.mark.parametrize("marks", [("1", "1"), ("x", ""), ("2", "0")])
def test_any_other_column_gets_none_if_a_pair_is_left_out(source, marks):
    table = long_form("clicks", *marks).replace(f"web,al,{marks[0]}\n", "")
    assert len(edges(read_game(source(table), rates=RATES))) == 8


@pytest.mark.parametrize(("header", "cell"), [("reached", 0), ("Reach", "18%"), ("Reach %", 18)])
def test_a_games_own_probabilities_win_over_a_column_of_reach(source, header, cell):
    with pytest.warns(InputWarning, match=f"'{header}' is passed over"):
        game = read_game(source(f"medium,customer,p,p_f,{header}\na,b,1,1,{cell}\n"))
    assert game.activation.toarray().tolist() == [[1]]


def test_a_table_in_which_nobody_is_reached(source):
    with pytest.raises(InputError, match="nobody is marked as reached"):
        read_game(source(WIDE.replace("1", "0")), rates=RATES)


@pytest.mark.parametrize("marks", [("1", "0"), ("x", ""), ("Yes", "no"), ("TRUE", "FALSE")])
@pytest.mark.parametrize("table", [WIDE, TURNED])
def test_a_wide_table_either_way_round(source, table, marks):
    content = table.replace("1", marks[0]).replace("0", marks[1])
    check(read_game(source(content), rates=RATES))


@pytest.mark.parametrize("corner", ["", "Row Labels", "medium", "customer"])
@pytest.mark.parametrize("table", [WIDE, TURNED])
def test_the_rates_show_which_side_is_the_media(source, table, corner):
    check(read_game(source(corner + table[table.index(",") :]), rates=RATES))


def test_ids_that_are_numbers_on_both_sides(source):
    rates = {1: (1, 1), 2: (1, 1)}
    game = read_game(source("who,1,2\n1,1,0\n2,1,0\n3,0,1\n"), rates=rates)
    assert set(edges(game)) == {("1", "1"), ("1", "2"), ("2", "3")}
    game = read_game(source("user,1,2\n1,1,0\n2,1,0\n"), rates=rates)
    assert set(edges(game)) == {("1", "1"), ("1", "2")}
    with pytest.raises(InputError, match="which side holds the media"):
        read_game(source("who,1,2\n1,1,0\n2,1,0\n"), rates=rates)


@pytest.mark.parametrize(
    "content",
    [
        "Reach by channel and customer\nWave,1\n\n" + WIDE,
        ",Offline,,Online\n" + WIDE,
        WIDE.replace(",", ";"),
        WIDE.replace(",", " "),
        WIDE.replace("\n", ",\n").replace("jo,", ",,,,\njo,"),
        "".join(f",{line}\n" for line in WIDE.splitlines()),
        "".join(",".join(line.split(",")[::-1]) + "\n" for line in WIDE.splitlines()),
        WIDE.replace("customer", "Respondent ID").replace("1", "1.0"),
    ],
)
def test_a_wide_table_as_people_lay_it_out(save, graph_of, content):
    check(read_game(save(content), rates=RATES))
    assert pairs(graph_of(save(content))) == PAIRS


def test_a_pivot_tables_totals_are_left_out(source):
    content = "Row Labels,bus,mail,web,Grand Total\nal,1,,1,2\njo,1,1,,2\nkim,,,,0\nTotal,2,1,1,4\n"
    with pytest.warns(InputWarning, match="is a total"):
        check(read_game(source(content), rates=RATES))


def test_a_channel_whose_name_is_a_header_of_ids(source):
    rates = {"bus": (1, 1), "movie": (1, 1), "web": (1, 1)}
    game = read_game(source(WIDE.replace("mail", "movie")), rates=rates)
    assert set(edges(game)) == {(u.replace("mail", "movie"), v) for u, v in PAIRS}
    long = "medium,customer,a,b\nbus,0,1,1\nmovie,1,1,1\nweb,1,1,1\n"
    assert read_game(source(long), rates=rates).customers == ("0", "1")


def test_a_frames_index_may_hold_the_ids():
    frame = pd.read_csv(io.StringIO(WIDE), index_col=0)
    for wide in frame, frame.T, frame.rename_axis(None), frame.astype(bool), frame.where(frame > 0):
        check(read_game(wide, rates=RATES))
    long = frame.rename_axis(columns="medium").stack().reset_index()
    check(read_game(long.pivot(index="customer", columns="medium"), rates=RATES))
    assert read_game(frame.reset_index(drop=True), rates=RATES).customers == ("0", "1", "2")


def test_a_wide_table_whose_first_rows_are_blank(source):
    content = "user,bus,web\n" + "".join(f"c{v},,\n" for v in range(300)) + "jo,x,\n"
    game = read_game(source(content), rates={"bus": (1, 1), "web": (1, 1)})
    assert (list(edges(game)), len(game.customers)) == ([("bus", "jo")], 301)


def test_an_id_on_two_rows(source):
    with pytest.warns(InputWarning, match="repeats an id"):
        check(read_game(source(WIDE.replace("jo,1,1,0", "jo,1,0,0\njo,0,1,0")), rates=RATES))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (WIDE.replace("jo,1,1", "jo,1,2"), "'2' under 'mail' is not a mark.* 80% or 0.8"),
        (WIDE.replace("al,1", "al,maybe"), "'maybe' under 'bus' is not a mark.* list of pairs"),
        (WIDE.replace("\n", "\n,0/1,0/1,0/1\n", 1), "row of units"),
        (WIDE.replace("\n", "\nname,y/n,y/n,y/n\n", 1), "row of units"),
        (WIDE.replace("\n", "\n(id),(1=yes),(1=yes),(1=yes)\n", 1), "row of units"),
        (WIDE.replace("jo", ""), "id is missing"),
        (WIDE.replace("web", "Web"), "medium 'Web' has no rate; is 'web' the same"),
        ("a,b,c\n1,0,1\n1,1,0\n", "no column 'medium'|which side"),
    ],
)
def test_a_bad_wide_table(source, content, cause):
    with pytest.raises(InputError, match=cause):
        read_game(source(content), rates=RATES)


def test_two_columns_for_one_id(save):
    with pytest.raises(InputError, match="two columns have the header 'bus'"):
        read_game(save(WIDE.replace("web", "bus")), rates=RATES)


def test_a_wide_table_needs_rates(source):
    with pytest.raises(InputError, match=r"is a wide table.* --rates") as raised:
        read_game(source(WIDE))
    assert not isinstance(raised.value, MissingColumnError)


def test_without_rates_the_first_header_decides(save, graph_of):
    assert pairs(graph_of(save(WIDE))) == pairs(graph_of(save(TURNED))) == PAIRS
    with pytest.raises(InputError, match=r"write 'medium' or 'customer' .* in place of 'who'"):
        graph_of(save(WIDE.replace("customer", "who")))


@pytest.mark.parametrize("rule", [name for name, rule in RULES.items() if not rule.needs_time])
@pytest.mark.filterwarnings("ignore:.*not reached")
def test_every_form_gives_the_graph_of_the_plain_edge_list(save, graph_of, monkeypatch, rule):
    monkeypatch.setattr(text, "BLOCK", 100)
    rng = random.Random(0)
    media, people = [f"m{u}" for u in range(6)], [f"c{v}" for v in range(30)]
    marks = {(u, v): int(rng.random() < 0.3) for v in people for u in media}
    plain = "ad,user\n" + "".join(f"{u},{v}\n" for (u, v), mark in marks.items() if mark)
    long = "ad,user,reach\n" + "".join(f"{u},{v},{mark}\n" for (u, v), mark in marks.items())
    wide = pd.Series(marks).unstack(0).loc[people].rename_axis("user").to_csv()
    expected = pairs(graph_of(save(plain), media=3, selection=rule))
    assert pairs(graph_of(save(long), media=3, selection=rule)) == expected
    if rule not in ("first", "last"):  # The marks of one row are equally near the top.
        assert pairs(graph_of(save(wide), media=3, selection=rule)) == expected


def test_a_medium_that_reaches_nobody_stays_and_ranks_last(save, graph_of):
    path = save("user,bus,air,web,zoo\nal,1,0,1,0\njo,1,0,0,0\n")
    assert graph_of(path).shape == (4, 2, 3)
    for rule in "frequent", "degree", "first", "last":
        assert graph_of(path, media=2, selection=rule).media == ["bus", "web"]
    with pytest.raises(InputError, match="reach nobody"):
        graph_of(path, media=1, selection="lowest-id")
