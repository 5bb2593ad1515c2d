"""A column of times as seconds since 1970. The whole column decides what a cell leaves open."""

import math
import re
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
from dateutil import parser
from numpy.typing import NDArray

from stackbudget.errors import InputError
from stackbudget.reading.cells import Batch, Cells, parse_number
from stackbudget.reading.text import fault, quoted, warn_at

_UNITS = {  # A number's unit shows in its size: from, up to, how many make a second, and 1970.
    "Unix seconds": (1e8, 1e10, 1, 0),
    "Unix milliseconds": (3e11, 1e13, 1e3, 0),
    "Unix microseconds": (1e14, 1e16, 1e6, 0),
    "Unix nanoseconds": (1e17, 1e19, 1e9, 0),
    "a spreadsheet's days": (1e4, 8e4, 1 / 86_400, 25_569),
}
_COMPACT, _TEXT, _COUNT = "dates without separators", "text", "count"
_DAY, _MONTH, _EITHER, _SHORT_YEAR = "day", "month", "either", "short year"

_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)(?!\d)[.日일]?")
_YEAR_LAST = re.compile(r"(?<![\d.:/-])(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d/])")
_MONTH_NAME = re.compile("(?i)jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_MINUTES = re.compile(r"(?<=\d)(?<![+-]\d\d):([0-5]\d)(?::([0-5]\d(?:[.,]\d+(?![\d/.]))?))?")
_ZONES = {
    **{"UTC": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3},
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}


class Times:
    """Reads a column batch by batch, by what it has shown so far. `settle` must follow."""

    def __init__(self, *, month_first: bool = False) -> None:
        self._month_first = month_first
        self._seen: dict[str, tuple[int, str]] = {}  # Each fact, with the first cell to show it.
        self._zones: dict[str, tuple[int, str]] = {}
        self._name, self._cell = "", (0, "")
        self._hours: dict[str, float] = {}  # Without its minutes, a time is soon seen again.
        self._is_stale = False

    def read(self, batch: Batch) -> NDArray[np.float64]:
        self._name, before, facts = batch.name, self._belief, set(self._seen)
        times = self._in_one_unit(batch)
        if times is None:
            times = self._cell_by_cell(batch)
        if self._belief != before:
            self._hours.clear()
            self._is_stale |= bool(facts & {_EITHER, _COMPACT, *_UNITS} - {"Unix seconds"})
            return self.read(batch)
        example = "01/31/2003 14:05:00" if self._month_first else "2003-01-31 14:05:00"
        cause = f"is neither a Unix time nor a time like {example}"
        batch.refuse("time", ~np.isfinite(times), cause)
        return times

    def _in_one_unit(self, batch: Batch) -> NDArray[np.float64] | None:
        """The fast way, for whole numbers."""
        numbers = _whole_numbers(batch.cells["time"])
        if numbers is None or self._is_count:
            return None if numbers is None else numbers.astype(float)
        self._cell = int(batch.lines[0]), batch.text("time", 0)
        most = numbers.max()
        least = numbers.min(where=numbers > 0, initial=most)
        for unit, (low, high, rate, start) in _UNITS.items():
            if low <= least and most < high:
                self._note(unit)
                return np.asarray((numbers - start) / rate)
        return None

    def _cell_by_cell(self, batch: Batch) -> NDArray[np.float64]:
        cells, known = batch.cells["time"], dict[bytes, float]()
        starts = np.flatnonzero(np.append(True, cells[1:] != cells[:-1]))  # Of runs of equal cells.
        heads = cells[starts].tolist()
        for line, cell in zip(batch.lines[starts].tolist(), heads, strict=True):
            if cell not in known:
                self._cell = line, cell.decode().strip()
                known[cell] = self._seconds(self._cell[1])
        return np.repeat([known[cell] for cell in heads], np.diff(starts, append=len(cells)))

    def settle(self) -> bool:
        """Refuse an unclear column. If false, it is known now, and must be read again."""
        seen = self._seen
        units = [unit for unit in (*_UNITS, _COMPACT) if unit in seen]
        if self._is_count:
            if sum(unit.startswith("Unix") for unit in units) > 1:
                self._warn(_COUNT, "is in no unit of time, so the column is ordered as numbers")
            return not self._is_stale
        if _COUNT in seen:
            raise self._fault(seen[_COUNT], "stands among dates, but is no time in any unit")
        if _DAY in seen and _MONTH in seen:
            other = f"{quoted(seen[_MONTH][1])} on line {seen[_MONTH][0]}"
            raise self._fault(seen[_DAY], f"has the day first, but {other} has the month first")
        if _EITHER in seen and _DAY not in seen and _MONTH not in seen:
            cause = "may have the day or the month first, and no date in the column shows which"
            raise self._fault(seen[_EITHER], f"{cause}; write dates like 2003-01-31")
        for zone in sorted(self._zones.keys() - _ZONES.keys()) if len(self._zones) > 1 else ():
            cause = "is in a zone that we do not know, and others are not; write it like +05:30"
            raise self._fault(self._zones[zone], cause)
        if len(units) > 1:
            self._warn(units[1], f"is read as {units[1]}, and others as {units[0]}")
        if _SHORT_YEAR in seen and _DAY in seen:
            self._warn(_SHORT_YEAR, "is read as day, month and year, in that order")
        return not self._is_stale

    @property
    def _is_count(self) -> bool:
        """Whether the column only gives an order, as day numbers do."""
        return _COUNT in self._seen and _TEXT not in self._seen

    @property
    def _belief(self) -> tuple[bool, bool]:
        """All that changes how a cell is read."""
        return self._is_count, _DAY in self._seen

    def _note(self, fact: str) -> None:
        self._seen.setdefault(fact, self._cell)

    def _fault(self, cell: tuple[int, str], cause: str) -> InputError:
        return fault(self._name, cell[0], f"time {quoted(cell[1])} {cause}")

    def _warn(self, fact: str, cause: str) -> None:
        line, text = self._seen[fact]
        warn_at(self._name, line, f"time {quoted(text)} {cause}")

    def _seconds(self, text: str) -> float:
        """NaN for what is no time."""
        clock = _MINUTES.search(text)
        number = math.nan if clock or "%" in text else parse_number(text.encode())
        if math.isnan(number):
            hour = f"{text[: clock.start()]}:00{text[clock.end() :]}" if clock else text
            if hour not in self._hours:
                self._note(_TEXT)
                self._hours[hour] = self._date(hour)
            minute, second = clock.groups("0") if clock else "00"
            return self._hours[hour] + 60 * int(minute) + float(second.replace(",", "."))
        for unit, (low, high, rate, start) in _UNITS.items():
            if low <= number < high:
                self._note(unit)
                seconds = number if self._is_count else (number - start) / rate
                return round(seconds, 3) if start else seconds  # Days hold no more than that.
        if self._is_count or number <= 0:  # Exports write 0 or -1 for no time.
            return number
        if math.isnan(seconds := self._date(_with_separators(number))):
            self._note(_COUNT)
            return number
        self._note(_COMPACT)
        return seconds

    def _date(self, text: str) -> float:
        with suppress(ValueError, OverflowError):
            return _timestamp(datetime.fromisoformat(text))
        # dateutil would take the sign of GMT+1 the other way round.
        text = re.sub(r"(GMT|UTC)(?=[+-]\d)|\(.*\)$", "", " ".join(text.split()))
        if found := _YEAR_FIRST.search(text):
            year, month, day = map(int, found.groups())
        elif found := _YEAR_LAST.search(text):
            year, month, day = self._year_last(found)
        elif not _MONTH_NAME.search(text) and not re.match(r"\d{8} |\d{4}-\d\d$", text):
            return math.nan
        if found:
            rest = re.sub(r"^T(?=\d)", "", text[: found.start()] + text[found.end() :]).strip(" ,")
            text = f"{year:04}-{month:02}-{day:02} {rest}".strip()
        with suppress(ValueError, OverflowError):
            return _timestamp(datetime.fromisoformat(text))
        seconds, zone = _parse(text)
        if zone:
            self._zones.setdefault(zone, self._cell)
        return seconds

    def _year_last(self, found: re.Match[str]) -> tuple[int, int, int]:
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        if len(found[4]) == 2:
            self._note(_SHORT_YEAR)
            year += 1900 if year >= 69 else 2000
        if self._month_first:
            return year, first, second
        if first != second:
            self._note(_DAY if first > 12 else _MONTH if second > 12 else _EITHER)
        is_day_first = first > 12 or (_DAY in self._seen and second <= 12)
        return (year, second, first) if is_day_first else (year, first, second)


def _whole_numbers(cells: Cells) -> NDArray[np.int64] | None:
    """The fast way for Unix times; None unless every cell is all digits."""
    if cells.dtype.kind != "S" or cells.itemsize > 16:
        return None
    places = np.ascontiguousarray(cells.view(np.uint8).reshape(len(cells), -1).T)
    digits, present = places - np.uint8(ord("0")), places != 0
    if ((digits < 10) != present).any() or not present[0].all():
        return None
    # Join neighbouring digits, then pairs, and so on, each in the narrowest type that holds them.
    values: Cells = digits * present
    scales: Cells = present * np.uint8(9) + np.uint8(1)
    for kind in (np.uint8, np.uint16, np.uint32, np.int64)[: cells.itemsize.bit_length() - 1]:
        values, scales = values.astype(kind, copy=False), scales.astype(kind, copy=False)
        values, scales = values[::2] * scales[1::2] + values[1::2], scales[::2] * scales[1::2]
    return np.asarray(values[0], np.int64)


def _with_separators(number: float) -> str:
    """20240301, 20240301140500 or 13022024 as a date; nothing for any other number."""
    digits = f"{number:08.0f}" if number.is_integer() else ""
    if found := re.fullmatch(r"((?:19|20)\d\d(?:0\d|1[0-2])\d\d)(\d{4}|\d{6})?", digits):
        return f"{found[1]}T{found[2] or '00'}"
    found = re.fullmatch(r"([0-3]\d)([0-3]\d)((?:19|20)\d\d)", digits)
    return "/".join(found.groups()) if found else ""


def _timestamp(time: datetime) -> float:
    return time.replace(tzinfo=time.tzinfo or UTC).timestamp()


def _parse(text: str) -> tuple[float, str | None]:
    """The seconds, or NaN if there is no year; and the name of the zone, if it has only that."""
    names: list[str | None] = [None]

    def offset(name: str | None, seconds: int | None) -> int:
        if seconds is None or name == "UTC":
            names.append(name)
        return 3600 * _ZONES.get(name or "", 0) if seconds is None else seconds

    with suppress(ValueError, ArithmeticError):
        time = parser.parse(text, default=datetime(4, 1, 1), tzinfos=offset)
        if time.year >= 1000:
            return time.timestamp(), names[-1]
    return math.nan, None
