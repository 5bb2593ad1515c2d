"""The last step of a proof for single sets: score each set of hers that no bound rules out."""

import math
from collections.abc import Callable

import numpy as np

from stackbudget.game.coverage import greedy, reach, union, unpadded
from stackbudget.game.matrices import blocks, dense
from stackbudget.game.model import Floats, Ints, MediaSet
from stackbudget.search import clock
from stackbudget.search.shortlist import Shortlist
from stackbudget.solvers.proof.incumbent import Incumbent
from stackbudget.solvers.proof.linear import Linear

FEW_SETS = 5000
"""So many sets of hers are tried with no search for good ones beside the proof."""
MOST_SETS = 100_000
"""With more sets than this, another proof is never given up for trying them all."""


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


def try_all(
    incumbent: Incumbent,
    weights: Floats,
    ceilings: Callable[[Floats], Floats],
    pause: Callable[[], None] = lambda: None,
    scored: Callable[[MediaSet], None] = lambda _: None,
) -> None:
    """A whole proof for any rival, from his two bounds, which `Rival` describes.

    `pause` is called between the steps, and `scored` with each set that was scored.
    """

    def both_bounds(active: Floats) -> Floats:
        pause()
        return np.minimum(ceilings(active), active @ weights)

    def score(media: MediaSet, ceiling: float) -> None:
        incumbent.offer({media: 1.0}, ceiling)
        scored(media)
        pause()

    # One set is scored whatever its ceiling, or a ceiling that rules out all would go unchecked.
    p = incumbent.problem.game.activation
    start = greedy(p, weights, incumbent.problem.choices, p @ weights)
    score(start, float(both_bounds(reach(p, start)[None])[0]))
    incumbent.tighten(Trial(incumbent, Linear(0.0, weights), both_bounds, score).run(math.inf))


def work_to_try_all(incumbent: Incumbent) -> float:
    """A guess at the most that `try_all` would take. It is infinite if her sets are many."""
    count = incumbent.problem.choices.count(MOST_SETS + 1)
    return count * max(incumbent.scoring_work, 200_000) if count <= MOST_SETS else math.inf
