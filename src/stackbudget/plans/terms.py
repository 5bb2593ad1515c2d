"""What a user asks of a game, by ids and in money.

The command, the Python API and the study all get their `Terms` from `build_terms`, so they accept
the same input. docs/architecture.md lists the steps to add a term. This module imports nothing
heavy until there is a table to read.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from decimal import MAX_PREC, Decimal, localcontext
from numbers import Real
from os import PathLike
from typing import Any, Protocol, Self, TypeGuard, cast

from stackbudget.errors import InputError
from stackbudget.follower.rivals.names import (
    KINDS,
    NO_SET_OF_HIS,
    RivalName,
    distinct_rivals,
    rival_name,
)
from stackbudget.follower.tolerance import parse_tolerance
from stackbudget.game.groups import Group
from stackbudget.game.units import checked_units, is_a_number
from stackbudget.plans.media_ids import MediaFinder
from stackbudget.reading.money import doubt_a_lone_k, doubt_a_lost_start, parse_money

Ids = tuple[str, ...]
"""A set of media in the game's order. It names a medium once for each unit."""
IndependenceTest = Callable[[frozenset[str]], bool]

LEADER, FOLLOWER = 0, 1
"""The players, as positions in a pair of costs."""


class HasIds(Protocol):
    """A game, or a study's graph."""

    @property
    def media(self) -> Sequence[str]: ...

    @property
    def customers(self) -> Sequence[str]: ...


@dataclass(frozen=True, kw_only=True)
class Terms:
    """Both budgets, and all that narrows, prices or judges a plan. The terms agree with each other.

    Every id is one of the game's, and lists of media are in the game's order.
    """

    leader_budget: Decimal
    follower_budget: Decimal
    """With a range, its middle."""
    follower_range: tuple[Decimal, Decimal] | None = None
    groups: Sequence[Group] = ()
    independent: IndependenceTest | None = None
    costs: Mapping[str, tuple[Decimal, Decimal]] | None = None
    """For every medium, her cost and his. Without them, each costs 1."""
    values: Mapping[str, float] | None = None
    """For every customer. Without them, each is worth 1."""
    units: Mapping[str, int] | None = None
    """For every medium, how many times each player may buy it. Without them, once."""
    require: Ids = ()
    exclude: Ids = ()
    current: Ids | None = None
    """The set that she uses today, to be scored beside the plan."""
    tolerance: float | None = None
    """The share of his best that he may miss. None is the default, which gets limited work."""
    follower_current: Ids | None = None
    """The set that he buys today."""
    against: tuple[RivalName, ...] = ()
    """The rivals that the user asked to score the plan against."""
    plan_for: RivalName | None = None
    """The rival to plan for. None is the algorithm's own."""

    def __post_init__(self) -> None:
        his = self.follower_ends
        budgets = [("leader_budget", self.leader_budget), *(("follower_budget", b) for b in his)]
        for term, amount in budgets:
            if self.costs is None and amount != int(amount):
                advice = "For a budget in money, give the media's costs"
                counted = "units" if self.units else "media"
                cause = f"must be a whole number of {counted}, not {amount}"
                raise InputError(f"{cause}. {advice}", term=term)
        for medium in (medium for medium in self.require if medium in self.exclude):
            raise InputError(f"medium {medium!r} is both required and excluded")
        if (spent := self.cost(self.require, LEADER)) > self.leader_budget:
            raise InputError(
                f"the required media {'cost' if self.costs else 'number'} {spent:,f}, "
                f"which is over the leader's budget of {self.leader_budget:,f}",
                part="costs",
            )
        if self.groups and self.independent:
            raise InputError("give groups or an independence test: both together are no matroid")
        if self.units and self.independent:
            raise InputError(
                "give units or an independence test, which sees each medium only once. "
                "To limit the units of some media, give groups"
            )
        self._check_groups()
        for rival in self.rivals:
            if rival.needs_his_set and self.follower_current is None:
                term = "against" if rival in self.against else "plan_for"
                raise InputError(NO_SET_OF_HIS.format(rival.name), term=term)

    @property
    def follower_ends(self) -> tuple[Decimal, Decimal]:
        """The least and the most that he may have. They are the same unless there is a range."""
        return self.follower_range or (self.follower_budget, self.follower_budget)

    @property
    def rivals(self) -> tuple[RivalName, ...]:
        """All that a plan is scored against: those asked for, and those that other terms imply."""
        has_his_set = self.follower_current is not None
        implied = [kind for kind, entry in KINDS.items() if entry.needs_his_set and has_his_set]
        return distinct_rivals([*self.against, *implied, *filter(None, [self.plan_for])])

    def _check_groups(self) -> None:
        group_of: dict[str, Group] = {}
        for group in self.groups:
            for medium in group.media:
                if medium in group_of:
                    names = f"{group_of[medium].name!r} and {group.name!r}"
                    raise InputError(f"medium {medium!r} is in two groups, {names}")
                group_of[medium] = group
            if (count := sum(medium in group.media for medium in self.require)) > group.limit:
                raise InputError(
                    f"the required media number {count} in group {group.name!r}, "
                    f"which is over its limit of {group.limit}",
                    part="groups",
                )

    def cost(self, media: Sequence[str], player: int) -> Decimal:
        """What a set of media costs a player, exactly."""
        if self.costs is None:
            return Decimal(len(media))
        with localcontext(prec=MAX_PREC):
            return sum((self.costs[medium][player] for medium in media), Decimal(0))

    def costs_of(self, player: int) -> dict[str, Decimal] | None:
        """What a player pays for each medium, if there are costs."""
        return _costs_of(self.costs, player)

    @property
    def unit_costs(self) -> dict[str, float] | None:
        """What she pays for a unit of each medium, if there are units and costs."""
        if not (self.units and self.costs):
            return None
        return {medium: plain(pair[LEADER]) for medium, pair in self.costs.items()}

    def for_other_plans(self) -> Self:
        """The terms for a plan that is set beside the user's.

        It is scored against the same rivals, but made for its own. Today's plan is scored only
        once. A range has no worst case, so a tolerance that comes with one is for the user's own
        algorithm alone.
        """
        tolerance = None if self.follower_range else self.tolerance
        return replace(self, current=None, tolerance=tolerance, against=self.rivals, plan_for=None)

    def without_rivals(self) -> Self:
        """The terms for scores at his best reply and at worst alone."""
        return replace(self, against=(), follower_current=None, plan_for=None)

    def to_json(self) -> dict[str, Any]:
        """All but the budgets and the rivals, for a study to hand from one job to the next."""
        record = asdict(self)
        for name in "leader_budget", "follower_budget", "follower_current", "against", "plan_for":
            del record[name]
        if self.costs:
            record["costs"] = {u: list(map(str, pair)) for u, pair in self.costs.items()}
        return record

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> Self:
        """Read `to_json`'s record back, once both budgets have been added to it.

        His may be a range, as a pair. A study also stores the unused columns there, for its page.
        """
        terms: dict[str, Any] = {
            name: tuple(v) if isinstance(v, list) else v for name, v in record.items()
        }
        terms.pop("unused_columns", None)
        in_money = record.get("costs") is not None
        terms["leader_budget"] = parse_budget(record["leader_budget"], in_money)
        terms |= _his_budget(*parse_range(record["follower_budget"], in_money), in_money)
        if costs := record.get("costs"):
            terms["costs"] = {u: tuple(map(Decimal, pair)) for u, pair in costs.items()}
        terms["groups"] = [Group(**group) for group in record.get("groups", ())]
        return cls(**terms)


