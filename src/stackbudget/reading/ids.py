"""Ids are text. This is how they are tidied and ordered."""

import re
import unicodedata
from collections.abc import Sequence

from stackbudget.files import FORMULA_STARTS

_INTEGER = re.compile(r"[+-]?[0-9]{1,1000}")
_GUARDED = tuple(f"'{start}" for start in FORMULA_STARTS)


def tidy(text: str) -> str:
    """Drop the spaces around an id, and spell each accent in one way."""
    return unicodedata.normalize("NFC", text.strip())


def positions(ids: Sequence[str]) -> dict[str, int]:
    """Each id's position, by the id as it is and as a file gives it."""
    return {spell(name): at for spell in (tidy, str) for at, name in enumerate(ids)}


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
