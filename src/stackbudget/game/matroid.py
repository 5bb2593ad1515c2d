"""Which sets of media a player may take: the matroid budgets of the paper's conclusion."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from stackbudget.errors import InputError
from stackbudget.game.groups import Group
from stackbudget.game.model import Floats, Game, Ints, Mask, MediaSet

IndependenceTest = Callable[[frozenset[str]], bool]


class Matroid:
    """Any set of at most `budget` media: the uniform matroid. Subclasses narrow `allows`."""

    kind = "uniform"

    def __init__(self, size: int, budget: int) -> None:
        self.size = size
        self.rank = min(size, budget)

    def allows(self, sets: Ints) -> Mask:
        """Whether each row, a set of distinct media, is feasible."""
        return np.full(len(sets), sets.shape[1] <= self.rank)

    def additions(self, chosen: MediaSet, media: Ints) -> Ints:
        """Those of `media` that can join the feasible set `chosen`."""
        if len(chosen) >= self.rank:
            return media[:0]
        unused = np.ones(self.size, dtype=bool)
        unused[list(chosen)] = False
        media = media[unused[media]]
        if self.kind == "uniform":
            return media
        sets = np.empty((len(media), len(chosen) + 1), dtype=np.intp)
        sets[:, :-1], sets[:, -1] = chosen, media
        return media[self.allows(sets)]

    def heaviest(self, chosen: MediaSet, media: Ints, scores: Floats) -> Ints:
        """The additions to `chosen`, out of `media`, with the largest sum of `scores`."""
        media = media[scores[media] > 0]
        media = media[np.argsort(-scores[media], kind="stable")]
        if self.kind == "uniform":
            return media[: self.rank - len(chosen)]
        grown = chosen
        while len(media := self.additions(grown, media)):
            grown = (*grown, int(media[0]))
        return np.array(grown[len(chosen) :], dtype=np.intp)

    def _measure_rank(self, order: Ints) -> int:
        return len(self.heaviest((), order, np.ones(self.size)))


class GroupLimits(Matroid):
    """At most so many media of each group, within the overall budget."""

    kind = "groups"

    def __init__(self, game: Game, budget: int, groups: Sequence[Group]) -> None:
        super().__init__(len(game.media), budget)
        # Media of no group form a last group that only the budget limits.
        self.group = np.full(self.size, len(groups))
        for number, group in enumerate(groups):
            if isinstance(group.media, str):
                raise InputError(f"the media of group {group.name!r} must be a list of ids")
            if not isinstance(group.limit, int | np.integer) or group.limit < 0:
                raise InputError(f"the limit of group {group.name!r} must be a whole number from 0")
            for u in game.positions(group.media):
                if self.group[u] < len(groups):
                    raise InputError(
                        f"medium {game.media[u]!r} is in two groups, "
                        f"{groups[self.group[u]].name!r} and {group.name!r}"
                    )
                self.group[u] = number
        self.limits = np.array([*(min(group.limit, self.rank) for group in groups), self.rank])
        self.rank = self._measure_rank(np.arange(self.size))

    def allows(self, sets: Ints) -> Mask:
        allowed = super().allows(sets)
        groups = self.group[sets]
        for group in groups.T:
            allowed &= (groups == group[:, None]).sum(axis=1) <= self.limits[group]
        return allowed


class Custom(Matroid):
    """The sets that pass a user's independence test, within the overall budget."""

    kind = "custom"

    def __init__(self, game: Game, budget: int, test: IndependenceTest) -> None:
        super().__init__(len(game.media), budget)
        self._test = lru_cache(2**18)(lambda media: bool(test(frozenset(game.ids(media)))))
        if not self._test(()):
            raise InputError("the independence test must accept the empty set")
        # A spot check that catches most spending limits, which are not matroids.
        random = np.random.default_rng(0)
        ranks = {self._measure_rank(random.permutation(self.size)) for _ in range(16)}
        if len(ranks) > 1:
            raise InputError(
                f"the independence test is not a matroid: a set of {min(ranks)} media cannot "
                f"grow, though a set of {max(ranks)} passes"
            )
        self.rank = ranks.pop()

    def allows(self, sets: Ints) -> Mask:
        allowed = super().allows(sets)
        allowed[allowed] = [self._test(tuple(row)) for row in np.sort(sets[allowed]).tolist()]
        return allowed


def feasible_sets(matroid: Matroid, largest: int | None = None) -> list[Ints]:
    """Every feasible set of at most `largest` media: one array for each size, from 0."""
    levels = [np.zeros((1, 0), dtype=np.intp)]
    for _ in range(matroid.rank if largest is None else largest):
        last = levels[-1].max(axis=1, initial=-1)
        parent, medium = np.nonzero(last[:, None] < np.arange(matroid.size))
        sets = np.column_stack([levels[-1][parent], medium])
        levels.append(sets[matroid.allows(sets)])
    return levels


def count_sets(size: int, budget: int, cap: int = 10**18) -> int:
    """How many sets have at most `budget` of `size` media, or `cap` if that is less."""
    total = term = 1
    for count in range(1, min(size, budget) + 1):
        term = term * (size - count + 1) // count
        if (total := total + term) >= cap:
            return cap
    return total