def build_terms(
    game: HasIds,
    leader_budget: object,
    follower_budget: object,
    *,
    groups: Any = None,
    independent: IndependenceTest | None = None,
    costs: Any = None,
    values: Any = None,
    units: Any = None,
    require: object = None,
    exclude: object = None,
    current: object = None,
    tolerance: object = None,
    follower_current: object = None,
    against: object = None,
    plan_for: object = None,
    encoding: str | None = None,
    quiet: bool = False,
) -> Terms:
    """Read and check what a user gave. `stackbudget.solve` describes each argument.

    `quiet` drops the warning about a table's rows for media or customers that the game lacks.
    """
    with _about("leader_budget"):
        hers = parse_budget(leader_budget, in_money=costs is not None)
    with _about("follower_budget"):
        low, high = parse_range(follower_budget, in_money=costs is not None)
    with _about("tolerance"):
        share = None if tolerance is None else parse_tolerance(tolerance)
    rivals, planned = parse_rivals(against, plan_for)
    has_group_table = isinstance(groups, str | PathLike) or hasattr(groups, "columns")
    has_unit_table = units is not None and not is_a_number(units)
    if is_a_number(units):
        with _about("units"):
            units = dict.fromkeys(game.media, checked_units(units))
    if costs is not None or values is not None or has_group_table or has_unit_table:
        from stackbudget.reading.lookup_tables import (
            read_costs,
            read_groups,
            read_units,
            read_values,
        )

        how: dict[str, Any] = {"encoding": encoding, "quiet": quiet}
        costs = None if costs is None else read_costs(costs, game.media, **how)
        values = None if values is None else read_values(values, game.customers, game.media, **how)
        groups = read_groups(groups, game.media, **how) if has_group_table else groups
        units = read_units(units, game.media, **how) if has_unit_table else units
    find = MediaFinder(game.media, units)

    def today(given: object, term: str, player: int) -> Ids | None:
        if given is None:
            return None
        return find.purchase(given, term, _costs_of(costs, player), encoding)

    return Terms(
        leader_budget=hers,
        **_his_budget(low, high, in_money=costs is not None),
        groups=[_group(find, group) for group in groups or ()],
        independent=independent,
        costs=costs,
        values=values,
        units=units,
        require=find.bought(require, "require"),
        exclude=find.whole(exclude, "exclude"),
        current=today(current, "current", LEADER),
        tolerance=share,
        follower_current=today(follower_current, "follower_current", FOLLOWER),
        against=rivals,
        plan_for=planned,
    )


