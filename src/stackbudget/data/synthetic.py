"""Generated graphs of an exact shape, with a few popular media and many small ones."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from stackbudget.data.graph import DataKind, Graph
from stackbudget.errors import InputError

Shape = tuple[int, int, int]
Media = int | Literal["all"]

MAX_EDGES = 20_000_000
_PAPER_MOVIELENS = 20, 844, 3506
_PAPER_YAHOO = 50, 447, 871


def synthetic_shape(
    media: Media, customers: int | None, edges: int | None, disjoint: bool
) -> Shape:
    """Fill in what the config leaves out: 20 media, 20 customers a medium, 3 media a customer."""
    n = 20 if media == "all" else media
    m = customers or (edges if disjoint else None) or min(20 * n, edges or 20 * n)
    fewest, most = max(n, m), m if disjoint else n * m
    count = edges or max(fewest, min(3 * m, most))
    if fewest > most:
        raise InputError(f"customers must be at least media ({n}) in a disjoint graph")
    if not fewest <= count <= most:
        kind = "disjoint customers" if disjoint else "customers"
        raise InputError(f"edges must be from {fewest} to {most} for {n} media and {m} {kind}")
    return _within_limit(n, m, count)


def stand_in_shape(media: Media, movielens: bool) -> Shape:
    """The shape of the paper's graph, scaled to the number of media asked for."""
    n, m, edges = _PAPER_MOVIELENS if movielens else _PAPER_YAHOO
    count = n if media == "all" else media
    m, edges = m * count // n, edges * count // n
    return _within_limit(count, m, min(edges, count * m))


def _within_limit(n: int, m: int, edges: int) -> Shape:
    if edges > MAX_EDGES:
        raise InputError(
            f"a generated graph may have {MAX_EDGES:,} edges, and this one has {edges:,}: "
            "lower media, customers or edges"
        )
    return n, m, edges


def generate(shape: Shape, seed: int | np.random.Generator, data: DataKind) -> Graph:
    """A random graph in which every medium and every customer has an edge."""
    n, m, edges = shape
    rng = np.random.default_rng(seed)
    media_weights, customer_weights = _zipf(rng, n, 0.8), _zipf(rng, m, 0.5)

    def cover(weights: NDArray[np.float64]) -> NDArray[np.int64]:
        more = rng.choice(len(weights), max(n, m) - len(weights), p=weights)
        return rng.permutation(np.concatenate([np.arange(len(weights)), more]))

    pairs = cover(media_weights) * m + cover(customer_weights)
    if n * m <= 4 * edges:  # So dense that drawing until enough pairs differ would be slow.
        waits = rng.exponential(size=n * m) / np.outer(media_weights, customer_weights).ravel()
        waits[pairs] = -1
        pairs = np.argpartition(waits, edges - 1)[:edges]
    while len(pairs) < edges:
        drawn = rng.choice(n, edges, p=media_weights) * m + rng.choice(m, edges, p=customer_weights)
        pairs = np.concatenate([pairs, drawn])
        pairs = pairs[np.sort(np.unique(pairs, return_index=True)[1])[:edges]]
    edge_media, edge_customers = np.divmod(np.sort(pairs), m)
    media = [str(u + 1) for u in range(n)]
    return Graph(
        media=media,
        titles=media,
        customers=[str(v + 1) for v in range(m)],
        edge_media=edge_media.astype(np.int32),
        edge_customers=edge_customers.astype(np.int32),
        data=data,
        selection="none",
        origin=f"a generated {data} graph, not real data",
        sha256=None,
    )


def _zipf(rng: np.random.Generator, count: int, exponent: float) -> NDArray[np.float64]:
    weights = (rng.permutation(count) + 1.0) ** -exponent
    return np.asarray(weights / weights.sum())
