"""The Stackelberg budget allocation game of Hatano et al. (2019).

The names here are the whole public API; docs/python.md describes them. Each is imported on first
use, so that a workflow job loads only the libraries that it needs.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stackbudget.api import evaluate, payoffs, solve, what_if
    from stackbudget.errors import InputError, InputWarning
    from stackbudget.game.groups import Group
    from stackbudget.game.model import Game
    from stackbudget.plans.guarantee import Guarantee, guarantee
    from stackbudget.plans.result import Evaluation, Result
    from stackbudget.reading.games import read_game, write_game
    from stackbudget.reading.lookup_tables import read_groups
    from stackbudget.solvers.problem import Problem

__all__ = [
    "Evaluation",
    "Game",
    "Group",
    "Guarantee",
    "InputError",
    "InputWarning",
    "Problem",
    "Result",
    "evaluate",
    "guarantee",
    "payoffs",
    "read_game",
    "read_groups",
    "solve",
    "what_if",
    "write_game",
]

_MODULES = {
    "reading.games": ("read_game", "write_game"),
    "reading.lookup_tables": ("read_groups",),
    "errors": ("InputError", "InputWarning"),
    "game.groups": ("Group",),
    "game.model": ("Game",),
    "plans.guarantee": ("Guarantee", "guarantee"),
    "solvers.problem": ("Problem",),
    "plans.result": ("Evaluation", "Result"),
    "api": ("evaluate", "payoffs", "solve", "what_if"),
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name):
        for module, names in _MODULES.items():
            if name in names:
                from stackbudget.search.clock import ctrl_c_deferred

                with ctrl_c_deferred():  # A library that is half loaded stays broken.
                    return getattr(importlib.import_module(f"stackbudget.{module}"), name)
        raise AttributeError(f"module 'stackbudget' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
