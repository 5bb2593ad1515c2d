"""Names and numbers as every table, figure and page words them."""

import math
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal

from stackbudget.experiment.statistics import ROUNDING
from stackbudget.follower import tolerance
from stackbudget.solvers.registry import (
    ALGORITHMS,
    BEST_FLOOR,
    BEST_SINGLE_SET,
    BEST_WORST_CASE,
    OPTIMUM,
    Goal,
)

share = tolerance.share

UNPROVEN = "†"
_BEST = {
    OPTIMUM: "optimal",
    BEST_WORST_CASE: "best in the worst case",
    BEST_FLOOR: "the safest",
    BEST_SINGLE_SET: "the best single set",
}
_STOPS = {"time-limit": "the best found in time, ", "interrupted": "the best found before Ctrl-C, "}


def best_of_its_kind(goal: Goal) -> str:
    """Only the best mix against his best reply is called optimal."""
    return _BEST.get(goal, f"the best {'single set' if goal.single_set else 'plan'} for its rival")


def status(goal: Goal, state: str) -> str:
    """What is proven of a plan."""
    best = best_of_its_kind(goal)
    return f"proven {best}" if state == "optimal" else f"{_STOPS.get(state, '')}not proven {best}"


def label(algorithm: str) -> str:
    return ALGORITHMS[algorithm].label if algorithm in ALGORITHMS else algorithm


def usage(strategy: Mapping[tuple[str, ...], float]) -> dict[str, float]:
    """The probability that the leader uses each medium, largest first."""
    use: dict[str, float] = {}
    for media, probability in strategy.items():
        for medium in dict.fromkeys(media):  # once, however many units
            use[medium] = use.get(medium, 0.0) + probability
    return dict(sorted(use.items(), key=lambda item: -item[1]))


def mean_units(strategy: Mapping[tuple[str, ...], float]) -> dict[str, Decimal]:
    """How many units of each medium the leader buys, on average over her draw."""
    units: dict[str, Decimal] = {}
    for media, probability in strategy.items():
        for medium, times in Counter(media).items():
            units[medium] = units.get(medium, 0) + times * Decimal(str(probability))
    return units


def with_counts(media: Sequence[str]) -> list[str]:
    """Each medium of a set once, the most bought first: "TV ×3" and "Mail"."""
    return [name + f" ×{times}" * (times > 1) for name, times in Counter(media).most_common()]


def set_on_a_line(media: Sequence[str]) -> str:
    """As in `TV ×3, Mail`. An id with a comma is put in quotes."""
    names = [f'"{medium}"' if "," in medium else medium for medium in media]
    return ", ".join(map(one_line, with_counts(names))) or "no media"


def labelled(title: str, data: str) -> str:
    """Add the kind of data to a title, unless it is real."""
    return title if data == "real" else f"{title} ({data} data)"


def one_line(text: str) -> str:
    """A user's text without line breaks or other control characters."""
    return " ".join("".join(" " if unicodedata.category(c) == "Cc" else c for c in text).split())


def shorten(text: str, length: int) -> str:
    """Drop the middle of a long name: its end often tells it from the next."""
    text, tail = one_line(text), length // 3
    return text if len(text) <= length else f"{text[: length - tail - 1]}…{text[-tail:]}"


def count(number: int, thing: str, things: str = "") -> str:
    return f"{number:,} {thing if number == 1 else things or thing + 's'}"


def listed(items: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def money(amount: float | Decimal) -> str:
    """An amount with all its digits: 1,200 or 1,200.50 or 0.125."""
    exact = Decimal(str(amount))
    places = len(f"{exact:f}".partition(".")[2].rstrip("0"))
    return f"{exact:,.{places and max(places, 2)}f}"


def decimals(value: float, digits: int) -> int:
    """How many decimals show this many significant digits of a value."""
    return min(max(digits - 1 - math.floor(math.log10(abs(value))), 0), 9) if value else 0


def rounded_up(bound: float, places: int) -> float:
    """An upper bound with so many decimals, which is still a bound."""
    return float(math.ceil(bound * 10**places) / 10**places)


def percent(share: float, proven: bool) -> str:
    """A share of the optimum. Rounding neither raises a bound nor makes a shortfall 100%."""
    if not proven:
        return f"≥ {math.floor(1000 * share) / 10:.1f}%{UNPROVEN}"
    return f"{min(share, 0.999) if share < 1 - ROUNDING else share:.1%}"
