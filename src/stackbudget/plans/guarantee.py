"""Approx's guarantee (Theorem 5.2), worked out for one game."""

import math
from dataclasses import dataclass

import numpy as np

from stackbudget.errors import InputError
from stackbudget.game.coverage import activation, reach
from stackbudget.game.model import Game
from stackbudget.plans.posing import pose
from stackbudget.plans.result import Result
from stackbudget.plans.terms import build_terms
from stackbudget.solvers.approx import largest_payoff
from stackbudget.solvers.registry import GUARANTEED


@dataclass(frozen=True)
class Guarantee:
    """The terms of Theorem 5.2, as `guarantee` returns them.

    Attributes:
        C: The most that the follower can win with no leader.
        epsilon_1: What he wins of customers whom she never had, at Approx's plan.
        epsilon_2: The same at the optimum.
        alpha: The theorem's factor.
        beta: The theorem's additive loss.
        bound: α × optimum − β. Approx's utility is at least this.
        applies: Whether the proof covers this run: a plain budget, and enough iterations.
    """

    C: float
    epsilon_1: float
    epsilon_2: float
    alpha: float
    beta: float
    bound: float
    applies: bool


def guarantee(game: Game, approx: Result, optimum: Result) -> Guarantee:
    """Work out what Theorem 5.2 promises for one run of Approx.

    Args:
        game: The game that both results are for.
        approx: A result of "approx".
        optimum: A proven optimum at the same budgets, such as a result of "exact".

    Returns:
        The theorem's terms and its bound.
    """
    if approx.algorithm != GUARANTEED:
        raise InputError(f"the guarantee is for a result of approx, not of {approx.algorithm}")
    if optimum.status != "optimal":
        raise InputError(f"the guarantee needs a proven optimum, not a {optimum.status} result")
    if optimum.upper_bound is None:
        raise InputError(f"the guarantee needs the optimum, not a result of {optimum.algorithm}")
    if any(r.set_costs or r.has_values or r.require or r.exclude for r in (approx, optimum)):
        raise InputError(
            "the guarantee does not carry over to costs, values, or required or excluded media"
        )
    if any(r.units and max(r.units.values()) > 1 for r in (approx, optimum)):
        raise InputError("the guarantee is for media that are bought once, and not for units")
    if len({(r.leader_budget, r.follower_budget, r.matroid) for r in (approx, optimum)}) > 1:
        raise InputError("the guarantee needs two results with the same budgets")
    terms = build_terms(game, approx.leader_budget, approx.follower_budget)
    problem = pose(game, terms, merge=False)
    most = problem.follower.reply(np.zeros(len(game.customers))).follower_utility
    epsilon_1, epsilon_2 = _uncontested(game, approx), _uncontested(game, optimum)
    epsilon = approx.options["epsilon"]
    alpha = 1 - 1 / math.e - epsilon
    beta = (1 - 1 / math.e) * epsilon_2 - epsilon_1 + (1 / math.e + epsilon) * most

    # The regret of multiplicative weights must fit into ε of the zero-sum game's value, and
    # either strategy's Φ + C is at most that value. docs/bounds.md has the steps.
    value = most + max(approx.leader_utility - epsilon_1, optimum.leader_utility - epsilon_2)
    regret = largest_payoff(problem) * math.log(problem.follower_choices.count())
    enough = regret <= approx.options["iterations"] * epsilon**2 * (1 / math.e + epsilon) * value
    bound = alpha * optimum.leader_utility - beta
    applies = enough and approx.matroid == "uniform"
    return Guarantee(most, epsilon_1, epsilon_2, alpha, beta, bound, applies)


def _uncontested(game: Game, result: Result) -> float:
    """Σ_v (1 − P_v(x)) P_v(y): the follower's customers whom the leader never had."""
    strategy = {game.positions(media): x for media, x in result.strategy.items()}
    active = activation(game.activation, strategy)
    return float((1 - active) @ reach(game.activation, game.positions(result.follower_response)))
