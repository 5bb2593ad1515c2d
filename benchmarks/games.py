"""The benchmarks' games, and the values that their answers are checked against."""

from pathlib import Path

import numpy as np

from stackbudget import Game
from stackbudget.data.dataset import DataSet
from stackbudget.data.downloads.fetch import fetch
from stackbudget.data.sources import build_graph

DATA_DIR = Path(__file__).resolve().parents[1] / "data"

PAPER = "the paper's graph"
"""The 20 most recently rated movies."""

# By (media, leader budget, follower budget), from an independent implementation.
REFERENCE = {
    (50, 4, 2): {"greedy": 73.636123, "prop": 80.473618, "exact": 80.544476},
    (50, 4, 3): {"greedy": 47.462810, "prop": 52.755670, "exact": 54.430085},
    (200, 4, 2): {"greedy": 65.380569, "prop": 73.421474, "exact": 74.498822},
    (1682, 4, 2): {"greedy": 64.638478, "prop": 77.508435, "exact": 78.111849},
    (50, 10, 2): {"greedy": 158.315602, "prop": 157.848532},
    (1682, 10, 2): {"greedy": 153.461373, "prop": 155.338901},
}
# Likewise, to two decimals: the values of plans, which no bound may be under.
BEST_KNOWN = {(50, 5, 5): 33.13, (1682, 4, 4): 35.72, (1682, 20, 2): 230.19}


def download(download_from):
    fetch(DataSet(name="movielens", source="ml-100k"), DATA_DIR, download_from)


def name(media):
    return PAPER if media == PAPER else f"{media:,} media"


def movielens(media):
    """The game on a number of most rated movies, or on `PAPER`.

    p ~ U(0, 0.2) and then p_F ~ U(0.1, 1), each drawn for the whole matrix from seed 0.
    """
    media, selection = (20, "recent") if media == PAPER else (media, "frequent")
    dataset = DataSet(name="movielens", source="ml-100k", media=media, selection=selection)
    graph = build_graph(dataset, DATA_DIR, seed=0)
    rated = np.zeros(graph.shape[:2])
    rated[graph.edge_media, graph.edge_customers] = 1
    rng = np.random.default_rng(0)
    p = rated * rng.uniform(0, 0.2, rated.shape)
    return Game.from_arrays(p, rated * rng.uniform(0.1, 1.0, rated.shape))


def costs(game):
    """Made up, and the same for both players: round(degree × U(0.7, 1.3)) + 40, from seed 0."""
    degrees = (game.activation > 0).sum(axis=1)
    prices = np.round(degrees * np.random.default_rng(0).uniform(0.7, 1.3, len(degrees))) + 40
    return dict(zip(game.media, map(int, prices), strict=True))


def synthetic(media, customers, skew):
    """Each customer draws five media, the i-th with odds i^−skew. Repeats are dropped."""
    rng = np.random.default_rng(0)
    odds = np.arange(1, media + 1) ** -float(skew)
    drawn = rng.choice(media, 5 * customers, p=odds / odds.sum())
    edges = np.unique(drawn * customers + np.repeat(np.arange(customers), 5))
    return Game.from_edges(
        *np.divmod(edges, customers),
        rng.uniform(0, 0.2, len(edges)),
        rng.uniform(0.1, 1.0, len(edges)),
        media=list(map(str, range(media))),
        customers=list(map(str, range(customers))),
    )
