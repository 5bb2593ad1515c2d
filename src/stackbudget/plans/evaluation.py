"""Score a plan that the user already has."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from stackbudget.errors import InputError
from stackbudget.follower.rivals.names import rival_name
from stackbudget.game.model import Game, Strategy
from stackbudget.game.strategies import mixture
from stackbudget.plans import doubts, scoring
from stackbudget.plans.media_ids import MediaFinder
from stackbudget.plans.posing import pose
from stackbudget.plans.result import Evaluation
from stackbudget.plans.scoring import FLOOR_WORK, Scorer, check_tolerance
from stackbudget.plans.terms import Ids, Terms
from stackbudget.solvers.problem import Problem


def score(
    game: Game, terms: Terms, strategy: Mapping[Ids, float], floor_work: float = FLOOR_WORK
) -> Evaluation:
    """Score a strategy by ids, whatever the terms say that the leader may buy."""
    check_tolerance(terms)
    problem, positions = posed_with(game, terms, strategy)
    scorer = Scorer(problem, terms, floor_work)
    doubts.warn_of_budgets(problem, terms, is_planning=False)
    plan = scorer.plan(positions)
    doubts.warn_of_precision(problem, terms, plan, proof_margin=0)
    values = vars(plan) | scorer.conditions()
    return Evaluation(**{field.name: values[field.name] for field in fields(Evaluation)})


def scores_against(
    game: Game, terms: Terms, strategy: Mapping[Ids, float], rival: object
) -> dict[str, Any]:
    """One entry of `against`, with none of the other scores."""
    return scoring.scores_against(*posed_with(game, terms, strategy), rival_name(rival))


def posed_with(game: Game, terms: Terms, strategy: Mapping[Ids, float]) -> tuple[Problem, Strategy]:
    """The problem, and a user's strategy in it: checked, and with positions in place of ids."""
    for media in strategy:
        if isinstance(media, str):
            raise InputError(f"a strategy's keys are tuples of ids: write ({media!r},)")
    find = MediaFinder(game.media, terms.units)
    sets = [find.bought(media, "strategy") for media in strategy]
    problem = pose(game, terms, scored=sets)
    entries = zip(map(problem.game.positions, sets), strategy.values(), strict=True)
    return problem, mixture("the strategy", entries)
