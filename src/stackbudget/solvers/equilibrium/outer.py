"""The outer search of the exact methods: branch and bound over the follower's reply y.

Her best strategy is answered by some y. A node fixes some of y's media, and `joint` bounds her
utility with every way to complete it. The few complete sets that could still beat the best strategy
so far become cases, which an LP settles. The largest bound goes first, so the overall one falls
steadily.
"""

import heapq
import itertools
import logging
import math
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

import numpy as np

from stackbudget.errors import InputError
from stackbudget.follower.reply import UnprovenError
from stackbudget.game.choices import joined
from stackbudget.game.coverage import activation, padded, unpadded
from stackbudget.game.matrices import blocks
from stackbudget.game.model import Floats, Ints, MediaSet
from stackbudget.search import deadline
from stackbudget.search.branching import SetSearch
from stackbudget.search.local import climb
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers.equilibrium.highs import UnsolvedError, warn_unsolved
from stackbudget.solvers.equilibrium.incumbent import Incumbent, Score
from stackbudget.solvers.equilibrium.joint import JointBounds
from stackbudget.solvers.equilibrium.linear import Linear
from stackbudget.solvers.problem import Bounded, Problem

FEW_REPLIES = 500
"""So many are screened at once, with no branching."""
NEIGHBOURS = 24
BRANCHES = 4
MOST_ENTRIES = 200_000
"""With more nodes and cases waiting, new ones are finished first, so that memory stays bounded."""
MOST_EFFORT = 20

_ENTRIES_AT_ONCE = 2**15


class Node(NamedTuple):
    """The replies that hold `fixed`, and add some of `free`, which is ordered best first."""

    fixed: MediaSet
    free: Ints


class Case(NamedTuple):
    """Her strategies that `reply` answers best. `robust` narrows them by the next two fields."""

    reply: MediaSet
    counted: tuple[MediaSet, ...] = ()
    distant: tuple[MediaSet, ...] = ()
    effort: int = 0

    def harder(self) -> "Case":
        return self._replace(effort=self.effort + 1)


class Verdict(NamedTuple):
    """A proven bound on a case, and the cases that cover it if that bound is not low enough."""

    bound: float
    cases: tuple[Case, ...] = ()


class Programs(Protocol):
    """The LPs. Each method may improve the incumbent."""

    leader: SetSearch

    def minimax(self) -> Linear:
        """g(·, ȳ), for a mixture ȳ that does well in the zero-sum game of section 5.1."""

    def bound(self, case: Case) -> Verdict:
        """With enough effort, from 0 up, the case is closed or split."""


def search(
    problem: Problem,
    programs: Callable[[Incumbent], Programs],
    time_limit: float,
    score: Score | None = None,
) -> Bounded:
    """The strategy with the largest `score`, which is f_BR unless it is given."""
    if not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {time_limit!r}")
    end = time.perf_counter() + time_limit
    incumbent = Incumbent(problem, score or problem.value)
    if incumbent.scale == 0:
        return Bounded(incumbent.strategy, 0.0)
    tree = _Tree(incumbent)
    try:
        with deadline.until(end):
            tree.run(programs(incumbent))
    except deadline.OutOfTime:
        return Bounded(incumbent.strategy, tree.bound, "time-limit")
    except KeyboardInterrupt:
        return Bounded(incumbent.strategy, tree.bound, "interrupted")
    except (UnsolvedError, UnprovenError) as error:
        warn_unsolved(error)  # the bound so far stands, and decides whether the result is optimal
    return Bounded(incumbent.strategy, tree.bound)


