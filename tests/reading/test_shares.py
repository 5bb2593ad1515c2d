"""Reach in percent: each pair's rates are its medium's times its share."""

import csv
import io
import random
from itertools import product

import openpyxl
import pandas as pd
import pytest
from data.test_sources import pairs
from reading.test_games import edges, workbook

from stackbudget.errors import InputError, InputWarning
from stackbudget.reading import text
from stackbudget.reading.games import read_game

RATES = {"bus": (0.5, 0.25), "mail": (0.25, 1.0), "web": (1.0, 0.5)}
SHARES = {("bus", "old"): 0.8, ("bus", "young"): 1, ("mail", "old"): 0.35, ("web", "young"): 0.05}
WIDE = "segment,bus,mail,web\nold,80%,35%,\nyoung,100%,0%,5%\n"
LONG = "medium,segment,reached\nbus,old,80%\nbus,young,100%\nmail,old,35%\nweb,young,5%\n"
IN_FULL = dict.fromkeys(SHARES, 1)
SPELLINGS = [
    "{percent}%", "{percent} %", "{percent}\u00a0%", "{percent},0\u202f%", "{percent}.00％",
    "%{percent}", "{whole}.{decimals}", "{whole},{decimals}", "{percent}e-2",
]  # fmt: skip


def game_of(shares, rates=RATES):
    return {(u, v): (rates[u][0] * s, rates[u][1] * s) for (u, v), s in shares.items() if s}


def read(table):
    return edges(read_game(table, rates=RATES))


@pytest.mark.parametrize(
    "content",
    [
        WIDE,
        WIDE.replace("100%", "x").replace(",0%", ",no").replace("80%", "0.8"),
        WIDE.replace("segment", "% reached"),
        "channel,old,young\nbus,0.8,1\nmail,0.35,0\nweb,,0.05\n",
        LONG,
        LONG.replace("reached", "Reach (%)"),
        LONG.replace("100%", "yes").replace("80%", "0.8"),
    ],
)
def test_rates_are_multiplied_by_the_share(source, content):
    assert read(source(content)) == game_of(SHARES)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.filterwarnings("ignore:.*not reached")
