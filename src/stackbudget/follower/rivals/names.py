"""The rivals by name, with the words that the screen and the pages use for each.

Other code asks these entries, and never tests for a name. A rival's own module is imported only
when he has to answer, so that a config can be checked without loading SciPy.
"""

import inspect
import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from stackbudget.errors import InputError
from stackbudget.follower.tolerance import parse_tolerance, share


class Setting(NamedTuple):
    """The number after the colon in a name such as `errs:2%`."""

    example: str
    parse: Callable[[str], float]
    """A refusal has the cause alone."""
    show: Callable[[float], str]


class Kind(NamedTuple):
    """One entry of the registry."""

    path: str
    """The `Rival` class, as module:name within this folder."""
    words: str
    """What he does, to follow "he". His setting goes where {} stands."""
    setting: Setting | None = None
    in_a_range: Literal["mean", "middle", "top"] | None = "middle"
    """Which of his budgets counts if they are a range. None if his budget does not matter."""
    held_in: str | None = None
    """The attribute of a `Plan` that has this score even if nobody asked for this rival."""
    needs_his_set: bool = False
    """Whether the user must say what he buys today."""


def _parse_strength(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (strength := float(text)) < math.inf:
            return strength
    raise InputError(f"{text!r} is not a number from 0, such as 0.5")


KINDS = {
    "best": Kind(
        "best:best_reply", "gives his best reply", in_a_range="mean", held_in="leader_utility"
    ),
    "errs": Kind(
        "errs:Errs",
        "settles for winning up to {} less",
        Setting("2%", parse_tolerance, share),
        held_in="worst_utility",
    ),
    "logit": Kind(
        "logit:Logit",
        "picks by chance, at strength {}",
        Setting("0.5", _parse_strength, "{:g}".format),
    ),
    "greedy": Kind("greedy:Greedy", "adds the best medium, one at a time"),
    "blind": Kind("blind:Blind", "buys as if he were alone"),
    "fixed": Kind("fixed:Fixed", "buys what he buys today", in_a_range=None, needs_his_set=True),
    "spiteful": Kind(
        "spiteful:Spiteful", "buys what does the most harm", in_a_range="top", held_in="floor"
    ),
}
FUNCTION = "function"
"""The kind of a user's own rival. `solvers/users_code.py` has his class."""
_USERS_OWN = Kind("", "answers as {} says")

NO_SET_OF_HIS = (
    "{} needs the set that he buys today: give --follower-current (follower_current= in Python)"
)


@dataclass(frozen=True)
class RivalName:
    """A rival as a user asked for him."""

    name: str
    """As it was typed."""
    kind: str
    """His key in `KINDS`, or `FUNCTION`."""
    number: float | None = None
    """His setting, if he has one."""
    function: Callable[..., object] | None = None
    """A user's `reply(problem, strategy)`."""

    @property
    def entry(self) -> Kind:
        return KINDS.get(self.kind, _USERS_OWN)

    @property
    def key(self) -> tuple[str, object]:
        """The same for all spellings of one rival, such as errs:2% and errs:0.02."""
        return self.kind, id(self.function) if self.function else self.number

    @property
    def needs_his_set(self) -> bool:
        return self.entry.needs_his_set

    @property
    def covers_a_range(self) -> bool:
        """Whether a plan for him is made for the whole of a range, and can be proven for it."""
        return self.entry.in_a_range in ("mean", "top")

    @property
    def words(self) -> str:
        """What he does, to follow "he"."""
        setting = self.entry.setting
        shown = setting.show(self.number) if setting and self.number is not None else self.name
        return self.entry.words.format(shown)


def rival_name(given: object) -> RivalName:
    """From a name such as "errs:2%", or a function. A refusal has the cause and the choices."""
    if isinstance(given, RivalName):
        return given
    if callable(given):
        return _users_own(given)
    kind, colon, number = (part.strip() for part in str(given).partition(":"))
    if not isinstance(given, str) or kind not in KINDS:
        raise InputError(f"unknown rival {given!r}; choose from {choices()}")
    if (setting := KINDS[kind].setting) is None:
        if colon:
            raise InputError(f"in {given!r}, {kind} takes no number; choose from {choices()}")
        return RivalName(given, kind)
    try:
        if not number:
            raise InputError(f"{kind} needs a number after a colon")
        return RivalName(given, kind, setting.parse(number))
    except InputError as error:
        raise InputError(f"in {given!r}, {error}; choose from {choices()}") from None


def _users_own(function: Callable[..., object]) -> RivalName:
    inner = function.func if isinstance(function, partial) else function
    name = getattr(function, "__name__", getattr(inner, "__name__", type(inner).__name__))
    try:
        with suppress(ValueError):  # a compiled function may not tell its arguments
            inspect.signature(function).bind(None, None)
    except TypeError as error:
        raise InputError(f"the rival {name} must take (problem, strategy), but: {error}") from None
    return RivalName(name, FUNCTION, function=function)


def distinct_rivals(given: Iterable[object]) -> tuple[RivalName, ...]:
    """Each rival once, in the order given. Two different ones with one name are refused."""
    found: dict[str, RivalName] = {}
    for rival in map(rival_name, given):
        if found.setdefault(rival.name, rival) != rival:
            raise InputError(f"two rivals are called {rival.name!r}. Give each a name of its own")
    return tuple(found.values())


def recorded_rival(name: str) -> RivalName:
    """The rival that a result names. A name that is not one of ours was a user's function."""
    try:
        return rival_name(name)
    except InputError:
        return RivalName(name, FUNCTION)


def usual_rival(kind: str, tolerance: float) -> RivalName:
    """The rival of this kind where the user has named none. One who errs takes the tolerance."""
    return RivalName(kind, kind, tolerance if KINDS[kind].setting else None)


def example(kind: str) -> str:
    """A name of this kind, such as errs:2%."""
    setting = KINDS[kind].setting
    return f"{kind}:{setting.example}" if setting else kind


def choices() -> str:
    """The rivals, for a message."""
    return ", ".join(map(example, KINDS))
