"""Approx's guarantee (Theorem 5.2), worked out for one game."""

import math
from dataclasses import dataclass

import numpy as np

from stackbudget.errors import InputError
from stackbudget.game.coverage import activation, reach
from stackbudget.game.model import Game
from stackbudget.game.terms import Terms
from stackbudget.plans.posing import pose
from stackbudget.plans.result import Result
from stackbudget.plans.solve import by_position
from stackbudget.solvers.approx import largest_payoff


@dataclass(frozen=True)
class Guarantee:
    """The theorem's terms. Approx's utility is at least `bound` = α × optimum − β."""

    C: float
    epsilon_1: float
    epsilon_2: float
    alpha: float
    beta: float
    bound: float
    applies: bool
    """Whether the proof covers this run: a plain budget, and enough iterations for its ε."""


def guarantee(game: Game, approx: Result, optimum: Result) -> Guarantee:
    """The guarantee for a result of Approx, given a proven optimum of the same game and budgets."""
    if approx.algorithm != "approx":
        raise InputError(f"the guarantee is for a result of approx, not of {approx.algorithm}")
    if optimum.status != "optimal":
        raise InputError(f"the guarantee needs a proven optimum, not a {optimum.status} result")
    if optimum.upper_bound is None:
        raise InputError(f"the guarantee needs the optimum, not a result of {optimum.algorithm}")
    if any(r.set_costs or r.has_values or r.require or r.exclude for r in (approx, optimum)):
        raise InputError(
            "the guarantee does not carry over to costs, values, or required or excluded media"
        )
    if len({(r.leader_budget, r.follower_budget, r.matroid) for r in (approx, optimum)}) > 1:
        raise InputError("the guarantee needs two results with the same budgets")
    terms = Terms(leader_budget=approx.leader_budget, follower_budget=approx.follower_budget)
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
    active = activation(game.activation, by_position(game, result.strategy))
    return float((1 - active) @ reach(game.activation, game.positions(result.follower_response)))
