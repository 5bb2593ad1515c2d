"""Headers and amounts as planners write them, and the columns that we pass over."""

import re
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest
from reading.test_games import edges, workbook

from stackbudget.errors import InputError, InputWarning
from stackbudget.reading.games import read_game
from stackbudget.reading.lookup_tables import read_costs, read_values
from stackbudget.report.plan.terminal import what_was_read


@pytest.mark.parametrize(
    ("header", "costs"),
    [
        ("Channel,Cost ($),x", (5, 5)),
        ("Campaign name,Price [EUR],Rival cost (in eur)", (5, 2)),
        ("medium,Spend,Competitor cost", (5, 2)),
        ("medium,spend,cost", (2, 2)),
        ("medium,spend,Cost (£)", (2, 2)),
        ("channel,cost,Campaign name", (5, 5)),
    ],
)
def test_the_headers_of_costs(save, header, costs):
    rows = [header.split(","), ["bus", 5, 2]]
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    for source in save(f"{header}\nbus,5,2"), save(workbook(a=rows), "a.xlsx"), frame:
        assert read_costs(source, ["bus"]) == {"bus": costs}


@pytest.mark.parametrize("title", ["Cost by channel", "Channel cost", "Channel cost for May"])
def test_a_title_that_names_the_columns_is_no_header(save, title):
    assert read_costs(save(f"{title}\nCampaign name,Cost ($)\nbus,5"), ["bus"]) == {"bus": (5, 5)}


def test_a_usual_name_wins_over_a_fallback(save):
    assert read_values(save("Respondent,Size\njo,3"), ["jo"]) == {"jo": 3}
    with pytest.warns(InputWarning, match="'size' is passed over"):
        assert read_values(save("segment,size,user,value\nold,1,jo,3"), ["jo"]) == {"jo": 3}
    assert read_values(save("Segment,Size\nold,1\n\nuser,value\njo,3"), ["jo"]) == {"jo": 3}
    frame = pd.DataFrame({"segment": ["old"], "value": [3]}, index=["jo"])
    for source in frame, frame.rename_axis("user"):
        assert read_values(source, ["jo"]) == {"jo": 3}
    assert read_values(frame.set_axis([7]), ["old"]) == {"old": 3}
    rates = save("medium,p,p_follower\nbus,0.1,0.2", "rates.csv")
    game = read_game(save("segment,ad,user\nold,bus,jo"), rates=rates)
    assert edges(game) == {("bus", "jo"): (0.1, 0.2)}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("medium,Cost ($000)\nbus,5", r"'Cost \(\$000\)' has the unit '\$000'"),
        ("medium,Cost [per click]\nbus,5", "has the unit 'per click'"),
        ("medium,Cost (k),spend\nbus,5,2", "has the unit 'k'"),
        ("medium,cost,Competitor cost (k€)\nbus,5,2", "has the unit 'k€'"),
        ("medium,Cost (USD),Rival cost (EUR)\nbus,5,2", "two currencies"),
        ("medium,cost\n,USD\nbus,5", "line 2: looks like a row of units"),
        ("medium,cost\n\n(name),($000)\nbus,5", "line 3: looks like a row of units"),
        ("medium,Money\n,cost\nbus,5", "header of two rows"),
        ("medium,cost\nbus,1.200", "may be 1200 or 1.2"),
        ("medium;cost\nbus;1,200", "may be 1200 or 1.2"),
        ('medium,cost,rival_cost\nbus,"1,200",3.5\nweb,"3,5",', "may be 1200 or 1.2"),
        (workbook(a=[["medium", "cost"], ["bus", "1,200"]]), "may be 1200 or 1.2"),
        (b"PAR1\x15\x04\x15\0", "Parquet.* DataFrame"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_a_refusal_names_its_cause(save, content, cause):
    with pytest.raises(InputError, match=cause):
        read_costs(save(content), ["bus"])


def test_percent_in_a_header_is_not_passed_over(save):
    with pytest.raises(InputError, match=r"'p \(%\)' has the unit '%'"):
        read_game(save("medium,customer,p (%),p_f\nbus,jo,1,1"))


@pytest.mark.parametrize(
    ("header", "cell", "warning"),
    [
        ("Their price", 2, "'Their price' is passed over"),
        ("Cost (per click)", 2, r"'Cost \(per click\)' is passed over"),
        ("Competitor spend", 2, "'Competitor spend' is passed over"),
        ("Currency", "yen", "'Currency' names two currencies, 'USD' and 'YEN'"),
    ],
)
def test_a_column_that_looks_meant_for_us(save, header, cell, warning):
    path = save(f"medium,cost,{header}\nbus,5,{cell}\nweb,7,usd")
    with pytest.warns(InputWarning, match=warning):
        assert read_costs(path, ["bus", "web"]) == {"bus": (5, 5), "web": (7, 7)}


def test_one_currency_among_the_games_media_needs_no_warning(save):
    path = save("medium,cost,currency\nbus,5,USD\nweb,7,usd\nair,1,\nzoo,1,EUR")
    assert read_costs(path, ["bus", "web", "air"], quiet=True)["web"] == (7, 7)


def test_between_commas_a_comma_marks_thousands_unless_the_column_shows_otherwise(save):
    with pytest.warns(InputWarning, match="mark thousands, so '€1,500' is read as 1500"):
        assert read_values(save('user,value\na,"€1,500"\nb,20'), "ab") == {"a": 1500, "b": 20}
    assert read_values(save('user,value\na,"1,500"\nb,"0,750"'), "ab") == {"a": 1.5, "b": 0.75}


@pytest.mark.parametrize("dtype", ["float32", "Float32"])
def test_a_float32_series_keeps_its_short_spelling(dtype):
    costs = read_costs(pd.Series({"bus": 2000.1}, dtype=dtype), ["bus"])
    assert costs["bus"][0] == Decimal("2000.1")


def test_the_manuals_three_tables(save):
    page = (Path(__file__).parents[2] / "docs/files.md").read_text(encoding="utf-8")
    tables = re.findall(r"(?s)```csv\n(.*?)```", page)
    reach, media, values, long = (save(table, f"{at}.csv") for at, table in enumerate(tables[:4]))
    game = read_game(reach, rates=media)
    assert f"```text\n{what_was_read(game, {})}\n```" in page
    assert read_costs(media, game.media)["tv"] == (12000, 9500)
    assert read_values(values, game.customers)["students"] == 8000
    with pytest.warns(InputWarning, match="not reached"):
        assert edges(read_game(long, rates=media)) == edges(game)


class OtherFrame:
    def to_pandas(self):
        raise NotImplementedError


@pytest.mark.parametrize("thing", [None, 3, b"a.csv", [("bus", "jo")], {"a": 1}, OtherFrame()])
def test_what_is_no_table(thing):
    advice = "convert it" if isinstance(thing, OtherFrame) else "pandas DataFrame"
    for rates in None, {"bus": (1, 1)}:
        with pytest.raises(InputError, match=advice):
            read_game(thing, rates=rates)
