"""Amounts as people write them: 1200, 1,200.50, $1,200.50, 1.200,50 €, 1 200, 1.2k or 2.4M."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from stackbudget.errors import InputError, warn
from stackbudget.reading.text import STORED_NUMBER, narrowed, quoted

_SIGN = r"[$£¥￥\u20a0-\u20c0฿]"
# A list, not any word: the bn of 12bn or the Mio of 3 Mio must not pass for a currency.
_NAME = (
    r"kr\.?|zł|Kč|Ft|Fr\.|Rs\.?|Rp|руб\.?|円|元|원"
    r"|AED|ARS|AUD|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EUR|GBP|HKD|HUF|IDR|ILS|INR|JPY|KRW|MXN|MYR"
    r"|NGN|NOK|NZD|PHP|PLN|RMB|RON|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH|USD|VND|ZAR"
)
_CURRENCY = rf"[A-Z]{{0,3}}{_SIGN}|{_NAME}"
_DOLLAR = r"(US|AU?|CA?|NZ|HK|SG?|NT|MX)?\$"
_SCALE = rf"[kK]|(?i:m[mn]?)(?=US\$|(?![A-Z]+{_SIGN}))"  # The M of 5 MX$ is no scale.
_POWERS = {"": 0, "K": 3, "M": 6, "MM": 6, "MN": 6}
_M_BESIDE_MM = (
    "where MM means millions, M means thousands. Write k for thousands and M for millions"
)
_AMOUNT = re.compile(
    rf"(?P<sign>[-−+(]?) ?(?P<before>{_CURRENCY})? ?(?P<inner>[-−(]?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)"
    rf"(?:(?P<power>[eE][+-]?[0-9]{{1,3}})| ?(?P<scale>{_SCALE}))?"
    rf" ?(?P<after>{_CURRENCY})?(?P<close>\)?)"
)
_ACCOUNTING_ZERO = re.compile(rf"({_CURRENCY}) ?[-–—]|[-–—] ?({_CURRENCY})")
_NUMBERS = {  # By decimal mark. The last way to group digits is India's: 1,20,000.
    ".": re.compile(
        r"([0-9]*|[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})"
        r"(?:\.([0-9]*))?"
    ),
    ",": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+)(?:,([0-9]*))?"),
}
# Where these are used, a comma marks thousands. Brazil's R$ is not among them.
_POINT_CURRENCY = re.compile(rf"\s*({_DOLLAR}|[£¥￥₹₩])")


def is_currency(unit: str) -> bool:
    """Whether a header's unit is a currency and no more. k€ and M$ are more."""
    words = r"(US )?dollars|euros?|pounds|yen"
    return bool(re.fullmatch(rf"(?i)(in )?({_SIGN}|{_DOLLAR}|R\$|{_NAME}|{words})", unit))


class _Amount(NamedTuple):
    currency: str | None
    readings: dict[str, Decimal]
    """Its value under each decimal mark, point or comma, with which it is a number."""
    scale: str = ""
    """The letters that multiply it, in capitals."""


def _amount(cell: str) -> _Amount:
    if cell.endswith(STORED_NUMBER):
        return _Amount(None, dict.fromkeys(".,", Decimal(cell.strip())))
    text = " ".join(narrowed(cell).replace("’", "'").split())
    if zero := _ACCOUNTING_ZERO.fullmatch(text):
        return _Amount(zero[1] or zero[2], dict.fromkeys(".,", Decimal(0)))
    found = _AMOUNT.fullmatch(text)
    signs = found["sign"] + found["inner"] if found else ""
    if not found or ("(" in signs) != bool(found["close"]):
        return _Amount(None, {})
    minus = "-" if signs.strip("+") else ""
    scale = (found["scale"] or "").upper()
    power = found["power"] or f"e{_POWERS[scale]}"
    readings = {}
    for mark, pattern in _NUMBERS.items():
        if number := pattern.fullmatch(found["digits"]):
            whole = re.sub("[^0-9]", "", number[1])
            if whole == number[1] or not found["power"]:
                readings[mark] = Decimal(f"{minus}{whole}.{number[2] or ''}{power}")
    return _Amount(found["before"] or found["after"], readings, scale)


