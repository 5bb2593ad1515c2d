"""The proof of `exact`, `robust` and `pure`: branch and bound over the follower's reply y.

Her best strategy is answered by some y. A node fixes some of y's media, and `joint` bounds her
utility with every way to complete it. The few complete sets that could still beat the incumbent
become cases, which an LP settles. The largest bound goes first, so the overall one falls steadily.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from stackbudget.follower.reply import UnprovenError
from stackbudget.game.choices import Choices
from stackbudget.game.coverage import activation, padded, table_of, unpadded
from stackbudget.game.model import Ints, MediaSet
from stackbudget.search import clock
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers.problem import Problem
from stackbudget.solvers.proof.highs import UnsolvedError
from stackbudget.solvers.proof.incumbent import Incumbent
from stackbudget.solvers.proof.joint import JointBounds
from stackbudget.solvers.proof.linear import Linear

FEW_REPLIES = 500
"""If he has no more sets than this, they are screened at once, with no branching."""
LISTING_WORK = 1e7
"""A node's replies are listed and screened one by one, if that takes no more work than this."""
NEAR_REPLIES = 24
BRANCHES = 4
"""A node has a child for each of its first media, and one for all replies without them."""
MOST_LISTED = 30_000
"""Once so many replies wait to be screened, further nodes wait for the next step."""
MOST_ENTRIES = 100_000
"""With more nodes and cases waiting, new ones are finished first, so that memory stays bounded."""
MOST_EFFORT = 20

_ENTRIES_AT_ONCE = 2**15


class Node(NamedTuple):
    """The replies that hold `fixed`, and add some of `free`, which is ordered best first."""

    fixed: MediaSet
    free: Ints


class Case(NamedTuple):
    """Her strategies to which `reply` is his best reply. `robust` narrows them further."""

    reply: MediaSet
    counted: tuple[MediaSet, ...] = ()
    """Sets of his that count towards her worst case."""
    distant: tuple[MediaSet, ...] = ()
    """Sets of his that he must not tolerate."""
    effort: int = 0
    """How often the case has been put off. Each time, its searches get more work."""

    def work(self, problem: Problem) -> float:
        """The most that one search for sets of hers may take."""
        return float(problem.leader.short_work * 4**self.effort)

    def harder(self) -> "Case":
        return self._replace(effort=self.effort + 1)


class Verdict(NamedTuple):
    """A proven bound on a case, and the cases that cover it if that bound is not low enough."""

    bound: float
    cases: tuple[Case, ...] = ()


class Programs(Protocol):
    """The LPs. Each method may improve the incumbent."""

    mixes: bool
    """Whether the plan that is sought may have several sets."""

    def minimax(self) -> Linear:
        """g(·, ȳ), for a mixture ȳ that does well in the zero-sum game of section 5.1."""

    def bound(self, case: Case, start: MediaSet | None = None) -> Verdict:
        """With enough effort, the case is closed or split. `start` is a set of hers to try."""


