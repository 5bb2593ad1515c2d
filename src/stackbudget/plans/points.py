"""What `what_if` finds, and its JSON form."""

from dataclasses import dataclass, field, fields
from typing import Any

from stackbudget.plans.result import Against, Interrupted, Replies, Result

ERROR = 0.1
"""In a draw, each probability is off by up to this share of itself."""

OUT_OF_TIME = "out of time"
STOPPED = "stopped by Ctrl-C"


@dataclass(frozen=True)
class Point:
    """Her utilities when one thing is changed to `at`. Where they are None, `note` says why."""

    at: str | float
    leader_utility: float | None = None
    worst_utility: float | None = None
    proven: bool = False
    note: str | None = None
    result: Result | None = None
    """Where the game was solved anew."""
    replies: Replies | None = None
    follower_range: tuple[float, float] | None = None
    """In `steps`: his replies to a plan, over this range, which is wider than the given one."""
    against: Against | None = None
    """In `rivals`: a plan's scores against each rival."""

    def to_json(self) -> dict[str, Any]:
        record = vars(self) | {"result": self.result and self.result.to_json()}
        if self.against is None:
            del record["against"]
        return record


@dataclass(frozen=True)
class WhatIf:
    """A plan, with a list of points for each thing that was changed."""

    result: Result
    algorithms: list[Point] = field(default_factory=list)
    tolerances: list[Point] = field(default_factory=list)
    follower_budgets: list[Point] = field(default_factory=list)
    draws: list[Point] = field(default_factory=list)
    leader_budgets: list[Point] = field(default_factory=list)
    without: list[Point] = field(default_factory=list)
    steps: list[Point] = field(default_factory=list)
    medium_draws: list[Point] = field(default_factory=list)
    rivals: list[Point] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        """What `stackbudget solve --report FILE --json` prints."""
        series = {f.name: [p.to_json() for p in getattr(self, f.name)] for f in fields(self)[1:]}
        if not self.result.follower_range:
            del series["steps"]
        return self.result.to_json() | {"what_if": series}


class Unfinished(Interrupted):
    """Ctrl-C came when there was a plan. `what_if` has it, and the points that were found."""

    def __init__(self, what_if: WhatIf) -> None:
        super().__init__(what_if.result)
        self.what_if = what_if

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.what_if,)
