"""Each bound on her best plan, held against brute force. The names are those of docs/bounds.md.

test_joint.py has (P2) to (P4) as screening uses them.
"""

import math
from contextlib import suppress

import numpy as np
import pytest
from reference import Plain, disjoint_game, generic_game, money_case, problem_of, units_case
from scipy.optimize import linprog

from stackbudget.follower.reply import UnprovenError
from stackbudget.solvers import approx, robust
from stackbudget.solvers.proof.columns import ColumnPrograms
from stackbudget.solvers.proof.incumbent import Incumbent
from stackbudget.solvers.proof.linear import Linear
from stackbudget.solvers.proof.marginals import ReducedPrograms
from stackbudget.solvers.proof.outer import Case, Tree, Verdict
from stackbudget.solvers.proof.unopposed import Unopposed


def both(game, *arguments, **terms):
    return Plain(game, *arguments, **terms), problem_of(game, *arguments, **terms)


def contested(seed):
    """A game in which several of his sets can be made his best, half the time with costs."""
    game = generic_game(seed, 6, 12, 0.5, 0.6)
    if seed % 2:
        return both(game, 2, 3)
    prices = np.random.default_rng(seed).integers(1, 4, (6, 2)).tolist()
    return both(game, 5, 5, costs=dict(zip(game.media, map(tuple, prices), strict=True)))


def full_replies(plain):
    """The numbers of his sets to which nothing can be added."""
    sets = list(map(set, plain.replies))
    return [y for y, media in enumerate(sets) if not any(media < other for other in sets)]


def case_value(f, g, y, counted=(), distant=(), tolerance=0):
    """The most that she keeps, against y and the `counted` sets, with y as his best reply."""
    rows = [g - g[y], g[list(distant)] - (1 - tolerance) * g[y], -f[[y, *counted]]]
    is_kept = np.repeat([0, 0, 1], list(map(len, rows)))
    matrix, count = np.column_stack([np.vstack(rows), is_kept]), f.shape[1]
    lp = linprog([0] * count + [-1], matrix, 0 * is_kept, [[1] * count + [0]], [1])
    assert lp.status in (0, 2)
    return -lp.fun - 1e-7 if lp.status == 0 else -math.inf


@pytest.mark.parametrize("route", ["table", "search", "sparse"], indirect=True)
def test_p1_no_set_wins_more_than_the_unopposed_ceiling(route):
    cases = [*map(money_case, range(40)), *map(units_case, range(20))]
    games = [both(*arguments, **terms) for *arguments, terms in cases]
    for plain, problem in games + list(map(contested, range(30))):
        most = max(active @ plain.w for active in plain.actives()) - 1e-10
        incumbent = Incumbent(problem, problem.planned_rival())
        incumbent.best, unopposed = (0.0, incumbent.strategy), Unopposed(incumbent)
        unopposed.reached /= 2  # or Greedy's reach, which is usually the most, would be the answer
        assert incumbent.bound >= most
        for work in (0, 1e9) if incumbent.scale else ():
            unopposed.bound_root(work)
            assert incumbent.bound >= most
        unopposed.search()
        assert incumbent.bound == pytest.approx(most, abs=1e-6)


@pytest.mark.parametrize("route", ["table", "search"], indirect=True)
@pytest.mark.parametrize("goal", ["exact", "robust"])
def test_p2_and_p5_the_duals_of_every_lp_bound_its_case(route, goal):
    checked = 0
    for seed in range(6):
        plain, problem = contested(seed)
        (f, g), problem.tolerance = plain.tables(), 0.05
        rival, kind = ("errs", robust._Programs) if goal == "robust" else ("best", ColumnPrograms)
        for y in full_replies(plain):
            cases = [Case(plain.replies[y])]
            programs = kind(incumbent := Incumbent(problem, problem.planned_rival(rival)))
            incumbent.best = 0.0, incumbent.strategy  # so that no case is closed at once
            programs.master.solve = solutions = Recorded(programs.master.solve)
            while cases:
                case = cases.pop()
                others = (map(plain.replies.index, sets) for sets in (case.counted, case.distant))
                truth = case_value(f, g, y, *others, problem.tolerance)
                if truth == -math.inf:
                    continue
                solutions.clear()
                with suppress(UnprovenError):
                    verdict = programs.bound(case)
                    assert verdict.bound >= truth
                    cases += [part for part in verdict.cases if not part.effort]
                for solution in solutions:
                    most = max(map(solution.dual.at, plain.actives()))
                    assert programs.ceiling(solution) + 1e-9 >= most >= truth
                checked += goal == "exact" or bool(case.counted or case.distant)
    assert checked >= 10


class Recorded(list):
    """A function that keeps what it has returned."""

    def __init__(self, function):
        self.function = function

    def __call__(self, *arguments):
        self.append(self.function(*arguments))
        return self[-1]


def test_with_disjoint_customers_each_reply_gets_the_value_of_its_case():
    for seed in range(6):
        plain, problem = both(disjoint_game(seed, 5, 25), 2, 2)
        (f, g), programs = (
            plain.tables(),
            ReducedPrograms(Incumbent(problem, problem.planned_rival())),
        )
        programs.minimax()
        for y in full_replies(plain):
            bound = programs.bound(Case(plain.replies[y])).bound
            assert bound == pytest.approx(case_value(f, g, y), abs=1e-6)


class Unhelpful:
    """LPs that never improve the plan, so the tree must bring up every reply that could."""

    def __init__(self, plain, incumbent):
        f, g = plain.tables()
        self.plain, self.incumbent, self.rival = plain, incumbent, int(g.mean(axis=1).argmax())
        values = {plain.replies[y]: case_value(f, g, y) for y in full_replies(plain)}
        self.waiting = {y: value for y, value in values.items() if value > incumbent.target}

    def minimax(self):
        fresh, taken, w = self.plain.fresh[self.rival], self.plain.taken[self.rival], self.plain.w
        return Linear(fresh @ w, (taken - fresh) * w)

    def bound(self, case):
        assert self.incumbent.bound >= max(self.waiting.values(), default=0)
        self.waiting.pop(case.reply, None)
        return Verdict(-math.inf)


@pytest.mark.parametrize("route", ["table", "search", "branch"], indirect=True)
def test_the_tree_bounds_every_reply_that_it_has_not_settled(route):
    wanted = 0
    for seed in range(18):
        plain, problem = contested(seed)
        incumbent = Incumbent(problem, problem.planned_rival())
        incumbent.best = incumbent.value * 0.8, incumbent.strategy
        programs = Unhelpful(plain, incumbent)
        wanted += len(programs.waiting)
        Tree(incumbent, programs, lambda _: None).run()
        assert not programs.waiting
    assert wanted >= 30


def test_no_payoff_of_approx_is_above_its_scale():
    for seed in range(80):
        *arguments, terms = money_case(seed)
        plain, problem = both(*arguments, **terms)
        c = (plain.fresh @ plain.w).max()
        most = max((a @ plain.w - plain.g(a) + c).max() for a in plain.actives())
        assert approx.largest_payoff(problem) >= most - 1e-9
