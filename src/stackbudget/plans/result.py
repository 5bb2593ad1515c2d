"""A scored strategy, and its JSON form."""

from collections.abc import Mapping
from dataclasses import MISSING, Field, dataclass, field, fields
from typing import Any, Literal, Self

from stackbudget.errors import InputError
from stackbudget.follower.rivals.names import KINDS, RivalName, recorded_rival
from stackbudget.plans.terms import Ids
from stackbudget.solvers.registry import ALGORITHMS, OPTIMUM, Goal

FORMAT = 1
Status = Literal["optimal", "time-limit", "interrupted", "heuristic"]
Replies = tuple[dict[str, Any], ...]
Against = dict[str, dict[str, Any]]
SAME = 1 + 1e-9
"""Two utilities within this factor of each other differ by rounding alone."""
ZERO = 1e-14
"""A utility under this share of the most that she could reach is 0, but for rounding."""


@dataclass(frozen=True)
class Evaluation:
    """The scores of a plan, as `evaluate` returns them. Utilities are customers, or their value.

    Attributes:
        leader_utility, follower_utility: What each can expect when he gives his best reply.
        follower_response, follower_cost: The ids of that reply, and its cost if there are costs.
        tolerance: The share of his best that he may miss in the worst case.
        worst_utility, worst_response: The least that she then keeps, and his reply in that case.
        worst_note: Why those two are None, if they are.
        has_values: Whether the utilities are in the unit of the customers' values.
        units: How many times each medium may be bought, if that was given. Every set then names a
            medium once for each unit.
        follower_budget, follower_range: His budget. With a range, the first is its middle, at which
            he gives `follower_response`. The utilities are then means, and there is no worst case.
        replies: With a range, his reply at each part of it, lowest first. Each is a dict of
            "from" (a budget), "share" (of the range), "media" and "leader_utility".
        lowest: With a range, the least that she keeps at any budget of it, both ends included.
            A dict of "budget" (the smallest at which that happens), "media" and "leader_utility".
        against: For the name of each rival that was asked for, a dict of "leader_utility",
            "follower_utility", "media" (his likeliest set) and "note". Where there is no score,
            the first three are None and the note says why.
        floor: The least that she can expect, whatever he buys. None if that would take long to
            prove, unless the rival "spiteful" was asked for or planned for.
    """

    leader_utility: float
    follower_utility: float
    follower_response: Ids
    tolerance: float | None = field(default=None, compare=False)
    worst_utility: float | None = field(default=None, compare=False)
    worst_response: Ids | None = field(default=None, compare=False)
    worst_note: str | None = field(default=None, compare=False)
    has_values: bool = field(default=False, compare=False)
    follower_cost: float | None = field(default=None, compare=False)
    follower_budget: float | None = field(default=None, compare=False)
    follower_range: tuple[float, float] | None = field(default=None, compare=False)
    replies: Replies | None = field(default=None, compare=False)
    lowest: dict[str, Any] | None = field(default=None, compare=False)
    units: dict[str, int] | None = field(default=None, compare=False)
    against: Against = field(default_factory=dict, compare=False)
    floor: float | None = field(default=None, compare=False)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A strategy (sets of media ids, likeliest first) with its own scores."""

    strategy: dict[Ids, float]
    leader_utility: float
    follower_utility: float
    follower_response: Ids
    worst_utility: float | None = None
    """The least that she keeps if he misses his best by the tolerance. None if not proven."""
    worst_response: Ids | None = None
    tie_utility: float | None = None
    """What she keeps if he breaks exact ties against her. None over a range."""
    follower_cost: float | None = None
    replies: Replies | None = None
    lowest: dict[str, Any] | None = None
    mean_tie_utility: float | None = None
    """The mean of `tie_utility` over a range."""
    against: Against = field(default_factory=dict)
    floor: float | None = None

    @property
    def at_harsh_ties(self) -> float | None:
        """Whichever of those two it has."""
        return self.mean_tie_utility if self.replies else self.tie_utility

    @property
    def relies_on_tie(self) -> bool:
        return self.at_harsh_ties is not None and self.at_harsh_ties < 0.999 * self.leader_utility


@dataclass(frozen=True, kw_only=True)
class Result(Plan):
    """An algorithm's plan, with what was asked and what is proven, as `solve` returns it.

    It has the attributes of an `Evaluation`, and these.

    Attributes:
        strategy: Each of her sets, as a tuple of ids, with its probability. Likeliest first.
        rounded: The plan to show people, in steps of 0.01%, with its own scores.
        current: The set that she uses today with its scores, if one was given.
        tie_utility: What she keeps if he breaks exact ties against her.
        mean_tie_utility: In its place with a range, its mean over that range.
        set_costs: The cost of each set of those three plans, if there are costs.
        unit_costs: What she pays for a unit of each medium, if there are units and costs.
        status: "optimal" if the plan is proven to meet `objective_bound`. Otherwise "time-limit",
            "interrupted" or "heuristic".
        objective_bound: A proven bound on what the algorithm maximises, or None.
        upper_bound: A proven bound on any plan's `leader_utility`, or None.
        seconds: The algorithm's time, without imports, reading and the final scoring.
        algorithm, options, leader_budget, follower_budget, require, exclude: What was asked.
        matroid: Her other limits: "uniform" for none, "groups" or "custom".
    """

    algorithm: str
    status: Status
    upper_bound: float | None
    seconds: float
    leader_budget: float
    follower_budget: float
    matroid: str
    options: dict[str, Any]
    follower_range: tuple[float, float] | None = None
    objective_bound: float | None = None
    tolerance: float | None = None
    worst_note: str | None = None
    require: Ids = ()
    exclude: Ids = ()
    has_values: bool = False
    set_costs: dict[Ids, float] | None = None
    units: dict[str, int] | None = None
    unit_costs: dict[str, float] | None = None
    rounded: Plan | None = None
    current: Plan | None = None

    @property
    def goal(self) -> Goal:
        """What `objective_bound` is a bound on.

        A user's function may have any name, but it gives no bound.
        """
        entry = ALGORITHMS.get(self.algorithm) if self.objective_bound is not None else None
        goal = entry.goal if entry and entry.goal else OPTIMUM
        return goal._replace(rival=self.made_for.kind) if self.made_for else goal

    @property
    def made_for(self) -> RivalName | None:
        """The rival that the user asked to plan for, if any."""
        name = self.options.get("plan_for")  # a user's algorithm may have taken it for its own
        is_ours = self.algorithm in ALGORITHMS and isinstance(name, str) and name in self.against
        return recorded_rival(str(name)) if is_ours else None

    def objective(self, plan: Plan) -> float | None:
        """What the algorithm maximises, of this plan or of one that was scored beside it."""
        if self.made_for:
            kept: float | None = plan.against[self.made_for.name]["leader_utility"]
        else:
            kept = getattr(plan, KINDS[self.goal.rival].held_in or "")
        return kept

    def to_json(self) -> dict[str, Any]:
        """What `stackbudget solve --json` prints."""
        record = {"algorithm": self.algorithm} | self._record(self)
        del record["set_costs"]
        return record | {"format": FORMAT}

    def _record(self, plan: Plan) -> dict[str, Any]:
        record = {each.name: getattr(plan, each.name) for each in fields(plan)}
        for name, value in record.items():
            if isinstance(value, tuple | Plan):
                record[name] = list(value) if isinstance(value, tuple) else self._record(value)
        for name in ("replies", "lowest", "mean_tie_utility") if plan is not self else ():
            if record[name] is None:  # so that a result from before that key is written back as is
                del record[name]
        if plan is not self and isinstance(plan.against, _NotStored):
            del record["against"], record["floor"]
        record["strategy"] = [
            {"media": list(media), "probability": probability}
            | ({} if self.set_costs is None else {"cost": self.set_costs[media]})
            for media, probability in plan.strategy.items()
        ]
        return record

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> Self:
        """Read `to_json`'s record back. Other keys are ignored."""
        if record.get("format", FORMAT) != FORMAT:
            raise InputError(f"result format {record['format']!r} needs a newer stackbudget")
        costs: dict[Ids, float] = {}
        try:
            values = _values(cls, record, costs)
            for name in ("rounded", "current"):
                if values.get(name) is not None:
                    stored = _values(Plan, values[name], costs)
                    stored.setdefault("against", _NotStored())
                    values[name] = Plan(**stored)
        except KeyError as error:
            raise InputError(f"the result has no {error.args[0]!r}") from None
        values["set_costs"] = costs or None
        return cls(**values)


def shown(result: Result) -> Plan:
    """The plan that people see. Stored results, and a few hard games, have no rounded one."""
    return result.rounded or result


class _NotStored(dict[str, dict[str, Any]]):
    """The empty `against` of a plan from before that key, which is then written back as it was."""


def _is_required(each: Field[Any]) -> bool:
    return each.default is MISSING and each.default_factory is MISSING


def _values(kind: type[Plan], record: Mapping[str, Any], costs: dict[Ids, float]) -> dict[str, Any]:
    """The fields of `kind` out of a record. The costs of its sets are added to `costs`."""
    names = [each.name for each in fields(kind) if _is_required(each) or each.name in record]
    values = {name: record[name] for name in names}
    values |= {name: tuple(value) for name, value in values.items() if isinstance(value, list)}
    costs |= {tuple(s["media"]): s["cost"] for s in record["strategy"] if "cost" in s}
    return values | {"strategy": {tuple(s["media"]): s["probability"] for s in record["strategy"]}}


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped an algorithm that had a plan and a bound to show."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        """Let the error leave a worker process with its plan."""
        return type(self), (self.result,)
