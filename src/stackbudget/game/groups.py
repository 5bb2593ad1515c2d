"""A limit on a group of media, as users state it."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Group:
    """The leader takes at most `limit` of these media, within her overall budget."""

    name: str
    media: Sequence[str]
    limit: int
