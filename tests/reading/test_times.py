"""Times in every spelling, against the instants that they were written from."""

import random
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
from reading.test_games import workbook

from stackbudget.errors import InputError, InputWarning
from stackbudget.reading import text
from stackbudget.reading.cells import Batch, pack
from stackbudget.reading.times import Times

SECONDS = [1_709_287_200, 951_782_400, *random.Random(0).sample(range(4 * 10**8, 2 * 10**9), 60)]


def read(texts, **keys):
    batch = Batch("f", np.arange(1, len(texts) + 1), {"time": pack([t.encode() for t in texts])})
    times = Times(**keys)
    seconds = times.read(batch)
    return (seconds if times.settle() else times.read(batch)).tolist()


def written(form, hours=0):
    zone = timezone(timedelta(hours=hours))
    return [datetime.fromtimestamp(s, zone).strftime(form).format(s) for s in SECONDS]


@pytest.mark.parametrize(
    ("form", "hours"),
    [
        *((form, 0) for form in ("{}", "{}.0", "{} ", "{}000", "{}000000", "{}000000000")),
        ("%Y-%m-%d %H:%M:%S", 0),
        ("%Y-%m-%dT%H:%M:%SZ", 0),
        ("%Y-%m-%d %H:%M:%S.000 UTC", 0),
        ("%Y/%m/%d %H:%M:%S %z", 5.5),
        ("%Y年%m月%d日 %H:%M:%S", 0),
        ("%Y%m%d%H%M%S", 0),
        ("%m/%d/%Y %I:%M:%S %p", 0),
        ("%d/%m/%Y, %H:%M:%S", 0),
        ("%d.%m.%Y %H:%M:%S CET", 1),
        ("%H:%M:%S %d-%m-%Y", 0),
        ("%d-%b-%Y %H:%M:%S", 0),
        ("%B %d, %Y at %I:%M:%S %p PST", -8),
        ("%a %b %d %H:%M:%S UTC %Y", 0),
        ("%a, %d %b %Y %H:%M:%S %z", -3.5),
        ("%a %b %d %Y %H:%M:%S GMT%z (Some Time)", 2),
    ],
)
def test_every_spelling_gives_the_instant(form, hours):
    assert read(written(form, hours)) == SECONDS


@pytest.mark.parametrize("form", ["%Y%m%d", "%d%m%Y", "%m/%d/%y", "%d %B %Y", "%Y.%m.%d"])
def test_dates_alone(form):
    assert read(written(form)) == [s - s % 86_400 for s in SECONDS]


def test_a_spreadsheets_days_keep_the_time_of_day():
    evening = datetime(2024, 3, 1, 18, tzinfo=UTC).timestamp()
    assert read(["45352.75", "45352,75", "2024-03-01 18:00"]) == pytest.approx(
        [evening] * 3, abs=1e-3
    )


def test_numbers_in_no_unit_only_give_an_order():
    counts = [3, 45_000, 90_000, 20_240_301, 30_000_000, 10**9]
    assert read(list(map(str, counts))) == counts


@pytest.mark.parametrize(
    ("texts", "seconds", "warning"),
    [
        (["1700000001", "1700000000500"], [1.7e9 + 1, 1.7e9 + 0.5], "milliseconds, and others as"),
        (["13/01/70"], [12 * 86_400], "day, month and year, in that order"),
    ],
)
def test_read_with_a_warning(texts, seconds, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read(texts) == seconds


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["03/03/2003", "01/02/2003", "4.5.2003"], "line 2: .* day or the month first, and no"),
        (["13/01/2003", "01/13/2003"], "line 1: .* day first, but '01/13/2003' on line 2"),
        (["2003-01-01", "17"], "line 2: .* no time in any unit"),
        (["2003-01-01 10:00 IST", "2003-01-01 10:00 UTC"], "line 1: .* zone that we do not know"),
        *(
            (["2003-01-01", time], "line 2: time .* is neither")
            for time in ("02/29/2003", "2003-13-01", "March 1", "10:30", "1 2 2003", "1e999", "5%")
        ),
    ],
)
def test_refused(texts, cause):
    with pytest.raises(InputError, match=cause):
        read(texts)


def test_a_source_that_has_the_month_first():
    assert read(["01/02/1970 00:00:00"], month_first=True) == [86_400]
    with pytest.raises(InputError, match="like 01/31/2003"):
        read(["13/01/2003 00:00:00"], month_first=True)


@pytest.mark.parametrize(
    ("later", "earlier", "last"),
    [
        ("02/05/2020", "05/02/2020", "25/01/2020"),
        ("05/02/2020", "02/05/2020", "01/25/2020"),
        ("20200102", "2020-01-01", "2019-01-01"),
        ("43900.6", "43900.4", "43000"),
        ("1600000000002", "1600000000001", "0"),
        ("1000000000", "45000", "7"),
    ],
)
def test_the_last_row_may_decide_for_the_first(save, graph_of, monkeypatch, later, earlier, last):
    path = save(f"ad,user,date\na,1,{later}\nb,1,{earlier}\nc,1,{last}\n")
    for size in text.BLOCK, 1:
        monkeypatch.setattr(text, "BLOCK", size)
        assert graph_of(path, selection="recent", media=1).media == ["a"]


def test_a_workbooks_dates(save, graph_of):
    rows = [
        ["a", 1, datetime(2020, 3, 1, 9)],
        ["b", 1, datetime(2020, 3, 1, 8)],
        ["c", 1, 43_891.1],
    ]
    path = save(workbook(edges=[["ad", "user", "date"], *rows]))
    assert graph_of(path, selection="recent", media=1).media == ["a"]
