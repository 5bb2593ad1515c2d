"""Run an algorithm, and make a `Result` of its strategy."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from numpy.random import Generator

from stackbudget.follower.evaluator import Answers
from stackbudget.follower.reply import UnprovenError, tie_window
from stackbudget.game.model import Game, Strategy
from stackbudget.game.strategies import checked
from stackbudget.plans import doubts
from stackbudget.plans.algorithms import Solver, all_options, chosen, named
from stackbudget.plans.claims import judged, proof_margin
from stackbudget.plans.posing import pose
from stackbudget.plans.result import Interrupted, Result
from stackbudget.plans.scoring import Scorer, check_tolerance
from stackbudget.plans.terms import LEADER, Ids, Terms, plain
from stackbudget.search import clock
from stackbudget.solvers import registry
from stackbudget.solvers.problem import Bounded, Problem

_HER_RULE = (
    "the leader may not take: it must fit her budget and her limits, as problem.allows tells"
)


def run(
    game: Game,
    terms: Terms,
    algorithm: str | Solver | None = None,
    options: Mapping[str, Any] = {},
    hints: Sequence[Ids] = (),
    rng: Generator | None = None,
    answers: Answers | None = None,
) -> Result:
    """Run a registered algorithm, or a user's function, with its `options`.

    `hints` are sets that did well under similar terms. A search for good plans starts from them.
    `rng` takes the place of the problem's own generator. Runs against the very same follower may
    share their `answers`, so that Greedy's plan, with which each search starts, is scored once.
    """
    algorithm = chosen(algorithm, terms)
    (name, solver), options = named(algorithm), all_options(algorithm, options)
    entry = registry.lookup(name) if isinstance(algorithm, str) else None
    goal = (entry and entry.goal) or registry.OPTIMUM
    if entry:
        registry.check_tolerance(name, terms.tolerance)
    check_tolerance(terms, goal.takes_tolerance)

    start = clock.now()
    problem = pose(game, terms, merge=bool(entry))
    problem.hints = list(map(problem.game.positions, hints))
    problem.rng = rng or problem.rng
    problem.kept = {} if answers is None else answers
    doubts.warn_of_budgets(problem, terms, is_planning=True)
    _check_current(problem, terms)
    outcome = solver(problem, **options)
    asked = {"algorithm": name, "options": options, "seconds": clock.now() - start}

    bounded = outcome if isinstance(outcome, Bounded) else None
    strategy = checked(name, bounded.strategy if bounded else outcome, problem.choices, _HER_RULE)
    # What is proven for the middle of a range says nothing of the whole.
    claim = bounded if not terms.follower_range or (entry and entry.takes_range) else None
    result = None
    try:
        with clock.ctrl_c_deferred() if bounded else nullcontext():  # do not lose a long search
            result = _result(problem, terms, strategy, claim, goal, asked)
    except KeyboardInterrupt:
        if result is None:
            raise
    else:
        if not (bounded and bounded.stop == "interrupted"):
            return result
    raise Interrupted(replace(result, status="interrupted"))


def _check_current(problem: Problem, terms: Terms) -> None:
    """Refuse now, and not after the search, if his reply to today's plan cannot be proven."""
    if terms.current is not None:
        try:
            with clock.uncounted():
                replies = problem.parts if problem.budget_range else problem.reply
                replies({problem.game.positions(terms.current): 1.0})
        except UnprovenError as error:
            raise UnprovenError(str(error), term="current", part="game") from None
        problem.keep_answers()


def _result(
    problem: Problem,
    terms: Terms,
    strategy: Strategy,
    claim: Bounded | None,
    goal: registry.Goal,
    asked: Mapping[str, Any],
) -> Result:
    """Score an algorithm's strategy, and judge its claim."""
    # The rival who was planned for gets all the work that he needs, so he is asked first.
    rival = problem.planned_rival(goal.rival)
    value = rival.score(strategy)
    scorer, current = Scorer(problem, terms), None
    plan, rounded = scorer.plan(strategy), scorer.rounded(strategy, rival)
    if terms.current is not None:
        current = scorer.plan({problem.game.positions(terms.current): 1.0})
    sets = [media for each in (plan, rounded, current) if each for media in each.strategy]
    margin, window = proof_margin(problem, plan.follower_utility), tie_window(plan.follower_utility)
    status, bound = judged(asked["algorithm"], claim, value, margin, window)
    doubts.warn_of_precision(problem, terms, plan, 0 if bound is None else margin)
    return Result(
        **vars(plan),
        **asked,
        **scorer.conditions(goal.takes_tolerance),
        status=status,
        upper_bound=bound if goal == registry.OPTIMUM else None,
        objective_bound=bound,
        leader_budget=plain(terms.leader_budget),
        matroid="custom" if terms.independent else "groups" if terms.groups else "uniform",
        require=terms.require,
        exclude=terms.exclude,
        set_costs={s: plain(terms.cost(s, LEADER)) for s in sets} if terms.costs else None,
        unit_costs=terms.unit_costs,
        rounded=rounded,
        current=current,
    )
