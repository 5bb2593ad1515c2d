"""The public functions: they read what the user gives, and `plans` does the rest."""

import inspect
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from stackbudget.game.groups import Group
from stackbudget.game.model import Game
from stackbudget.game.terms import IndependenceTest, Terms
from stackbudget.plans.points import WhatIf
from stackbudget.plans.result import Evaluation, Result
from stackbudget.plans.solve import Solver, run, score
from stackbudget.plans.what_if import TIME_LIMIT, explore

Budget = int | float | Decimal

_TERMS = "tolerance", "costs", "values", "require", "exclude", "encoding"


def solve(
    game: Game,
    leader_budget: Budget,
    follower_budget: Budget,
    algorithm: str | Solver = "exact",
    *,
    groups: Sequence[Group] = (),
    independent: IndependenceTest | None = None,
    **options: Any,
) -> Result:
    """Find a strategy for the leader with an algorithm's name or your own function.

    `groups`, or a matroid's test `independent` on a frozenset of ids, narrows the leader's sets.
    These keywords are understood too, unless your own function takes them itself:

    tolerance: the share of his best that the follower may miss in the worst case; 0.01 by default.
    costs, values: of media and of customers, each a file, a DataFrame or a mapping by id.
    require, exclude: the ids that are in every set of hers, and in none.
    current: the ids that she uses today, to be scored beside the plan.
    encoding: of files that are not Unicode.

    All other `options` go to the algorithm, such as `time_limit` for "exact".
    """
    terms, current = _asked(
        algorithm, options, game, leader_budget, follower_budget, groups, independent
    )
    return run(game, terms, algorithm, options, current)


def what_if(
    game: Game,
    leader_budget: Budget,
    follower_budget: Budget,
    algorithm: str | Solver = "exact",
    *,
    groups: Sequence[Group] = (),
    independent: IndependenceTest | None = None,
    time_limit: float = TIME_LIMIT,
    **options: Any,
) -> WhatIf:
    """`solve`, with all that the page of `--report` shows. `time_limit` is for the whole."""
    terms, current = _asked(
        algorithm, options, game, leader_budget, follower_budget, groups, independent
    )
    return explore(game, terms, algorithm, options, current, time_limit)


def evaluate(
    game: Game,
    strategy: Mapping[tuple[str, ...], float],
    follower_budget: Budget,
    *,
    tolerance: float | None = None,
    costs: Any = None,
    values: Any = None,
    encoding: str | None = None,
) -> Evaluation:
    """Score a mixed strategy: each set of media ids with its probability."""
    terms = read_terms(
        game, 0, follower_budget, tolerance=tolerance, costs=costs, values=values, encoding=encoding
    )
    return score(game, terms, strategy)


def read_terms(
    game: Game,
    leader_budget: Budget,
    follower_budget: Budget,
    groups: Sequence[Group] = (),
    independent: IndependenceTest | None = None,
    *,
    costs: Any = None,
    values: Any = None,
    encoding: str | None = None,
    **others: Any,
) -> Terms:
    if costs is not None or values is not None:  # the readers bring pandas
        from stackbudget.reading.terms import read_costs, read_values

        costs = None if costs is None else read_costs(costs, game.media, encoding=encoding)
        values = None if values is None else read_values(values, game.customers, encoding=encoding)
    for name in "require", "exclude":  # they are read more than once, and compared
        if isinstance(ids := others.get(name), Iterable) and not isinstance(ids, str):
            others[name] = tuple(ids)
    return Terms(
        leader_budget=leader_budget,
        follower_budget=follower_budget,
        groups=groups,
        independent=independent,
        costs=costs,
        values=values,
        **{name: value for name, value in others.items() if value is not None},
    )


def _asked(algorithm: str | Solver, options: dict[str, Any], *given: Any) -> tuple[Terms, Any]:
    """The terms and `current`, taken out of `options`. `given` goes to `read_terms` first."""
    names = [name for name in (*_TERMS, "current") if name in options]
    ours = {name: options.pop(name) for name in names if not _takes(algorithm, name)}
    current = ours.pop("current", None)
    return read_terms(*given, **ours), current


def _takes(algorithm: str | Solver, option: str) -> bool:
    if not callable(algorithm):
        return False
    try:
        inspect.signature(algorithm).bind_partial(None, **{option: None})
    except TypeError:
        return False
    return True
