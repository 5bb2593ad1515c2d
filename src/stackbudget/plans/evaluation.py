"""Score a plan that the user already has."""

from collections.abc import Mapping
from dataclasses import fields

from stackbudget.errors import InputError
from stackbudget.game.model import Game, Strategy
from stackbudget.game.strategies import mixture
from stackbudget.plans import doubts
from stackbudget.plans.media_ids import MediaFinder
from stackbudget.plans.posing import pose
from stackbudget.plans.result import Evaluation
from stackbudget.plans.scoring import Scorer, check_tolerance
from stackbudget.plans.terms import Ids, Terms


def score(game: Game, terms: Terms, strategy: Mapping[Ids, float]) -> Evaluation:
    """Score a strategy by ids, whatever the terms say that the leader may buy."""
    check_tolerance(terms)
    scorer = Scorer(problem := pose(game, terms), terms)
    doubts.warn_of_budgets(problem, terms, is_planning=False)
    plan = scorer.plan(by_position(problem.game, strategy, MediaFinder(game.media, terms.units)))
    doubts.warn_of_precision(problem, terms, plan, proof_margin=0)
    values = vars(plan) | scorer.conditions()
    return Evaluation(**{field.name: values[field.name] for field in fields(Evaluation)})


def by_position(game: Game, strategy: Mapping[Ids, float], find: MediaFinder) -> Strategy:
    """A user's strategy, checked, with positions in place of ids."""
    for media in strategy:
        if isinstance(media, str):
            raise InputError(f"a strategy's keys are tuples of ids: write ({media!r},)")
    sets = (game.positions(find.bought(media, "strategy")) for media in strategy)
    return mixture("the strategy", zip(sets, strategy.values(), strict=True))
