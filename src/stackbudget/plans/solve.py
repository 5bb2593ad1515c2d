"""Run an algorithm, and make a `Result` of its strategy."""

import math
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
from stackbudget.plans.scoring import FLOOR_WORK, Scorer, check_tolerance, scores_against
from stackbudget.plans.terms import LEADER, Ids, Terms, plain
from stackbudget.search import clock
from stackbudget.solvers import greedy, registry
from stackbudget.solvers.problem import Bounded, Problem
from stackbudget.solvers.users_code import UsersProblem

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
    unasked_floor: bool = True,
) -> Result:
    """Run a registered algorithm, or a user's function, with its `options`.

    `hints` are sets that did well under similar terms. A search for good plans starts from them.
    `rng` takes the place of the problem's own generator. Runs against the very same follower may
    share their `answers`, so that Greedy's plan, with which each search starts, is scored once.
    Without `unasked_floor`, a plan gets its floor only if that was asked for or planned for.
    """
    algorithm = chosen(algorithm, terms)
    (name, solver), options = named(algorithm), all_options(algorithm, options)
    entry = registry.lookup(name) if isinstance(algorithm, str) else None
    goal = _goal(name, entry, terms)

    start = clock.now()
    merge = bool(entry and not entry.counts_customers)
    problem = pose(game, terms, merge, trim=bool(entry))
    problem.hints = list(map(problem.game.positions, hints))
    problem.rng = rng or problem.rng
    if answers is not None:  # they are by positions, so only problems with the same rows share them
        problem.kept = answers.setdefault(problem.game.media, {})
    doubts.warn_of_budgets(problem, terms, is_planning=True)
    _check_before_the_search(problem, terms)
    outcome = solver(problem if entry else UsersProblem(problem, problem.rng), **options)
    options |= {"plan_for": terms.plan_for.name} if terms.plan_for else {}
    asked = {"algorithm": name, "options": options, "seconds": clock.now() - start}

    bounded = outcome if isinstance(outcome, Bounded) else None
    strategy = checked(name, bounded.strategy if bounded else outcome, problem.choices, _HER_RULE)
    # Only our own proofs are proofs. And one for the middle of a range says nothing of the whole.
    rival = problem.planned_rival(goal.rival)
    is_for_the_whole = entry and entry.takes_range and rival.name.covers_a_range
    claim = bounded if entry and (is_for_the_whole or not terms.follower_range) else None
    floor_work = math.inf if rival.is_zero_sum else FLOOR_WORK * unasked_floor
    scorer = Scorer(problem, terms, floor_work)
    result = None
    try:
        with clock.ctrl_c_deferred() if bounded else nullcontext():  # do not lose a long search
            result = _result(scorer, strategy, claim, goal, asked)
    except KeyboardInterrupt:
        if result is None:
            raise
    else:
        if not (bounded and bounded.stop == "interrupted"):
            return result
    raise Interrupted(replace(result, status="interrupted"))


def _goal(name: str, entry: registry.Algorithm | None, terms: Terms) -> registry.Goal:
    """What the plan is to be best at. A tolerance that nothing can use is refused."""
    goal = (entry and entry.goal) or registry.OPTIMUM
    check_tolerance(terms, goal.takes_tolerance and not terms.plan_for)
    if terms.plan_for:
        return goal._replace(rival=terms.plan_for.kind)
    if entry:
        registry.check_tolerance(name, terms.tolerance)
    return goal


def _check_before_the_search(problem: Problem, terms: Terms) -> None:
    """Refuse now a user's rival that fails, or today's plan if his reply cannot be proven."""
    with clock.uncounted():
        for rival in (rival for rival in terms.rivals if rival.function):
            scores_against(problem, greedy.solve(problem), rival)
        if terms.current is not None:
            try:
                problem.score({problem.game.positions(terms.current): 1.0}, "best")
            except UnprovenError as error:
                raise UnprovenError(str(error), term="current", part="game") from None
            problem.keep_answers()


def _result(
    scorer: Scorer,
    strategy: Strategy,
    claim: Bounded | None,
    goal: registry.Goal,
    asked: Mapping[str, Any],
) -> Result:
    """Score an algorithm's strategy, and judge its claim."""
    problem, terms, current = scorer.problem, scorer.terms, None
    # The rival who was planned for gets all the work that he needs, so he is asked first.
    rival = problem.planned_rival(goal.rival)
    value, his_utility, _ = rival.respond(strategy)
    plan, rounded = scorer.plan(strategy), scorer.rounded(strategy, rival)
    if terms.current is not None:
        current = scorer.plan({problem.game.positions(terms.current): 1.0})
    sets = [media for each in (plan, rounded, current) if each for media in each.strategy]
    margin = proof_margin(problem, max(plan.follower_utility, his_utility))
    window = tie_window(plan.follower_utility)
    status, bound = judged(asked["algorithm"], claim, value, margin, window)
    doubts.warn_of_precision(problem, terms, plan, 0 if bound is None else margin)
    return Result(
        **vars(plan),
        **asked,
        **scorer.conditions(goal.takes_tolerance and not terms.plan_for),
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
