"""Spend tables: as a planner types them, and as we write them."""

import csv
import random
from decimal import Decimal

import pytest
from reading.test_games import workbook

from stackbudget.errors import InputError, InputWarning
from stackbudget.reading.games import read_strategy
from stackbudget.reading.spend import read_spend, write_spend

COSTS = {"bus": Decimal(500), "mail": Decimal(0), "tv": Decimal(1_200_000)}
MEDIA, UNITS = list(COSTS), dict.fromkeys(COSTS, 4)
ODD_IDS = [
    "=A1", "'=A1", "+1", "-tv", "@home", "007", "7", "1.10", "1.1", "1e5", "true", "2024-03-01",
    "120210000000000017", "50%", "#1", "# of ads", "%x", "--", 'a "b"', "a,b", "a;b", "{a: 1}",
    "Prime TV", "Total", "NA", "'", "电视", "May 2024", "8 PM",
]  # fmt: skip


def read(table, **terms):
    return read_spend(table, MEDIA, **{"units": UNITS, "costs": COSTS} | terms)


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def as_a_workbook(path):
    """As a spreadsheet opens a CSV file: what looks like a number is one, at 15 digits."""

    def typed(cell):
        try:
            return float(f"{float(cell):.15g}")
        except ValueError:
            return cell

    return workbook(plan=[list(map(typed, row)) for row in rows_of(path)])


@pytest.mark.parametrize(
    "content",
    [
        "medium,units\ntv,2\nbus,1\nmail,0\n",
        "Channel,Spend ($)\ntv,2.4M\nbus,500\n",
        "medium,units,spend\ntv,2,2400000\nbus,1,0.5k\nmail,0,0\n",
        "medium,p,p_f,spend\ntv,1,1,2.4M\nbus,1,1,500\n",
        "medium,p,p_f,units,spend\ntv,1,1,4,2.4M\nbus,1,1,4,500\n",  # the units for sale
        "medium,p,p_f,units,spend\ntv,1,1,2,2.4M\nbus,1,1,1,500\n",
        "medium,units,spend\ntv,2,\nbus,,500\n",
        "medium,units,spend,chance\ntv,2,2400000,100%\nbus,1,500,1\n",
    ],
)
def test_units_or_spend_or_both(source, content):
    assert read(source(content)) == ("bus", "tv", "tv")


def test_with_neither_each_row_is_one_unit(source):
    assert read(source("medium\ntv\nmail\n"), units=None, costs=None) == ("mail", "tv")


