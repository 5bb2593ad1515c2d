"""Simulated annealing over her single sets, against any rival.

Her best sets are those against which he prefers to go elsewhere. So the true score is rugged, and
each one takes a search for his reply. The annealing therefore walks on the rough score, against
the sets of his that it has met, and raises the penalty as it cools. The evaluator scores only a
sample of the walk, and each set that seems the best so far. Its answers improve the rough score.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stackbudget.follower.reply import UnprovenError
from stackbudget.game.choices import Matroid
from stackbudget.game.coverage import reach
from stackbudget.game.matrices import dense, inner
from stackbudget.game.model import Floats, Ints, Mask, MediaSet
from stackbudget.search import clock
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers.anytime.rough import RoughScores
from stackbudget.solvers.proof.incumbent import Incumbent

SEED = 0
FIRST_STEPS = 60
"""The steps of the first cooling. Each later one is a little longer."""
HEAT = 0.12, 0.03
"""At the start of a cooling and at its end, in units of what a small move changes the score by."""
PENALTY = 1.05, 15
"""Likewise."""
STRICT = 1e4
"""With this penalty, the rough score is all but the true one."""
MOST_NEIGHBOURS = 96
MOST_REPLIES = 1500
NOISES = 0, 0.1, 0.3, 1, 3, 3
"""Each refill takes one of these as the deviation of the logarithm of its noise."""


class Lead(NamedTuple):
    """A set of hers, and a set of his that suits her and is nearly his best reply to it."""

    promise: float
    media: MediaSet
    reply: MediaSet


class Annealing:
    """An endless, seeded search. It offers the incumbent each set that the evaluator scores."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.problem = incumbent, (problem := incumbent.problem)
        self.random = np.random.default_rng(SEED)
        edges, customers = problem.game.activation.nnz, len(problem.values)
        self.count = int(np.clip(1e6 // (edges + 10 * customers), 4, MOST_NEIGHBOURS))
        most_replies = int(np.clip(2e6 // customers, 4, MOST_REPLIES))
        self.rough = RoughScores(problem, incumbent.rival, most_replies)
        self.scores: dict[MediaSet, float] = {}
        self.best_score = -math.inf
        self.leads: list[Lead] = []
        """For the caller to take. A mixture may make a lead's reply his best."""
        self.schedule, self.small_change = self._coolings(), 0.0
        self.credit = 0
        """The work that the evaluator may still take. It gets as much as the walk."""
        hints = (np.array(media, dtype=np.intp) for media in problem.hints)
        for media in incumbent.start, *map(problem.choices.allowed_part, hints):
            self._score(media)
        self.current = incumbent.start

    def _coolings(self) -> Iterator[tuple[float, float]]:
        """The heat and the penalty of each step. Each cooling also sets where it starts."""
        for cooling in itertools.count():
            steps = int(FIRST_STEPS * (1 + cooling / 50))
            self.current = max(self.scores, key=self.scores.__getitem__)
            # Every other one starts at random, if it is long enough to build a good set anew.
            if cooling % 2 and steps >= 3 * len(self.current):
                shuffled = self.random.permutation(self.problem.choices.media)
                self.current = self.problem.choices.allowed_part(shuffled)
            yield from zip(np.geomspace(*HEAT, steps), np.geomspace(*PENALTY, steps), strict=True)

    def _set_of(self, members: Mask) -> MediaSet:
        return self.problem.choices.in_order(tuple(np.flatnonzero(members)))

    def step(self) -> None:
        """Move to a neighbour of the current set, or stay."""
        heat, penalty = next(self.schedule)
        began = clock.spent()
        members, active = self._neighbours(self.current)
        rough, strict = self.rough.scores(active, penalty, STRICT)
        changes = abs(rough - rough[0])
        if len(changes := changes[changes > self.incumbent.gap]):
            self.small_change += 0.1 * (np.quantile(changes, 0.25) - self.small_change)
        # With Gumbel noise, the odds of a set are exp(its score / the temperature).
        luck = (heat * self.small_change + self.incumbent.gap) * self.random.gumbel(size=self.count)
        self.current, walked = self._set_of(members[np.argmax(rough + luck)]), clock.spent()
        if strict.max() > self.best_score:
            self._score(self._set_of(members[strict.argmax()]))
        if self.credit >= 0 and self.current not in self.scores:
            self._score(self.current)
            self._learn_harmless_reply(self.current, penalty)
        self.credit += (walked - began) - (clock.spent() - walked)

    def _score(self, media: MediaSet) -> None:
        if media in self.scores:
            return
        try:
            self.scores[media] = score = self.incumbent.offer({media: 1.0})
        except UnprovenError:
            self.scores[media] = -math.inf
            return
        replies = self.incumbent.rival.replies({media: 1.0})
        self.rough.learn(replies)
        self.leads.append(Lead(score, media, replies[0]))
        self.best_score = max(self.best_score, score)

    def _learn_harmless_reply(self, media: MediaSet, penalty: float) -> None:
        """Learn the set of his with the largest f + penalty × g, which decides the rough score.

        As g = taken + fresh and f = a constant − taken, that is a search with other weights.
        """
        follower, found = self.problem.follower, Shortlist(keep=1, window=0)
        active = reach(self.problem.game.activation, media)
        weights = follower.weights(active, fresh=penalty / (penalty - 1))
        follower.sets.run(weights, found, work=follower.sets.short_work)
        self.rough.learn(list(found.values))
        self.leads += [Lead(self.scores[media], media, reply) for reply in found.values]

    def _neighbours(self, media: MediaSet) -> tuple[Mask, Floats]:
        """The set itself, and sets that drop a few media and refill the budget, with their reach.

        A refill is greedy by gain per cost, but with noise: from none to so much that it is random.
        """
        choices, rows, random = self.problem.choices, self.problem.leader.rows, self.random
        shape, costs = (self.count, choices.size), choices.costs[:-1]
        members = np.zeros(shape, dtype=bool)
        members[:, list(media)] = True
        optional = [u for u in media if u not in choices.required]
        turns = random.random((self.count - 1, len(optional))).argsort(axis=1)
        members[1:, optional] = turns >= random.geometric(0.5, (self.count - 1, 1))
        barred = members.copy()
        barred[1:, optional] |= random.random(turns.shape) < 0.8  # or most would just come back
        # Among thousands of media, a poor one would nearly always draw the largest noise.
        deviations = random.choice(NOISES, (self.count, 1)) * min(1, 8 / math.sqrt(choices.size))
        noise = np.exp(deviations * random.standard_normal(shape))
        noise /= choices.divisors[-1]
        missed = np.exp(-inner(members.astype(float), rows.exposures.T))
        room, growing = choices.budget - members @ costs, np.arange(1, self.count)
        while len(growing):
            clock.check()
            clock.spend(150_000 + len(growing) * (rows.p.nnz + 20 * sum(rows.p.shape)))
            appeal = (rows.times(missed[growing] * self.problem.values) + 1e-200) * noise[growing]
            appeal[barred[growing] | (costs > room[growing, None])] = -1
            # A further medium may lower her utility, so a few sets stop early.
            goes_on = (appeal.max(axis=1) >= 0) & (random.random(len(growing)) > 0.03)
            at = growing = growing[goes_on]
            picks = appeal.argmax(axis=1)[goes_on]
            barred[at, picks] = True
            if choices.matroid:
                allowed = _independent(choices.matroid, members[at], picks)
                at, picks = at[allowed], picks[allowed]
            members[at, picks] = True
            room[at] -= costs[picks]
            missed[at] *= 1 - dense(rows.compact[picks])
        return members, 1 - missed


def _independent(matroid: Matroid, members: Mask, picks: Ints) -> Mask:
    """Whether each row's set stays independent with its pick. A matroid tests one size at once."""
    allowed, sizes = np.zeros(len(picks), dtype=bool), members.sum(axis=1)
    for size in np.unique(sizes):
        clock.spend(40_000 + 10_000 * size)
        rows = np.flatnonzero(sizes == size)
        sets = np.nonzero(members[rows])[1].reshape(len(rows), size)
        allowed[rows] = matroid(np.column_stack([sets, picks[rows]]))
    return allowed