def parse_rivals(
    against: object, plan_for: object
) -> tuple[tuple[RivalName, ...], RivalName | None]:
    """The rivals to score against, which may be given as one alone, and the one to plan for."""
    is_several = isinstance(against, Iterable) and not isinstance(against, str)
    with _about("against"):
        several = cast(Iterable[object], against) if is_several else [against]
        rivals = () if against is None else distinct_rivals(several)
    with _about("plan_for"):
        return rivals, None if plan_for is None else rival_name(plan_for)


def parse_budget(given: object, in_money: bool) -> Decimal:
    """From a number, or from text such as "$1,200.50". A float counts as it prints."""
    amount = Decimal("NaN")
    if isinstance(given, str):
        with suppress(ValueError, ArithmeticError):
            # As money, 2.000 may be two thousand. As a count of media it is in no doubt.
            amount = Decimal(int(given) if in_money else given)
        if not amount.is_finite() or amount < 0 or abs(amount.adjusted()) > 300:
            amount = parse_money(given)
    elif _is_number(given):
        with suppress(ArithmeticError):
            amount = Decimal(str(given))
    if not amount.is_finite() or amount < 0:
        kind = "an amount" if in_money else "a whole number"
        raise InputError(f"must be {kind} from 0, not {given!r}")
    if isinstance(given, str):
        doubt_a_lost_start(given, amount, in_money)
    return Decimal(int(amount)) if amount == int(amount) else amount


def is_range(given: object) -> bool:
    """Whether a budget is written as a range: LOW..HIGH, or a pair."""
    return ".." in given if isinstance(given, str) else isinstance(given, Collection)


def parse_range(given: Any, in_money: bool) -> tuple[Decimal, Decimal]:
    """Both ends. Those of a plain budget are equal."""
    if not is_range(given):
        if isinstance(given, str) and re.search(r"(?i)\d ?(k|m[mn]?)? *(-|–|to) *\W?\d", given):
            raise InputError(f"{given!r} is not one budget. Write a range as LOW..HIGH")
        return (parse_budget(given, in_money),) * 2
    ends = given.split("..") if isinstance(given, str) else list(given)
    if len(ends) != 2 or "..." in str(given) or any(e is None or not str(e).strip() for e in ends):
        raise InputError(f"a range needs two ends, as in LOW..HIGH, which {given!r} does not have")
    low, high = (parse_budget(end, in_money) for end in ends)
    if low > high:
        raise InputError(f"the ends of the range are reversed: {low:,f} is above {high:,f}")
    doubt_a_lone_k(ends, low, high)
    return low, high


def _his_budget(low: Decimal, high: Decimal, in_money: bool) -> dict[str, Any]:
    """The two fields of `Terms` that hold the follower's budget, from both its ends."""
    if low == high:
        return {"follower_budget": low, "follower_range": None}
    with localcontext(prec=MAX_PREC):
        middle = (low + high) * Decimal("0.5") if in_money else (low + high) // 2
    return {"follower_budget": middle, "follower_range": (low, high)}


def plain(amount: Decimal | float) -> int | float:
    """An amount as JSON holds it. A whole one is an int, so 2.0 gives the seeds and names of 2."""
    return int(amount) if amount == int(amount) else float(amount)


def _costs_of(
    costs: Mapping[str, tuple[Decimal, Decimal]] | None, player: int
) -> dict[str, Decimal] | None:
    return None if costs is None else {medium: pair[player] for medium, pair in costs.items()}


def _is_number(given: object) -> TypeGuard[Real | Decimal]:
    return isinstance(given, Real | Decimal) and not isinstance(given, bool)


def _group(find: MediaFinder, given: Group | Mapping[str, Any]) -> Group:
    group = Group(**given) if isinstance(given, Mapping) else given
    if isinstance(group.media, str):
        raise InputError(f"the media of group {group.name!r} must be a list of ids")
    if not (isinstance(group.limit, Real) and group.limit >= 0 and group.limit % 1 == 0):
        raise InputError(f"the limit of group {group.name!r} must be a whole number from 0")
    try:
        return Group(group.name, find.whole(group.media), int(group.limit))
    except InputError as error:
        raise InputError(f"group {group.name!r}: {error}", part=error.part) from None


@contextmanager
def _about(term: str) -> Iterator[None]:
    """Name the term in a refusal that has the cause alone."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error), term=term) from None