def test_any_table_of_shares_in_any_form(save, monkeypatch, seed):
    rng = random.Random(seed)
    media = [f"ch {u}" for u in range(rng.randint(2, 5))]
    people = [rng.choice(["{}", "age {}+"]).format(18 + v) for v in range(rng.randint(2, 9))]
    rates = {u: (rng.random(), rng.random()) for u in media}
    percents = {pair: rng.choice([0, 100, rng.randrange(100)]) for pair in product(media, people)}
    percents |= {(u, rng.choice(people)): rng.randint(1, 99) for u in media}
    spelling, zero = rng.choice(SPELLINGS), rng.choice(["", "0", "0%"])
    cells = {
        pair: spelling.format(percent=n, whole=n // 100, decimals=f"{n % 100:02}") if n else zero
        for pair, n in percents.items()
    }
    wide = [["segment", *media], *([v, *(cells[u, v] for u in media)] for v in people)]
    long = [["medium", "segment", "reached"], *([*pair, cell] for pair, cell in cells.items())]
    if seed % 4 == 0:  # The table then comes in many batches.
        monkeypatch.setattr(text, "BLOCK", 100)
    expected = game_of({pair: n / 100 for pair, n in percents.items()}, rates)
    for rows in wide, list(zip(*wide, strict=True)), long:
        csv.writer(buffer := io.StringIO(), delimiter=rng.choice(",;\t|")).writerows(rows)
        for content in buffer.getvalue(), workbook(a=rows):
            assert edges(read_game(save(content), rates=rates)) == expected


def test_a_workbook_with_cells_in_percent_beside_its_other_tables(save):
    book = openpyxl.Workbook()
    for row in ["segment", *RATES], ["old", 0.8, 0.35], ["young", 1, 0, 0.05]:
        book.active.append(row)
    for cell in (cell for row in book.active["B2:D3"] for cell in row):
        cell.number_format = "0%"
    media = book.create_sheet()
    for row in ["medium", "p", "p_f"], *([u, *rates] for u, rates in RATES.items()):
        media.append(row)
    book.save(path := save("", "plan.xlsx"))
    assert edges(read_game(path, rates=path)) == game_of(SHARES)


def test_a_sheet_of_marks_wins_over_one_of_shares(save):
    ages = [["segment", "men", "women"], ["old", 0.4, 0.6]]
    path = save(workbook(ages=ages, reach=[["segment", *RATES], ["old", "x", "", "x"]]))
    assert read(path) == game_of({("bus", "old"): 1, ("web", "old"): 1})


def test_a_frames_index_may_hold_the_ids():
    frame = pd.Series(SHARES).unstack(0)
    assert read(frame) == read(frame.T) == game_of(SHARES)
    assert read(frame.set_axis([7, 8]))["bus", "7"] == (0.4, 0.2)


def test_a_channel_whose_name_is_a_header_of_ids(source):
    table = source(WIDE.replace("mail", "movie") + "kids,,,\n")
    rates = dict.fromkeys(["bus", "movie", "web"], (1, 1))
    assert edges(read_game(table, rates=rates))["movie", "old"] == (0.35, 0.35)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (WIDE.replace("%", ""), "'80' under 'bus' .* write 80% or 0.8"),
        (WIDE.replace("%", "").replace("old", "65+"), "'80' under 'bus' .* write 80% or 0.8"),
        (WIDE.replace("35%", "35"), "'35' under 'mail' .* write 35% or 0.35"),
        (WIDE.replace("35%", "135%"), "'135%' under 'mail' is not a mark or a share"),
        (WIDE.replace("35%", "-35%"), "'-35%' under 'mail'"),
        (WIDE.replace("35%", "-"), "'-' under 'mail' .* write 0 or leave the cell blank$"),
        (WIDE.replace("35%", "<1%"), "'<1%' under 'mail'"),
        ("segment,size,bus,web\nold,900,8%,3%\nyoung,700,1%,5%\n", "'900' under 'size'.* values"),
        ("medium,p,p_f\nbus,0.5,0.25\nweb,0.1,0.5\n", "no column 'customer'"),
    ],
)
def test_a_bad_wide_table(source, content, cause):
    with pytest.raises(InputError, match=cause):
        read(source(content))


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("35%", "35", "as '35' on (line 4|row 2) is no share"),
        ("35%", "135%", "as '135%' on"),
        ("35%", "-0.35", "as '-0.35' on|neither a mark nor a number"),
        ("reached", "impressions", "'impressions' has numbers that are not applied"),
        ("reached", "Reach (000)", "not applied"),
        ("reached", "Reach %", "not applied.* column 'reached'"),
        ("reached", "Value", "not applied"),
    ],
)
def test_in_any_other_long_table_a_row_is_an_edge_in_full(source, old, new, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read(source(LONG.replace(old, new))) == game_of(IN_FULL)


def test_one_count_in_a_late_batch_undoes_the_shares(save, monkeypatch):
    monkeypatch.setattr(text, "BLOCK", 30)
    with pytest.warns(InputWarning, match="'7' on line 7 is no share|count as reached"):
        game = read(save(LONG.replace("mail,", "web,old,\nmail,") + "mail,young,7\n"))
    assert game == game_of(IN_FULL | {("web", "old"): 1, ("mail", "young"): 1})


@pytest.mark.parametrize("label", ["Average", "All adults"])
def test_a_row_that_may_sum_up_the_others(source, label):
    with pytest.warns(InputWarning, match=f"'{label}' is read as a customer"):
        assert ("bus", label) in read(source(f"{WIDE}{label},90%,17%,2%\n"))


@pytest.mark.parametrize("content", [WIDE, LONG])
def test_a_plain_1_among_percentages(save, content):
    with pytest.warns(InputWarning, match="a plain 1 among percentages is read as 100%"):
        doubted = read(save(content.replace("35%", "1")))
    assert doubted == read(save(content.replace("35%", "100%")))


def test_a_blank_among_shares_is_not_reached(source):
    with pytest.warns(InputWarning, match="1 row is read as not reached for a blank"):
        assert read(source(LONG + "web,old,\n")) == game_of(SHARES)


def test_plain_numbers_under_a_header_in_percent(source):
    with pytest.warns(InputWarning, match="0.8 is read as 80%"):
        game = read(
            source(pd.Series(SHARES).to_csv(header=["Reach (%)"], index_label=["ad", "user"]))
        )
    assert game == game_of(SHARES)


@pytest.mark.parametrize("content", [LONG + "bus,old,60%\n", WIDE + "old,60%,,\n"])
def test_of_two_shares_for_one_pair_the_larger_counts(source, content):
    with pytest.warns(InputWarning, match="'bus' reaches both 80% and 60% of|repeats an id"):
        assert read(source(content)) == game_of(SHARES)


@pytest.mark.parametrize("content", [LONG, WIDE])
def test_where_chances_are_drawn_any_share_is_an_edge(save, graph_of, content):
    with pytest.warns(InputWarning, match="any share above 0 is an edge"):
        assert pairs(graph_of(save(content))) == sorted(SHARES)
