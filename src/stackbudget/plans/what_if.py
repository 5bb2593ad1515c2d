"""What a person needs to defend a plan: other plans, other budgets, and a rival unlike the model's.

Every point is one call of `run` or `score`, and holds the utilities of a `rounded` plan.
"""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from stackbudget.errors import InputError, silenced
from stackbudget.follower.evaluator import Answers
from stackbudget.follower.rivals.names import KINDS, RivalName, rival_name
from stackbudget.game.model import Game
from stackbudget.plans.algorithms import Solver, chosen, default_options
from stackbudget.plans.evaluation import posed_with, score
from stackbudget.plans.points import ERROR, OUT_OF_TIME, STOPPED, Point, Unfinished, WhatIf
from stackbudget.plans.result import Evaluation, Interrupted, Plan, Result, shown
from stackbudget.plans.scoring import scores_against
from stackbudget.plans.solve import run
from stackbudget.plans.terms import FOLLOWER, LEADER, Terms, plain
from stackbudget.search import clock
from stackbudget.solvers import registry

TIME_LIMIT = 600
GOALS = registry.BEST_SINGLE_SET, registry.OPTIMUM, registry.BEST_WORST_CASE
"""The plan is set beside the baseline's, and beside the best plan for each of these."""
SAFEST = registry.first_with(registry.BEST_FLOOR)
TOLERANCES = 0, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2
DRAWS = 30
SOLVING_WEIGHT = 8
"""Making a plan anew gets this many times the time of scoring the plan again."""


@dataclass
class _Question:
    series: str
    title: str
    ask: Callable[[float], Point]
    """Takes the seconds that a solver may use."""
    point: Point
    settled: bool = False
    """Whether more time would change nothing."""
    weight: float = 1
    """Its claim on the time."""


def explore(
    game: Game,
    terms: Terms,
    algorithm: str | Solver | None = None,
    options: Mapping[str, Any] = {},
    time_limit: float = TIME_LIMIT,
) -> WhatIf:
    """Find the plan in up to half of `time_limit`, and vary the game in the time that is left."""
    if not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"the time limit must be a number above 0, not {time_limit!r}")
    start, algorithm, stopped = clock.now(), chosen(algorithm, terms), False
    answers: Answers = {}
    try:
        timed = _timed(algorithm, options, time_limit / 2)
        result = run(game, terms, algorithm, timed, answers=answers)
    except Interrupted as stop:
        result, stopped = stop.result, True
    # A solver stops itself when its time is up, but its plan must then be scored, as this one was.
    scoring = clock.now() - start - result.seconds
    terms = replace(terms, current=None)
    questions = list(_questions(game, terms, algorithm, options, result, answers))
    try:
        if not stopped:
            _answer(questions, start + time_limit, max(2 * scoring, time_limit / 10))
    except KeyboardInterrupt:
        stopped = True
    found = WhatIf(result)
    for question in questions:
        point = question.point
        if stopped and point.note == OUT_OF_TIME:
            point = replace(point, note=STOPPED)
        getattr(found, question.series).append(point)
    if stopped:
        raise Unfinished(found)
    return found


def _answer(questions: Sequence[_Question], deadline: float, grace: float) -> None:
    """Share the time by weight. What the quick questions leave goes to another try at the slow.

    A question is dropped when it is `grace` seconds over its share.
    """
    last_share = 0.0
    while waiting := [question for question in questions if not question.settled]:
        share = (deadline - clock.now()) / sum(question.weight for question in waiting)
        if share <= 2 * last_share:
            return
        last_share = share
        for done, question in enumerate(waiting):
            now = clock.now()
            if now >= deadline:
                return
            stage = f"What if, {done + 1} of {len(waiting)}, {question.title}"
            logging.getLogger(__name__).info(stage, extra={"stage": True})
            seconds = (deadline - now) * question.weight / sum(q.weight for q in waiting[done:])
            try:
                with clock.until(min(now + seconds + grace, deadline)), silenced():
                    point = question.ask(0.8 * seconds)
            except clock.OutOfTime:
                continue
            except InputError as refusal:
                point = Point(question.point.at, note=str(refusal))
            question.point = point
            question.settled = not (point.result and point.result.status == "time-limit")


