"""The public functions. Each builds the user's `Terms`, and hands them to `plans`."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

from stackbudget.errors import warn
from stackbudget.game.groups import Group
from stackbudget.game.model import Game
from stackbudget.plans.algorithms import Solver
from stackbudget.plans.evaluation import score
from stackbudget.plans.payoffs import Payoffs, tabulate
from stackbudget.plans.points import WhatIf
from stackbudget.plans.result import Evaluation, Result
from stackbudget.plans.solve import run
from stackbudget.plans.terms import IndependenceTest, build_terms
from stackbudget.plans.what_if import TIME_LIMIT, explore

if TYPE_CHECKING:
    import pandas as pd

Amount = int | float | Decimal | str
Table: TypeAlias = "str | PathLike[str] | pd.DataFrame | pd.Series | Mapping[Any, Any]"
Groups: TypeAlias = "Iterable[Group | Mapping[str, Any]] | str | PathLike[str] | pd.DataFrame"
Purchase: TypeAlias = "Iterable[str] | PathLike[str] | pd.DataFrame"
RivalGiven = str | Callable[..., Mapping[tuple[int, ...], float]]
Rivals = Iterable[RivalGiven]


class _NotGiven:
    """The default of a term. It is not None, since a user's algorithm may be handed a None."""

    def __repr__(self) -> str:
        return "<not given>"


_NOT_GIVEN: Any = _NotGiven()


def solve(
    game: Game,
    leader_budget: Amount,
    follower_budget: Amount | tuple[Amount, Amount],
    algorithm: str | Solver | None = None,
    *,
    groups: Groups = (),
    independent: IndependenceTest | None = None,
    costs: "Table | None" = _NOT_GIVEN,
    values: "Table | None" = _NOT_GIVEN,
    units: "int | Table | None" = _NOT_GIVEN,
    require: Iterable[str] | None = _NOT_GIVEN,
    exclude: Iterable[str] | None = _NOT_GIVEN,
    current: "Purchase | None" = _NOT_GIVEN,
    tolerance: Amount | None = _NOT_GIVEN,
    against: Rivals | None = _NOT_GIVEN,
    follower_current: "Purchase | None" = _NOT_GIVEN,
    plan_for: RivalGiven | None = _NOT_GIVEN,
    encoding: str | None = _NOT_GIVEN,
    **options: Any,
) -> Result:
    """Find a plan for the leader.

    Args:
        game: The media, the customers and their probabilities.
        leader_budget: The most media that she may take, or with `costs` her money.
        follower_budget: The same for him, or the pair (low, high) if it may be anywhere in that
            range. Utilities are then means over the range.
        algorithm: A name such as "robust", or your own function of a `Problem`. The default is
            "exact", and with a range "pure". With `plan_for`, it is the one for that rival.
        groups: Limits on how many media of each group she takes: a list of `Group`, or a table.
        independent: In place of `groups`, a matroid's test on a frozenset of ids.
        costs: Each medium's cost, or the pair of hers and his: a file, a DataFrame or a mapping.
        values: Each customer's value, likewise.
        units: How many times each player may buy a medium, from 1 to 20: one number for all, or a
            table as for `costs`. A set then names a medium once for each unit, and without `costs`
            a budget counts units.
        require: The ids of media that are in every set of hers. "TV=2" is short for "TV" twice.
        exclude: The ids of media that are in none.
        current: The ids of the media that she uses today, or a spend table. They are scored beside
            the plan.
        tolerance: The share of his best that he may miss in the worst case. The default is 1%.
        against: Rivals to score the plan against: names such as "errs:5%" or "spiteful", or your
            own functions `reply(problem, strategy)`.
        follower_current: What he buys today, given as `current` is. It adds the rival "fixed".
        plan_for: The rival to make the plan for. He is added to `against`.
        encoding: That of files which are not Unicode, such as "cp1251".
        **options: Passed to the algorithm, such as `time_limit` in seconds for "exact".

    A function of your own that takes one of the keywords from `costs` to `encoding` gets that
    argument itself, and the term is then not applied.

    Returns:
        The plan, with its scores and what is proven of it.

    Raises:
        InputError: If the input is bad, or his best reply is too hard to prove.
        KeyboardInterrupt: After Ctrl-C. If there was a plan by then, it is the error's `result`.
    """
    given, own = _split(algorithm, locals())
    terms = build_terms(
        game, leader_budget, follower_budget, groups=groups, independent=independent, **given
    )
    return run(game, terms, algorithm, options | own)