class Tree:
    """`run` lowers the incumbent's bound until it is met.

    Between its steps it calls `pause`, with the work that the next step may take if that is long.
    """

    def __init__(
        self, incumbent: Incumbent, programs: Programs, pause: Callable[[float], None]
    ) -> None:
        self.incumbent, self.problem = incumbent, incumbent.problem
        self.programs, self.pause = programs, pause
        self.joint = JointBounds(self.problem, programs.minimax())
        self.heap: list[tuple[float, int, Node | Case]] = []
        self.stack: list[tuple[float, int, Node | Case]] = []
        self.numbers = itertools.count()
        self.closed_bound = -math.inf
        """The largest bound of a case that got no further work, such as one whose LP failed."""
        self.value_at_last_look = -math.inf
        self.tried: set[MediaSet] = set()
        """Replies that became cases ahead of their turn."""

    def run(self) -> None:
        incumbent, problem, sets = self.incumbent, self.problem, self.problem.follower.sets
        if sets.table is not None and len(sets.table[0]) <= FEW_REPLIES:
            self.value_at_last_look = math.inf  # every reply is screened, so none is left to find
            self._screen(sets.table[0], incumbent.bound)
        else:
            self.joint.aim(problem.reply(incumbent.strategy).media)
            free = sets.choices.additions(sets.start, sets.choices.media)
            root = Node(sets.start, sets.choices.ranked(free, problem.alone))
            self._expand([(incumbent.bound, root)])
        at_once = max(1, _ENTRIES_AT_ONCE // max(500, *problem.game.activation.shape))
        while self._has_work():
            following = (self.stack[-1:] or self.heap[:1])[0][2]
            self.pause(following.work(problem) if isinstance(following, Case) else 0)
            if incumbent.value > self.value_at_last_look:
                self._try_near_replies()
                continue
            bound, item = self._pop()
            if isinstance(item, Case):
                self._settle(item, bound)
                continue
            nodes = [(bound, item)]
            while len(nodes) < at_once and (waiting := self.stack[-1:] or self.heap[:1]):
                if not isinstance(item := waiting[0][2], Node):
                    break
                nodes.append((self._pop()[0], item))
            self._expand(nodes)

    def _has_work(self) -> bool:
        """Lower the overall bound to the largest that is waiting. False if that is too low."""
        clock.check()
        left = -min((entry[0] for entry in self.heap[:1] + self.stack), default=math.inf)
        self.incumbent.tighten(max(left, self.closed_bound))
        return min(left, self.incumbent.bound) > self.incumbent.target

    def _push(self, bound: float, items: Iterable[Node | Case]) -> None:
        for item in items if bound > self.incumbent.target else ():
            entry = -bound, next(self.numbers), item
            if len(self.heap) < MOST_ENTRIES:
                heapq.heappush(self.heap, entry)
            else:
                self.stack.append(entry)

    def _pop(self) -> tuple[float, Node | Case]:
        bound, _, item = self.stack.pop() if self.stack else heapq.heappop(self.heap)
        return -bound, item

    def _try_near_replies(self) -> None:
        """For a good plan early, settle the replies that are nearly his best against this one."""
        incumbent, problem, follower = self.incumbent, self.problem, self.problem.follower
        self.value_at_last_look = incumbent.value
        found = Shortlist(keep=min(NEAR_REPLIES, 1 + _ENTRIES_AT_ONCE * 2 // len(problem.values)))
        weights = follower.weights(activation(problem.game.activation, incumbent.strategy))
        follower.sets.run(weights, found, work=follower.sets.short_work)
        replies = dict.fromkeys([problem.reply(incumbent.strategy).media, *found.values])
        new = [reply for reply in replies if reply not in self.tried]
        self.tried.update(new)
        for reply, bound in zip(new, self.joint.screen(padded(new), incumbent.target), strict=True):
            self._settle(Case(reply), min(float(bound), incumbent.bound))

    def _expand(self, nodes: list[tuple[float, Node]]) -> None:
        """Bound some nodes at once. Split each one, or screen its replies if they are few."""
        choices, target = self.problem.follower_choices, self.incumbent.target
        if not (nodes := [(bound, node) for bound, node in nodes if bound > target]):
            return
        constants, all_scores = self.joint.scores([node for _, node in nodes])
        few = int(LISTING_WORK // self.joint.screening_work)
        replies: list[Ints] = []
        for (bound, (fixed, free)), base, scores in zip(nodes, constants, all_scores, strict=True):
            if sum(map(len, replies)) > MOST_LISTED:
                self._push(bound, [Node(fixed, free)])
                continue
            clock.spend(500_000)
            _, through = choices.ceiling(fixed, free, scores)
            free = choices.ranked(free[base + through > target], scores)
            within = choices.within(fixed, free)
            if within.rank <= len(fixed) + 1 or within.at_most(few):
                sets = table_of(within.levels())
                clock.spend(300 * len(sets))
                added = np.append(scores, 0)[sets[:, len(fixed) :]].sum(axis=1)
                replies.append(sets[base + added > target])
                continue
            if base > target:
                replies.append(padded([fixed]))
            for child in _children(Node(fixed, free), choices):
                gain = scores[list(child.fixed[len(fixed) :])].sum()
                total = choices.ceiling(*child, scores)[0]
                self._push(min(bound, base + gain + total), [child])
        if replies:
            sets = table_of(replies)
            self._screen(sets[choices.exhausted(sets)], max(bound for bound, _ in nodes))

    def _screen(self, replies: Ints, most: float) -> None:
        """Make a case of each reply that may beat the incumbent. `most` is a bound on them all."""
        bounds = np.minimum(self.joint.screen(replies, self.incumbent.target), most)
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
        except UnprovenError as error:
            error.warn()
            verdict = Verdict(bound)
        if not verdict.cases:  # if its bound is above the target, the result is not called optimal
            self.closed_bound = max(self.closed_bound, min(bound, verdict.bound))
        self._push(min(bound, verdict.bound), verdict.cases)


def _children(node: Node, choices: Choices) -> Iterator[Node]:
    """Nodes that share out the replies which add to `node.fixed`, each purchase to one (S14)."""
    fixed, free = node
    for branch in range(BRANCHES + 1):
        if not (len(free) and choices.exhaustible(fixed, free)):
            return
        if branch == BRANCHES:
            yield Node(fixed, free)
            return
        is_same = choices.original[free] == choices.original[free[0]]
        grown = (*fixed, int(free[is_same].min()))
        yield Node(grown, choices.additions(grown, free))
        free = free[~is_same]
