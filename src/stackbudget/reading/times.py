"""A column of times as whole seconds since 1970."""

import re
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from stackbudget.reading.cells import Batch, Cells, convert

Seconds = NDArray[np.int64]

_BAD = np.iinfo(np.int64).min
_US_SHAPE = np.frombuffer(b"00/00/0000 00:00:00\0\0\0\0\0", np.uint8)
_US_TIME = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})\s+(\d\d?):(\d\d)(?::(\d\d))?", re.ASCII)


def read_times(batch: Batch, *, month_first: bool) -> Seconds:
    """Read numbers and ISO 8601. Only where the source says so is 01/02/2003 not a guess."""
    cells = batch.cells["time"]
    seconds = _whole_numbers(cells)
    if seconds is None and month_first:
        seconds = _us_times(cells)
    if seconds is None:
        seconds = convert(cells, lambda cell: _time(cell, month_first), np.int64)
        example = "01/31/2003 14:05:00" if month_first else "2003-01-31 14:05:00"
        batch.refuse("time", seconds == _BAD, f"is neither a Unix time nor a time like {example}")
    return seconds


def _time(cell: bytes, month_first: bool) -> int:
    text = cell.decode().strip()
    with suppress(ValueError, OverflowError):
        if re.fullmatch(r"-?[0-9]{1,18}", text):
            return int(text)
        if re.fullmatch(r"-?[0-9]+(\.[0-9]*)?([eE]\+?[0-9]+)?", text):
            if abs(float(text)) < 2**62:
                return int(float(text))
        elif month_first and (found := _US_TIME.fullmatch(text)):
            month, day, year, hour, minute, second = map(int, found.groups("0"))
            return int(datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp())
        else:
            time = datetime.fromisoformat(text)
            return int(time.replace(tzinfo=time.tzinfo or UTC).timestamp())
    return int(_BAD)


def _whole_numbers(cells: Cells) -> Seconds | None:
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


def _us_times(cells: Cells) -> Seconds | None:
    """The fast way for Yahoo's MM/DD/YYYY HH:MM:SS; None unless every cell is a valid one."""
    if cells.dtype != "S24":
        return None
    digits = np.ascontiguousarray((cells.view(np.uint8).reshape(-1, 24) - _US_SHAPE).T)
    if (digits.max(axis=1) > np.where(ord("0") == _US_SHAPE, 9, 0)).any():
        return None
    month, day, century, year, hour, minute, second = (
        (digits[at] * np.uint8(10) + digits[at + 1]).astype(np.int64)
        for at in (0, 3, 6, 8, 11, 14, 17)
    )
    months = (century * 100 + year - 1970) * 12 + month - 1
    first = months.min()
    starts = np.arange(first, months.max() + 2).astype("M8[M]").astype("M8[D]").astype(np.int64)
    days = starts[months - first] + day - 1
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (days < starts[months - first + 1])
    if not (valid & (century > 0) & (hour < 24) & (minute < 60) & (second < 60)).all():
        return None
    return np.asarray(((days * 24 + hour) * 60 + minute) * 60 + second)
