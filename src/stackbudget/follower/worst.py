"""The worst case: the least that she keeps when the follower may miss his best by a share δ.

A set is *tolerated* when it ties with his best g*, or when its g is above (1 − δ) g* by more than
the tie window. Write L(y) for what it takes from her, so that g = L + his fresh customers. A
tolerated set that takes more than the most so far, L*, has for any θ in [0, 1]

    L + θ × fresh = (1 − θ) L + θ g  ≥  (1 − θ) L* + θ × (the least tolerated g).

The left side is a coverage, so the one search lists those sets. θ only decides how many they are.
This is (W1) of docs/bounds.md.
"""

import math

import numpy as np

from stackbudget.follower.reply import Follower, Outcome, Reply, UnprovenError, tie_window
from stackbudget.game.coverage import first_best, padded, union, unpadded
from stackbudget.game.matrices import Matrix, blocks, row_width
from stackbudget.game.model import Floats, Ints
from stackbudget.search import clock
from stackbudget.search.shortlist import Shortlist

_BISECTIONS = 5


def worst_case(
    follower: Follower, active: Floats, reply: Reply, tolerance: float, work: float
) -> Outcome:
    """The tolerated set that leaves her least, given the best reply to `active`."""
    sets, best = follower.sets, reply.follower_utility
    window = tie_window(best)
    if tolerance * best <= 2 * window or reply.harshest.leader_utility == 0:
        return reply.harshest
    found = _Harshest(follower, active, reply.harshest, (1 - tolerance) * best + window)
    if sets.table is not None:
        found.consider(*sets.table)
        return found.outcome

    limit, first_try = clock.spent() + work, min(work / 4, 1e6 + 300 * sets.sparse.nnz)
    if sets.run(found.aim(0.4), found, work=first_try) == -math.inf:
        return found.outcome
    # The fewest sets pass at the θ whose best set is only just tolerated. Bisection finds
    # that θ, which is usually small, and meets some harmful sets on the way.
    low, high, peaks = 0.0, 1.0, {}
    for _ in range(_BISECTIONS):
        theta = low + (high - low) * 0.4
        peak = Shortlist(keep=1, window=0)
        rest = sets.run(follower.weights(active, theta), peak, work=min(work / 20, sets.short_work))
        if max(rest, peak.best) < found.needed(theta):
            return found.outcome
        if peak.values:
            peaks[theta], top = peak.best, padded(list(peak.values))
            is_tolerated = found.consider(top, union(sets.matrix, top))
            low, high = (low, theta) if is_tolerated else (theta, high)
    theta = min(peaks, key=lambda theta: peaks[theta] - found.needed(theta), default=theta)
    if sets.run(found.aim(theta), found, work=limit - clock.spent()) == -math.inf:
        return found.outcome
    raise UnprovenError("too many of the follower's sets are nearly his best to prove the worst")


def most_harmful(follower: Follower, active: Floats, work: float) -> Outcome:
    """The set that leaves her least, whatever it wins him. One search on L alone finds it."""
    weights, found = follower.weights(active, fresh=0), Shortlist(keep=1, window=0)
    if work <= 0 or not follower.search(weights, found, follower.sets.alone(weights), work):
        raise UnprovenError(
            "the follower has too many sets to prove which of them leaves the leader least. "
            "Lower the follower budget or the number of media"
        )
    [(media, lost)] = found.values.items()
    return Outcome(media, max(0.0, float(active @ follower.values) - lost))


class _Harshest(Shortlist):
    """Keeps the one tolerated set that takes most, and the floor that another must reach."""

    def __init__(self, follower: Follower, active: Floats, start: Outcome, least: float) -> None:
        super().__init__(keep=1)
        self.follower, self.active, self.outcome, self.least = follower, active, start, least
        self.total = float(active @ follower.values)
        self.weights = np.column_stack([follower.weights(active, fresh) for fresh in (1, 0)])
        self.theta = 0.0

    def needed(self, theta: float) -> float:
        """The right side of the inequality above."""
        lost = self.total * (1 + 1e-13) - self.outcome.leader_utility
        return (1 - theta) * lost + theta * self.least

    def aim(self, theta: float) -> Floats:
        """Start a search with this θ, and return its weights."""
        self.theta, self.floor = theta, self.needed(theta)
        return self.follower.weights(self.active, theta)

    def offer(self, sets: Ints, values: Floats) -> None:
        sets, matrix = sets[values >= self.floor], self.follower.sets.matrix
        for block in blocks(len(sets), row_width(matrix, sets.shape[1])):
            self.consider(sets[block], union(matrix, sets[block]))
        clock.spend(100_000 + 2 * sets.size * row_width(matrix, sets.shape[1]))

    def consider(self, sets: Ints, reached: Matrix) -> bool:
        """Score some sets exactly, and keep the most harmful. False if none is tolerated."""
        won, lost = (reached @ self.weights).T
        if len(tolerated := np.flatnonzero(won > self.least)):
            worst = tolerated[first_best(lost[tolerated])]
            kept = max(0.0, self.total - float(lost[worst]))
            if kept < self.outcome.leader_utility - 1e-13 * self.total:
                self.outcome = Outcome(unpadded(sets[worst]), kept)
                self.floor = self.needed(self.theta)
        return bool(len(tolerated))