@pytest.mark.parametrize(
    ("content", "terms", "warning"),
    [
        ("medium,budget\ntv,2400000\n", {}, "each row is one unit. If 'budget' should count"),
        ("medium,spend,New spend\ntv,1.2M,2.4M\n", {}, "'New spend' is passed over; .* 'spend'"),
        ("medium,spend\ntv,1200000\nTotal,1200000\n", {}, "is a total"),
        ("medium,spend\ntv,1200000\nbus,\n", {}, "blank .* read as nothing"),
        ("medium,units\ntv,1\nfax,0\n", {}, "a medium that the game does not have"),
        ("medium,units,spend\ntv,1,5\n", {"costs": None}, "'spend' is passed over"),
    ],
)
def test_nothing_is_passed_over_in_silence(source, content, terms, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read(source(content), **terms) == ("tv",)


@pytest.mark.parametrize(
    ("content", "terms", "cause"),
    [
        ("medium,spend\nbus,1200\n", {}, "nearest are 1,000 for 2 and 1,500 for 3"),
        ("medium,spend\nbus,1\n", {}, "nearest are 0 for 0 and 500 for 1"),
        (
            "medium,units,spend\nbus,2,500\n",
            {},
            "disagree: 2 at 500 each come to 1,000, not to 500",
        ),
        ("medium,units,spend\nbus,0,500\n", {}, "disagree"),
        ("medium,units,spend\nbus,4,500\n", {}, "disagree"),
        ("medium,units,chance\nbus,2,0\n", {}, "has a chance of 0, but is bought"),
        ("medium,spend\nbus,500\n", {"costs": None}, "there are no costs"),
        ("medium,spend\nmail,0\n", {}, "it is free; give a column 'units'"),
        ("medium,units,spend\nmail,1,9\n", {}, "is free, but its spend is 9"),
        ("medium,units\nbus,5\n", {}, "5 units, but only 4 are for sale"),
        ("medium,units\nbus,2\n", {"units": None}, "needs --units"),
        ("medium,units\nbus,1.5\n", {}, "whole number"),
        ("medium,spend\nbus,-500\n", {}, "is negative"),
        ("medium,units\nbus,1\nbus,1\n", {}, "'bus' is also on"),
        ("medium,units\nBus,1\n", {}, "no medium 'Bus'; the nearest is 'bus'"),
        ("medium,Spend ($000)\nbus,500\n", {}, "has the unit"),
        ("medium,customer,p,p_f\nbus,al,1,1\n", {}, "is a table of reach"),
        ("medium,units,p,p_f\nbus,4,1,1\n", {}, "is a table of rates"),
        ("what,units\nbus,1\n", {}, "A spend table has the column 'medium'"),
    ],
)
def test_a_bad_spend_table(source, content, terms, cause):
    with pytest.raises(InputError, match=cause):
        read(source(content), **terms)


@pytest.mark.parametrize(
    "today", [[["medium", "spend"], ["bus", 1000]], [["medium", "units"], ["bus", 2]]]
)
def test_it_may_be_one_sheet_of_the_workbook_that_holds_the_game(save, today):
    media = [["medium", "cost", "units", "p", "p_f"], ["bus", 500, 4, 1, 1]]
    book = workbook(reach=[["medium", "customer"], ["bus", "al"]], media=media, today=today)
    assert read(save(book)) == ("bus", "bus")


def test_what_is_written(tmp_path):
    path = tmp_path / "plan.csv"
    write_spend(path, {("bus", "tv", "tv"): 1.0}, MEDIA, COSTS)
    assert path.read_text() == "medium,units,spend,chance\nbus,1,500,1\ntv,2,2400000,1\n"
    write_spend(path, {("bus", "bus"): 0.1, ("bus", "tv"): 0.7, ("bus",): 0.2}, MEDIA)
    assert path.read_text() == "medium,units,chance\nbus,1.1,1\ntv,0.7,0.7\n"


def test_ids_that_a_spreadsheet_would_change_are_guarded(tmp_path):
    kept, guarded = ["May", "Channel 4", "7"], ["May 2024", "5-Jan", "8 PM", "007", "=A1"]
    write_spend(path := tmp_path / "plan.csv", {(*kept, *guarded): 1.0}, kept + guarded)
    assert [row[0] for row in rows_of(path)[1:]] == kept + [f"'{name}" for name in guarded]


@pytest.mark.parametrize(
    "mix",
    [
        {("bus",): 0.25, ("tv",): 0.75},
        {("bus", "bus"): 0.5, ("tv", "tv"): 0.5},  # The means are whole.
        {("bus",): 0.5, ("bus",) * 3: 0.5},  # And here the chance is 1 as well.
        {("bus",): 0.9999, (): 0.0001},
    ],
)
def test_the_means_of_a_mix_are_refused(save, mix):
    write_spend(path := save(""), mix, MEDIA, COSTS)
    for table in path, save(as_a_workbook(path), "plan.xlsx"):
        with pytest.raises(InputError, match="means of a mix"):
            read(table)


@pytest.mark.parametrize("seed", range(30))
def test_any_set_goes_round(save, seed):
    rng = random.Random(seed)
    prices = "0", "0.1", "1.125", "1200", "333.333333333333", "12345678901234567.89"
    costs = {medium: Decimal(rng.choice(prices)) for medium in ODD_IDS}
    bought = tuple(sorted(rng.choices(ODD_IDS, k=seed), key=ODD_IDS.index))
    write_spend(path := save(""), {bought: 1.0}, ODD_IDS, costs)
    assert not any(row[0].startswith(tuple("=+-@")) for row in rows_of(path))
    terms = {"units": dict.fromkeys(ODD_IDS, 20), "costs": costs}
    for table in path, save(as_a_workbook(path), "plan.xlsx"):
        assert read_spend(table, ODD_IDS, **terms) == bought
        assert read_strategy(table, ODD_IDS, **terms) == {bought: 1.0}