class Amounts:
    """A column of amounts, which as a whole shows whether a comma or a point marks decimals.

    If it does not, and its file is `comma_separated`, a comma is taken to mark thousands: where
    decimals are written with commas, spreadsheets separate with semicolons.
    """

    def __init__(self, cells: Iterable[str], *, comma_separated: bool = False) -> None:
        self._amounts = {cell: _amount(cell) for cell in dict.fromkeys(cells)}
        self._marks: set[str] = set()
        self._currency: str | None = None
        self._has_mm = any(amount.scale == "MM" for amount in self._amounts.values())
        for currency, readings, _ in self._amounts.values():
            self._currency = self._currency or currency
            if len(readings) == 1:
                self._marks.update(readings)
        self._may_assume = comma_separated and any(
            "," in cell and amount.readings for cell, amount in self._amounts.items()
        )
        self.assumed: list[str] = []
        """The cells that were read on that assumption, for a warning."""

    def __getitem__(self, cell: str) -> Decimal:
        """One of the cells. The InputError has the cause alone, such as "'-5' is negative"."""
        currency, readings, scale = self._amounts[cell]
        shown = quoted(cell.strip())
        if not readings:
            raise InputError(f"{shown} is not an amount such as 1200 or $1,200.50")
        if scale == "M" and self._has_mm:
            raise InputError(f"{shown} is in doubt, as others end in MM: {_M_BESIDE_MM}")
        if currency not in (None, self._currency):
            raise InputError(f"{shown} is in {currency}, but others are in {self._currency}")
        if min(readings.values()) < 0:
            raise InputError(f"{shown} is negative")
        marks: Collection[str] = readings
        if len(set(readings.values())) > 1:
            marks = self._marks
            if not marks and "," in cell and _POINT_CURRENCY.match(cell):
                marks = "."
            elif not marks and self._may_assume:
                marks = "."
                self.assumed.append(cell)
            if len(marks) != 1:
                small, large = sorted(readings.values())
                raise InputError(
                    f"{shown} may be {large:f} or {small.normalize():f}, and nothing shows which; "
                    f"write it as a plain number: {large:f}, or with four decimals {small:.4f}"
                )
        amount = readings[next(iter(marks))]
        if not math.isfinite(amount):
            raise InputError(f"{shown} is too large")
        return Decimal(f"{amount.copy_abs():f}")


def parse_money(text: str) -> Decimal:
    """One amount, as it is typed for a budget."""
    return Amounts([text])[text]


def doubt_a_lost_start(text: str, amount: Decimal, in_money: bool) -> None:
    """A shell takes the $5 of "$50,000" for a variable, and hands on the rest."""
    if re.match(r"0*,[0-9]{3}(?![0-9])|(0|\.[0-9]+) ?[kKmM]" + r"|0[0-9]" * in_money, text):
        warn(
            f"the budget {quoted(text)} is read as {amount.normalize():,f}. If you typed a $, the "
            "shell took it and the first digit; leave it out, or put the amount in single quotes"
        )


def doubt_a_lone_k(ends: Sequence[object], low: Decimal, high: Decimal) -> None:
    """People write 40..60k for 40k..60k, and 1..2M for 1M..2M. But a range may also start at 1."""
    bottom, top = (_amount(str(end)).scale for end in ends)
    if {bottom, top} == {"M", "MM"}:
        raise InputError(f"the range has both M and MM: {_M_BESIDE_MM}")
    if top and not bottom and 0 < 1000 * low < high:
        meant = "M" if top != "K" and 10**6 * low < high else "k"
        start = low.scaleb(_POWERS[meant.upper()]).normalize()
        warn(
            f"the follower's budget is read as {low:,f} to {high:,f}, as only its top has "
            f"{'a k' if top == 'K' else 'an M'}. If it starts at {start:,f}, write {low:f}{meant}"
        )
