"""Ids are text. This is how they are tidied and ordered."""

import re
import unicodedata
from collections.abc import Sequence

from stackbudget.files import FORMULA_STARTS

_INTEGER = re.compile(r"[+-]?[0-9]{1,1000}")
_TOTAL = re.compile(r"(?i)\W*(.* )?(sub-?)?totals?(:.*|\W*)")
_ROUNDED = re.compile(r"[0-9]([.,][0-9]+)?[eE]\+[0-9]{2}|[0-9]{17,}\.0+")
_GUARDED = tuple(f"'{start}" for start in FORMULA_STARTS)


def tidy(text: str) -> str:
    """Drop the spaces around an id, and spell each accent in one way."""
    return unicodedata.normalize("NFC", text.strip())


def is_dashes(text: str) -> bool:
    """Whether a cell is what ad platforms write for an empty one."""
    return text.startswith(("--", "–", "—")) and not text.strip("-–—")


def is_total(text: str) -> bool:
    """Whether a cell reads like a sum's label: Total, Grand Total:, Total: Search, tv Total."""
    return ("otal" in text or "OTAL" in text) and bool(_TOTAL.fullmatch(text))


def lost_digits(ids: Sequence[str]) -> str | None:
    """An id that a spreadsheet or a float has rounded, as 1.2021E+17 or 120210000000000000."""
    if max(map(len, ids), default=0) <= 15 and "+" not in "".join(ids):
        return None
    long = [name for name in ids if len(name) > 15 and name.isdigit()]
    ends = "".join(name[15:] for name in long)  # A spreadsheet keeps 15 digits.
    if len(ends) > 2 and not ends.strip("0"):
        return long[0]
    return next(filter(_ROUNDED.fullmatch, (name for name in ids if not name.isdigit())), None)


class Positions:
    """Finds an id among a game's: as it is, or else as a file would give it."""

    def __init__(self, ids: Sequence[str]) -> None:
        self._by_spelling = {
            spell(name): at for spell in (tidy, str) for at, name in enumerate(ids)
        }

    def get(self, name: str) -> int | None:
        """The id's position, or None if the game has no such id."""
        at = self._by_spelling.get(name)
        return self._by_spelling.get(tidy(name)) if at is None else at


def id_order(ids: Sequence[str]) -> list[int]:
    """The positions of the ids in rising order: as numbers if all are integers, else as text.

    The apostrophe that guards a formula is passed over, so writing a game keeps its order.
    """
    keys: Sequence[tuple[int, str] | tuple[str, str]]
    if all(map(_INTEGER.fullmatch, ids)):
        keys = [(int(text), text) for text in ids]
    else:
        keys = [(text[1:] if text.startswith(_GUARDED) else text, text) for text in ids]
    return sorted(range(len(ids)), key=keys.__getitem__)