def what_if(
    game: Game,
    leader_budget: Amount,
    follower_budget: Amount | tuple[Amount, Amount],
    algorithm: str | Solver | None = None,
    *,
    groups: Groups = (),
    independent: IndependenceTest | None = None,
    costs: "Table | None" = _NOT_GIVEN,
    values: "Table | None" = _NOT_GIVEN,
    units: "int | Table | None" = _NOT_GIVEN,
    require: Iterable[str] | None = _NOT_GIVEN,
    exclude: Iterable[str] | None = _NOT_GIVEN,
    current: "Purchase | None" = _NOT_GIVEN,
    tolerance: Amount | None = _NOT_GIVEN,
    against: Rivals | None = _NOT_GIVEN,
    follower_current: "Purchase | None" = _NOT_GIVEN,
    plan_for: RivalGiven | None = _NOT_GIVEN,
    encoding: str | None = _NOT_GIVEN,
    time_limit: float = TIME_LIMIT,
    **options: Any,
) -> WhatIf:
    """Find a plan, and then all the numbers that the page of `--report` shows.

    Args:
        game, leader_budget, follower_budget, algorithm, groups, independent, costs, values, units,
            require, exclude, current, tolerance, against, follower_current, plan_for, encoding,
            **options: As for `solve`.
        time_limit: Seconds for the whole call. The plan gets up to half of them.

    Returns:
        The plan as `result`, and a list of points for each thing that was changed.

    Raises:
        InputError: As `solve` does.
        KeyboardInterrupt: After Ctrl-C. What was found by then is the error's `what_if`.
    """
    given, own = _split(algorithm, locals())
    terms = build_terms(
        game, leader_budget, follower_budget, groups=groups, independent=independent, **given
    )
    return explore(game, terms, algorithm, options | own, time_limit)


def evaluate(
    game: Game,
    strategy: Mapping[tuple[str, ...], float],
    follower_budget: Amount | tuple[Amount, Amount],
    *,
    tolerance: Amount | None = None,
    costs: "Table | None" = None,
    values: "Table | None" = None,
    units: "int | Table | None" = None,
    against: Rivals | None = None,
    follower_current: "Purchase | None" = None,
    encoding: str | None = None,
) -> Evaluation:
    """Score a plan that you already have.

    Args:
        game: The media, the customers and their probabilities.
        strategy: Each of her sets, as a tuple of ids, with its probability.
        follower_budget, tolerance, costs, values, units, against, follower_current, encoding: As
            for `solve`.

    Returns:
        Both utilities at his best reply, that reply, her worst case, her floor, and the scores
        against the rivals.

    Raises:
        InputError: If the input is bad, or his best reply is too hard to prove.
    """
    tables: dict[str, Any] = {"costs": costs, "values": values, "units": units}
    his: dict[str, Any] = {"against": against, "follower_current": follower_current}
    terms = build_terms(
        game, 0, follower_budget, tolerance=tolerance, **his, **tables, encoding=encoding
    )
    return score(game, terms, strategy)


def payoffs(
    game: Game,
    leader_budget: Amount,
    follower_budget: Amount,
    *,
    costs: "Table | None" = None,
    values: "Table | None" = None,
    units: "int | Table | None" = None,
    encoding: str | None = None,
) -> Payoffs:
    """The game as two matrices, for a library such as Nashpy or OpenSpiel.

    Args:
        game, leader_budget, follower_budget, costs, values, units, encoding: As for `solve`.

    Returns:
        A named tuple. The arrays `leader` and `follower` have a row for each of `leader_sets` and
        a column for each of `follower_sets`. Those are all the sets within the budgets.

    Raises:
        InputError: If the input is bad, or an array would have over 50 million entries.
    """
    tables: dict[str, Any] = {"costs": costs, "values": values, "units": units}
    terms = build_terms(game, leader_budget, follower_budget, **tables, encoding=encoding)
    return tabulate(game, terms)


def _split(
    algorithm: str | Solver | None, arguments: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The terms that were given: those to apply, and those that a user's algorithm takes itself."""
    keywords = inspect.signature(solve).parameters.values()
    terms = [keyword.name for keyword in keywords if keyword.default is _NOT_GIVEN]
    given = {name: arguments[name] for name in terms if arguments[name] is not _NOT_GIVEN}
    own = {}
    for name in list(given) if callable(algorithm) else ():
        try:
            bound = inspect.signature(algorithm).bind_partial(None, **{name: None})  # type: ignore[arg-type]
        except TypeError:
            continue
        own[name] = given.pop(name)
        if name not in bound.arguments and own[name] is not None:
            warn(
                f"{name} is not applied, because your algorithm takes it through **options. "
                "To have it applied, list your algorithm's own options by name, without **options"
            )
    return given, own
