"""Good sets for given customer weights, quickly and without proof."""

from collections.abc import Sequence

import numpy as np

from stackbudget.game.coverage import ROUNDING, padded, union, unpadded
from stackbudget.game.matrices import Matrix, dense, inner, scaled
from stackbudget.game.model import Floats, Ints, MediaSet
from stackbudget.search.branching import SetSearch
from stackbudget.search.shortlist import Shortlist

_SPARE_MEDIA = 64


def climb(
    search: SetSearch,
    weights: Floats,
    starts: Sequence[MediaSet],
    found: Shortlist,
    alone: Floats | None = None,
) -> None:
    """From each of `starts`, add, drop or swap a medium while that pays.

    `alone` is `search.alone(weights)`, if that is at hand.
    """
    if search.table is not None:
        search.run(weights, found)
        return
    choices = search.choices
    alone = search.alone(weights) if alone is None else alone
    leading = [
        choices.media[np.argsort(-(alone / divisors)[choices.media])]
        for divisors in choices.divisors
    ]
    spare = [order[: _SPARE_MEDIA + 2 * choices.rank] for order in leading]
    media = np.unique(np.concatenate([*spare, *starts])).astype(np.intp)
    rows = search.matrix[media]
    seen: set[MediaSet] = set()
    for current in starts:
        while current not in seen:
            seen.add(current)
            search.work += 3e5 + 2 * rows.size
            current = _step(search, media, rows, weights, current, found)


def _step(
    search: SetSearch,
    media: Ints,
    rows: Matrix,
    weights: Floats,
    current: MediaSet,
    found: Shortlist,
) -> MediaSet:
    """Offer the set's neighbours, and return the best of them and itself."""
    optional = [i for i, u in enumerate(current) if u not in search.start]
    stems = padded([current, *(current[:i] + current[i + 1 :] for i in optional)])
    reached = union(rows, np.where(stems < 0, -1, np.searchsorted(media, stems)))
    own = dense(reached @ weights)
    grown = own[:, None] + rows @ weights - inner(scaled(reached, weights), rows)
    grown[:, np.searchsorted(media, current)] = -np.inf

    sets, values = [np.column_stack([stems, np.full(len(stems), -1)])], [own]
    stem, medium = np.nonzero(grown >= max(min(found.floor, own[0]), -1e300))
    for whole, size in ((True, len(current)), (False, len(current) - 1)):
        mine = (stem == 0) == whole
        if mine.any():
            joined = np.column_stack([stems[stem[mine]], media[medium[mine]]])
            allowed = search.choices.allows(np.column_stack([joined[:, :size], joined[:, -1]]))
            sets.append(joined[allowed])
            values.append(grown[stem[mine], medium[mine]][allowed])
    neighbours, scores = np.vstack(sets), np.concatenate(values)
    wanted = search.wanted(neighbours)
    found.offer(neighbours[wanted], scores[wanted])
    best = int(scores.argmax())
    if scores[best] <= own[0] + ROUNDING * abs(own[0]):
        return current
    return unpadded(neighbours[best])
