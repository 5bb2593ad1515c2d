"""The last step of a proof for single sets: score each set of hers that no bound rules out."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from stackbudget.game.coverage import union, unpadded
from stackbudget.game.matrices import blocks, dense
from stackbudget.game.model import Floats, Ints, MediaSet
from stackbudget.search import clock
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers.proof.incumbent import Incumbent
from stackbudget.solvers.proof.linear import Linear


class Trial(Shortlist):
    """Scores each set whose value under `bound`, and whose ceiling, might beat the incumbent.

    `ceilings` takes rows of activation vectors. `score` offers a set to the incumbent, and is also
    given that set's ceiling.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        bound: Linear,
        ceilings: Callable[[Floats], Floats],
        score: Callable[[MediaSet, float], object],
    ) -> None:
        self.incumbent, self.bound, self.ceilings, self.score = incumbent, bound, ceilings, score
        super().__init__(floor=incumbent.target - bound.constant, keep=1)

    def run(self, work: float) -> float:
        """Returns a bound on the sets that were not tried."""
        leader = self.incumbent.problem.leader
        return self.bound.constant + leader.run(self.bound.weights, self, work=work)

    def offer(self, sets: Ints, values: Floats) -> None:
        incumbent, problem = self.incumbent, self.incumbent.problem
        sets = sets[np.argsort(-values, kind="stable")[: np.count_nonzero(values >= self.floor)]]
        for block in blocks(len(sets), max(len(problem.values), 2**15)):
            clock.check()
            ceilings = self.ceilings(dense(union(problem.leader.matrix, sets[block])))
            for row in np.argsort(-ceilings, kind="stable"):
                if ceilings[row] > incumbent.target:
                    clock.check()
                    self.score(unpadded(sets[block][row]), float(ceilings[row]))
        self.floor = incumbent.target - self.bound.constant


class Bounds(Protocol):
    """Two bounds on the score of every set of hers, as a `Rival` describes them."""

    @property
    def weights(self) -> Floats: ...

    def ceilings(self, active: Floats) -> Floats: ...


def try_all(incumbent: Incumbent, bounds: Bounds, pause: Callable[[], None]) -> None:
    """A whole proof that holds for any rival. `pause` is called between its steps."""

    def ceilings(active: Floats) -> Floats:
        pause()
        return np.minimum(bounds.ceilings(active), active @ bounds.weights)

    def score(media: MediaSet, ceiling: float) -> None:
        incumbent.offer({media: 1.0}, ceiling)
        pause()

    incumbent.tighten(Trial(incumbent, Linear(0.0, bounds.weights), ceilings, score).run(np.inf))