def _questions(
    game: Game,
    terms: Terms,
    algorithm: str | Solver,
    options: Mapping[str, Any],
    result: Result,
    answers: Answers,
) -> Iterator[_Question]:
    """In the order of their worth, as the last may get no time."""
    plan, for_others = shown(result), terms.for_other_plans()
    for_sale = list(Counter(terms.units or game.media).elements())

    def solve(series: str, title: str, at: Any, changed: Terms, name: str | Solver) -> _Question:
        def ask(seconds: float) -> Point:
            timed = _timed(name, options if name == algorithm else {}, seconds)
            shared = answers if name == registry.BASELINE else None
            return _solved(at, run(game, changed, name, timed, list(plan.strategy), answers=shared))

        if changed == terms and name == algorithm:
            return _Question(series, title, ask, _solved(at, result), settled=True)
        return _Question(series, title, ask, Point(at, note=OUT_OF_TIME), weight=SOLVING_WEIGHT)

    def beside(name: str, series: str) -> _Question:
        """The plan of a standard algorithm for its own rival, which may be the user's plan."""
        entry, planned = registry.lookup(name), terms.plan_for
        is_same = isinstance(algorithm, str) and registry.lookup(algorithm) == entry
        if is_same and (not planned or (result.goal == entry.goal and not planned.entry.setting)):
            return solve(series, str(algorithm), algorithm, terms, algorithm)
        return solve(series, name, name, for_others, name)

    def rescore(series: str, title: str, at: Any, changed: Terms) -> _Question:
        def ask(seconds: float) -> Point:
            found = _score(game, changed, plan)
            return Point(at, found.leader_utility, found.worst_utility, True, found.worst_note)

        if changed == terms:
            known = Point(at, plan.leader_utility, plan.worst_utility, True, _note(result))
            return _Question(series, title, ask, known, settled=True)
        return _Question(series, title, ask, Point(at, note=OUT_OF_TIME))

    def draw(seed: int, by_medium: bool, seconds: float) -> Point:
        # Only his best reply is wanted, and a tolerance of 0 adds no work to it.
        changed = for_others if terms.follower_range else replace(terms, tolerance=0)
        found = _score(perturbed(game, seed, by_medium), changed, plan)
        return Point(seed, found.leader_utility, proven=True)

    def steps(name: str, own: Plan | None, seconds: float) -> Point:
        own = own or run(game, for_others, name, answers=answers)
        wide = _score(game, _widened(for_others), own)
        point = Point(name, own.leader_utility, proven=True, replies=wide.replies)
        return replace(point, follower_range=wide.follower_range)

    def rivals(name: str, own: Plan | None, seconds: float) -> Point:
        if own:
            point = Point(name, own.leader_utility, own.worst_utility, proven=True)
        else:
            question = beside(name, "rivals")
            point = question.point if question.settled else question.ask(seconds)
            assert point.result
            own = shown(point.result)
        problem, strategy = posed_with(game, terms, own.strategy)
        against = {
            rival.name: own.against.get(rival.name) or scores_against(problem, strategy, rival)
            for rival in _rivals_to_show(terms)
        }
        return replace(point, against=against)

    for name in registry.BASELINE, *map(registry.first_with, GOALS):
        yield beside(name, "algorithms")
    plans = {"plan": plan} | ({"current": result.current} if result.current else {})
    for name, own in (plans | {registry.BASELINE: None, SAFEST: None}).items():
        weight, unknown = SOLVING_WEIGHT if name == SAFEST else 2, Point(name, note=OUT_OF_TIME)
        yield _Question(
            "rivals", "other rivals", partial(rivals, name, own), unknown, weight=weight
        )
    if terms.follower_range:
        for name, own in (plans | {registry.BASELINE: None}).items():
            unknown = Point(name, note=OUT_OF_TIME)
            yield _Question("steps", "a wider range", partial(steps, name, own), unknown)
    else:
        for share in sorted({*TOLERANCES, result.tolerance or 0}):
            known = share == result.tolerance and plan.worst_utility is not None
            changed = terms if known else replace(terms, tolerance=share)
            yield rescore("tolerances", f"a tolerance of {100 * share:g}%", share, changed)
        for amount in _budgets(terms, FOLLOWER, (), for_sale):
            changed = replace(terms, follower_budget=amount)
            yield rescore("follower_budgets", "another budget of his", plain(amount), changed)
    allowed = [medium for medium in for_sale if medium not in result.exclude]
    for amount in _budgets(terms, LEADER, result.require, allowed):
        changed = replace(terms, leader_budget=amount)
        yield solve("leader_budgets", f"a budget of {amount:,f}", plain(amount), changed, algorithm)
    for medium in dict.fromkeys(u for media in plan.strategy for u in media):
        if medium not in result.require:
            changed = replace(terms, exclude=(*terms.exclude, medium))
            yield solve("without", f"no {medium}", medium, changed, algorithm)
    for series, by_medium in ("medium_draws", True), ("draws", False):
        for seed in range(DRAWS):
            unknown = Point(seed, note=OUT_OF_TIME)
            yield _Question(series, "other probabilities", partial(draw, seed, by_medium), unknown)


