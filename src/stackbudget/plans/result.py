"""A scored strategy, and its JSON form."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, Self

from stackbudget.errors import InputError

FORMAT = 1
Status = Literal["optimal", "time-limit", "heuristic"]


@dataclass(frozen=True)
class Evaluation:
    """Expected customers of each player, when the follower gives his best response."""

    leader_utility: float
    follower_utility: float
    follower_response: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Result:
    """An algorithm's strategy (sets of media ids, likeliest first), as the evaluator scores it."""

    algorithm: str
    leader_utility: float
    follower_utility: float
    strategy: dict[tuple[str, ...], float]
    follower_response: tuple[str, ...]
    status: Status
    upper_bound: float | None
    seconds: float
    leader_budget: int
    follower_budget: int
    matroid: str
    """"uniform", "groups" or "custom"."""
    options: dict[str, Any]

    def to_json(self) -> dict[str, Any]:
        """What `stackbudget solve --json` prints."""
        record = {field.name: getattr(self, field.name) for field in fields(self)}
        record["strategy"] = [
            {"media": list(media), "probability": probability}
            for media, probability in self.strategy.items()
        ]
        return record | {"follower_response": list(self.follower_response), "format": FORMAT}

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> Self:
        """Read `to_json`'s record back. Other keys are ignored."""
        if record.get("format", FORMAT) != FORMAT:
            raise InputError(f"result format {record['format']!r} needs a newer stackbudget")
        try:
            values = {field.name: record[field.name] for field in fields(cls)}
            values["strategy"] = {tuple(s["media"]): s["probability"] for s in record["strategy"]}
        except KeyError as error:
            raise InputError(f"the result has no {error.args[0]!r}") from None
        values["follower_response"] = tuple(values["follower_response"])
        return cls(**values)
