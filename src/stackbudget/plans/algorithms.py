"""Which algorithm runs, and with which options."""

import importlib
import inspect
from collections.abc import Callable, Mapping
from typing import Any

from stackbudget.errors import InputError
from stackbudget.game.model import Strategy
from stackbudget.plans.terms import Terms
from stackbudget.solvers import registry
from stackbudget.solvers.problem import Bounded

Solver = Callable[..., Strategy | Bounded]


def chosen(algorithm: str | Solver | None, terms: Terms) -> str | Solver:
    """The algorithm that the user gave, or else the default. It can plan for the user's rival."""
    if algorithm is None:
        algorithm = registry.default(bool(terms.follower_range), terms.plan_for)
    if terms.plan_for:
        registry.check_plan_for(algorithm, terms.plan_for)
    return algorithm


def named(algorithm: str | Solver) -> tuple[str, Solver]:
    """An algorithm's name and its function, from either."""
    if callable(algorithm):
        return getattr(algorithm, "__name__", "custom"), algorithm
    return algorithm, importlib.import_module(registry.lookup(algorithm).module).solve


def default_options(algorithm: str | Solver) -> dict[str, Any]:
    """The options of an algorithm that have a default, with those defaults."""
    parameters = list(inspect.signature(named(algorithm)[1]).parameters.values())[1:]
    return {p.name: p.default for p in parameters if p.default is not p.empty}


def all_options(algorithm: str | Solver, given: Mapping[str, Any]) -> dict[str, Any]:
    """The given options and the defaults of the rest. One that it does not take is refused."""
    name, solver = named(algorithm)
    try:
        inspect.signature(solver).bind(None, **given)
    except TypeError as error:
        cause = f"{name} {error}".replace("keyword argument", "option")
        known = ", ".join(list(inspect.signature(solver).parameters)[1:])
        raise InputError(f"{cause}; it takes {known or 'none'}") from None
    return default_options(solver) | dict(given)