class _Tree:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.problem = incumbent, incumbent.problem
        self.bound = float(self.problem.choices.ceilings(self.problem.alone[None])[0])
        """On the optimum. It changes only between steps, so it holds wherever the search stops."""
        self.abandoned = -math.inf
        self.heap: list[tuple[float, int, Node | Case]] = []
        self.stack: list[tuple[float, int, Node | Case]] = []
        self.looked = -math.inf
        self.numbers = itertools.count()
        self.tried: set[MediaSet] = set()
        """Replies that became cases ahead of their turn."""

    def run(self, programs: Programs) -> None:
        incumbent, problem, sets = self.incumbent, self.problem, self.problem.follower.sets
        self.programs = programs
        self.joint = JointBounds(problem, programs.leader, programs.minimax())
        if sets.table is not None and len(sets.table[0]) <= FEW_REPLIES:
            self.looked = math.inf  # every reply is screened, so none is left to look for
            self._screen(sets.table[0], self.bound)
        else:
            self.joint.aim(problem.reply(incumbent.strategy).media)
            free = sets.choices.additions(sets.start, sets.choices.media)
            root = Node(sets.start, sets.choices.ranked(free, problem.alone))
            self._expand([(self.bound, root)])
        at_once = max(1, _ENTRIES_AT_ONCE // max(problem.game.activation.shape))
        while self._update():
            if incumbent.value > self.looked:
                self._look_around()
                continue
            bound, item = self._take()
            if isinstance(item, Case):
                self._settle(item, bound)
                continue
            nodes = [(bound, item)]
            while len(nodes) < at_once and (waiting := self.stack[-1:] or self.heap[:1]):
                if not isinstance(item := waiting[0][2], Node):
                    break
                nodes.append((self._take()[0], item))
            self._expand(nodes)

    def _take(self) -> tuple[float, Node | Case]:
        bound, _, item = self.stack.pop() if self.stack else heapq.heappop(self.heap)
        return -bound, item

    def _update(self) -> bool:
        """Lower the bound to what is left to do. False if nothing is."""
        deadline.check()
        left = -min((entry[0] for entry in self.heap[:1] + self.stack), default=math.inf)
        self.bound = min(self.bound, max(left, self.abandoned, self.incumbent.target))
        logging.getLogger(__name__).info("best %.4f, bound %.4f", self.incumbent.value, self.bound)
        return left > self.incumbent.target

    def _push(self, bound: float, items: Iterable[Node | Case]) -> None:
        for item in items if bound > self.incumbent.target else ():
            entry = -bound, next(self.numbers), item
            if len(self.heap) < MOST_ENTRIES:
                heapq.heappush(self.heap, entry)
            else:
                self.stack.append(entry)

    def _look_around(self) -> None:
        """For a good plan early, try the replies that are nearly his best against this one."""
        incumbent, problem = self.incumbent, self.problem
        affordable = 1 + _ENTRIES_AT_ONCE * 2 // len(problem.values)
        self.looked, found = incumbent.value, Shortlist(keep=min(NEIGHBOURS, affordable))
        active = activation(problem.game.activation, incumbent.strategy)
        start = problem.reply(incumbent.strategy).media
        climb(problem.follower.sets, problem.follower.weights(active), [start], found)
        replies = [y for y in dict.fromkeys([start, *found.values]) if y not in self.tried]
        self.tried.update(replies)
        for reply, bound in zip(replies, self._bounds(padded(replies)).tolist(), strict=True):
            self._settle(Case(reply), min(bound, self.bound))

    def _expand(self, nodes: list[tuple[float, Node]]) -> None:
        choices, target = self.problem.follower_choices, self.incumbent.target
        if not (nodes := [(bound, node) for bound, node in nodes if bound > target]):
            return
        constants, all_scores = self.joint.scores([node for _, node in nodes])
        replies: list[MediaSet] = []
        for (bound, (fixed, free)), base, scores in zip(nodes, constants, all_scores, strict=True):
            _, through = choices.ceiling(fixed, free, scores)
            if base > target:
                replies.append(fixed)
            free = choices.ranked(free[base + through > target], scores)
            if choices.picks(fixed, free) == 1:
                replies += map(tuple, joined(fixed, free[:, None]).tolist())
                continue
            for at in range(min(BRANCHES + 1, len(free))):
                if not choices.exhaustible(fixed, free[at:]):
                    break
                if at == BRANCHES:
                    child, gain = Node(fixed, free[at:]), 0.0
                else:
                    grown, gain = (*fixed, int(free[at])), scores[free[at]]
                    child = Node(grown, choices.additions(grown, free[at + 1 :]))
                total = choices.ceiling(*child, scores)[0]
                self._push(min(bound, base + gain + total), [child])
        sets = padded(replies)
        self._screen(sets[choices.exhausted(sets)], max(bound for bound, _ in nodes))

    def _bounds(self, replies: Ints) -> Floats:
        bounds = np.zeros(len(replies))
        for block in blocks(len(replies), max(self.problem.game.activation.shape), 2**17):
            deadline.check()
            bounds[block] = self.joint.screen(replies[block], self.incumbent.target)
        return bounds

    def _screen(self, replies: Ints, most: float) -> None:
        bounds = np.minimum(self._bounds(replies), most)
        for row in np.flatnonzero(bounds > self.incumbent.target):
            if (reply := unpadded(replies[row])) not in self.tried:
                self._push(float(bounds[row]), [Case(reply)])

    def _settle(self, case: Case, bound: float) -> None:
        if bound <= self.incumbent.target:
            return
        try:
            if case.effort > MOST_EFFORT:
                raise UnsolvedError("no effort was enough")
            verdict = self.programs.bound(case)
        except (UnsolvedError, UnprovenError) as error:
            warn_unsolved(error)
            verdict = Verdict(bound)
        if not verdict.cases:  # if its bound is above the target, the result is not called optimal
            self.abandoned = max(self.abandoned, min(bound, verdict.bound))
        self._push(min(bound, verdict.bound), verdict.cases)
