"""The proof of the best floor, by the double oracle of McMahan, Gordon and Blum (2003).

Her floor is the least f over his sets, and f is linear in her mix. So this is a zero-sum game. An
LP solves it over the sets of both players that are known. One search then looks for sets of his
that leave her mix less, and another for sets of hers that gain more against his mix, which is the
LP's duals. No floor is above what her best set keeps against any one mix of his. That is (P7) of
docs/bounds.md, and it holds however inaccurate the duals were.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np

from stackbudget.game.coverage import padded, union
from stackbudget.game.matrices import BLOCK, inner, scaled, stack
from stackbudget.game.model import Floats, MediaSet, Strategy
from stackbudget.search import clock
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers.proof.highs import SIZE, LinearProgram, UnsolvedError
from stackbudget.solvers.proof.incumbent import Incumbent
from stackbudget.solvers.proof.trial import try_all

BATCH = 8
"""The most sets that one search adds."""


class ZeroSum:
    """The LP is: maximise z, such that Σ x = 1, and z ≤ f(x, y) for each known set y of his."""

    def __init__(self, incumbent: Incumbent) -> None:
        if not incumbent.rival.is_zero_sum:
            raise ValueError(f"{incumbent.rival.name.name} may leave her more than her floor")
        self.incumbent, self.problem = incumbent, (problem := incumbent.problem)
        self.follower, self.unit = problem.richest_follower, incumbent.scale / SIZE
        self.lp = LinearProgram()
        self.lp.add_columns(np.array([-np.inf]), np.array([np.inf]), np.zeros((1, 0)))
        self.lp.add_rows(np.ones(1), np.ones(1), np.zeros((1, 1)))
        self.hers: dict[MediaSet, None] = {}
        self.his: dict[MediaSet, None] = {}
        self.won = problem.leader.matrix[:0]
        """For each set of hers, the value that it wins of each customer."""
        self.taken = self.follower.halves(self.follower.sets.matrix[:0])[1]
        """For each set of his, P_F,v(y)."""
        self.weights = problem.values
        """What each customer whom she wins is worth to her against his last mix."""
        self._add_hers([incumbent.start])
        self._add_his([problem.floor(incumbent.strategy).media])

    def prove(self, pause: Callable[[], None] = lambda: None) -> None:
        """Lower the incumbent's bound until it is met. `pause` is called between the steps."""
        incumbent, work = self.incumbent, self.problem.leader.short_work
        while incumbent.bound > incumbent.target:
            pause()
            strategy, won, value = self._solve()
            has_new_replies = self._separate(strategy, won, value)
            found = Shortlist(floor=(needed := value + incumbent.gap / 4), keep=BATCH)
            rest = self.problem.leader.run(self.weights, found, work=work)
            incumbent.tighten(max(rest, found.best, needed))
            if not (self._add_hers(found.values) or has_new_replies):
                if rest == -math.inf and incumbent.bound > incumbent.target:
                    raise UnsolvedError("rounding hides whether the floor can be higher")
                work *= 8

    def _solve(self) -> tuple[Strategy, Floats, float]:
        """Her mix, the value that it wins of each customer, and its floor among the known sets."""
        solved = self.lp.maximise(np.append(1.0, np.zeros(len(self.hers))))
        if solved is None:
            raise UnsolvedError("HiGHS found no point in an LP that has one")
        shares, duals = solved[0][1:] * (solved[0][1:] > 1e-14), np.maximum(solved[1][1:], 0)
        shares /= shares.sum()
        self.weights = self.problem.values * np.maximum(1 - duals / duals.sum() @ self.taken, 0)
        strategy = {media: x for media, x in zip(self.hers, shares.tolist(), strict=True) if x}
        won = shares @ self.won
        return strategy, won, float(won.sum() - (self.taken @ won).max())

    def _separate(self, strategy: Strategy, won: Floats, value: float) -> bool:
        """Add sets of his that leave her mix less than `value`. False if there are none."""
        sets, total = self.follower.sets, float(won.sum())
        found = Shortlist(floor=total - value + self.incumbent.gap / 4, keep=BATCH)
        rest = sets.run(np.concatenate([0 * won, won]), found, work=sets.short_work)
        is_new = self._add_his(found.values)
        # Her true floor takes a whole search. It is worth one if the mix may be the best so far.
        if not is_new or (rest == -math.inf and total - found.best > self.incumbent.value):
            self.incumbent.offer(strategy)
            is_new |= self._add_his([self.problem.floor(strategy).media])
        return is_new

    def _add_hers(self, sets: Iterable[MediaSet]) -> bool:
        """False if none is new."""
        if new := [media for media in sets if media not in self.hers]:
            won = scaled(union(self.problem.leader.matrix, padded(new)), self.problem.values)
            f, ones = won.sum(axis=1)[:, None] - inner(won, self.taken), np.ones(len(new))
            self.lp.add_columns(0 * ones, np.inf * ones, np.column_stack([ones, -f / self.unit]))
            self.hers |= dict.fromkeys(new)
            self.won = stack([self.won, won])
        return bool(new)

    def _add_his(self, sets: Iterable[MediaSet]) -> bool:
        """False if none is new."""
        if new := [media for media in sets if media not in self.his]:
            taken = self.follower.reach(padded(new))[1]
            f, ones = self.won.sum(axis=1) - inner(taken, self.won), np.ones(len(new))
            self.lp.add_rows(-np.inf * ones, 0 * ones, np.column_stack([ones, -f / self.unit]))
            self.his |= dict.fromkeys(new)
            self.taken = stack([self.taken, taken])
        return bool(new)


def prove_best_single_set(incumbent: Incumbent, pause: Callable[[], None]) -> None:
    """A set is a mix too, so the solved game bounds the floor of each, and few need trying.

    His last mix gives a linear bound. A tighter ceiling is the least that a set keeps against the
    sets of his that have been met. `pause` is called between the steps.
    """
    problem = incumbent.problem
    game = ZeroSum(mixes := Incumbent(problem, incumbent.rival))

    def pause_with_bound() -> None:
        incumbent.tighten(mixes.bound)
        pause()

    game.prove(pause_with_bound)
    incumbent.tighten(mixes.bound)
    met, taken = set(game.his), game.taken

    def ceilings(active: Floats) -> Floats:
        clock.spend(50_000 + len(active) * taken.size / 5)
        won = active * problem.values
        return np.asarray(won.sum(axis=1) - inner(taken, won).max(axis=0))

    def learn_reply(media: MediaSet) -> None:
        nonlocal taken
        if taken.size < BLOCK and (reply := problem.floor({media: 1.0}).media) not in met:
            met.add(reply)
            taken = stack([taken, game.follower.reach(padded([reply]))[1]])

    for media in list(mixes.strategy)[:BATCH]:
        incumbent.offer({media: 1.0})
    try_all(incumbent, game.weights, ceilings, pause, learn_reply)
