"""A limit on a group of media, as users state it."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Group:
    """A limit on the leader, beside her budget. A medium is in at most one group.

    Attributes:
        name: What messages call the group.
        media: The ids of its media.
        limit: The most of them that she may take.
    """

    name: str
    media: Sequence[str]
    limit: int
