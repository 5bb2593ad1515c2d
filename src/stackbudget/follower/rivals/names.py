"""The rivals by name, with the words that the screen and the pages use for each.

Other code asks these entries, and never tests for a name. A rival's own module is imported only
when he has to answer, so that a config can be checked without loading SciPy.
"""

from collections.abc import Callable
from dataclasses import dataclass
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
}


@dataclass(frozen=True)
class RivalName:
    """A rival as a user asked for him."""

    name: str
    """As it was typed."""
    kind: str
    """His key in `KINDS`."""
    number: float | None = None
    """His setting, if he has one."""

    @property
    def entry(self) -> Kind:
        return KINDS[self.kind]

    @property
    def key(self) -> tuple[str, object]:
        """The same for all spellings of one rival, such as errs:2% and errs:0.02."""
        return self.kind, self.number

    @property
    def words(self) -> str:
        """What he does, to follow "he"."""
        setting = self.entry.setting
        shown = setting.show(self.number) if setting and self.number is not None else self.name
        return self.entry.words.format(shown)


def rival_name(given: object) -> RivalName:
    """From a name such as "errs:2%". A refusal has the cause and the choices."""
    if isinstance(given, RivalName):
        return given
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