def _rivals_to_show(terms: Terms) -> list[RivalName]:
    """Those that need nothing from the user, and then those that the user asked for."""
    asked = {rival.name: rival for rival in terms.rivals}
    ready = (kind for kind, entry in KINDS.items() if not (entry.setting or entry.needs_his_set))
    return list(({kind: rival_name(kind) for kind in ready} | asked).values())


def _score(game: Game, terms: Terms, plan: Plan) -> Evaluation:
    """Only the scores that a point holds."""
    return score(game, terms.without_rivals(), plan.strategy, floor_work=0)


def _widened(terms: Terms) -> Terms:
    """The range with a quarter of its width added at each end, to show what lies just outside."""
    assert terms.follower_range
    low, high = terms.follower_range
    margin = (high - low) / 4 if terms.costs else (high - low) // 4 + 1
    wider = max(Decimal(0), low - margin), high + margin
    return replace(terms, follower_range=wider)


def _solved(at: Any, result: Result) -> Point:
    plan = shown(result)
    proven = result.status == "optimal"
    return Point(at, plan.leader_utility, plan.worst_utility, proven, _note(result), result)


def _note(result: Result) -> str | None:
    """The result's note may be about today's plan, or the unrounded one."""
    is_missing = shown(result).worst_utility is None and not result.follower_range
    return result.worst_note if is_missing else None


def _timed(algorithm: str | Solver, options: Mapping[str, Any], seconds: float) -> dict[str, Any]:
    timed = "time_limit" in default_options(algorithm)
    return {**options, "time_limit": seconds} if timed else dict(options)


def _budgets(
    terms: Terms, player: int, required: Sequence[str], allowed: Sequence[str]
) -> list[Decimal]:
    """Round budgets, from what the required media cost to twice the given or what all cost."""
    least, most = (terms.cost(media, player) for media in (required, allowed))
    own = (terms.leader_budget, terms.follower_budget)[player]
    top = min(2 * own or most, most) if terms.costs else min(max(2 * own, own + 2), most)
    if top <= least:
        return sorted({least, own})
    rough = (top - least) / 8 if terms.costs else max((top - least) / 8, Decimal(1))
    steps = (Decimal(digit).scaleb(rough.adjusted()) for digit in (1, 2, 5, 10))
    step = next(step for step in steps if step >= rough)
    between = (k * step for k in range(int(least // step) + 1, int(top // step) + 1))
    return sorted({least, own, top, *between})


def perturbed(game: Game, seed: int, by_medium: bool) -> Game:
    """The game with each p and p_F multiplied by a draw from U(0.9, 1.1), and at most 1.

    Each has its own draw, or `by_medium` all of a medium's p share one, and all its p_F another.
    """
    rng = np.random.default_rng(seed)
    activation, recapture = game.activation.copy(), game.recapture.copy()
    for matrix in activation, recapture:
        sharing = np.diff(matrix.indptr) if by_medium else np.ones(matrix.nnz, dtype=int)
        factors = np.repeat(rng.uniform(1 - ERROR, 1 + ERROR, len(sharing)), sharing)
        matrix.data = np.minimum(matrix.data * factors, 1)
    return replace(game, activation=activation, recapture=recapture)
