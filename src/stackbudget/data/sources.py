"""From an entry of `datasets` to its graph. Nothing here touches the network."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stackbudget.data import publications
from stackbudget.data.dataset import DataSet
from stackbudget.data.downloads.urls import public_url
from stackbudget.data.graph import DataKind, Graph
from stackbudget.data.locate import find, find_titles, missing, verify
from stackbudget.data.selection import RULES, Tally, select
from stackbudget.data.synthetic import generate, stand_in_shape
from stackbudget.data.tally import read_tally
from stackbudget.data.titles import read_titles
from stackbudget.errors import InputError, warn
from stackbudget.reading import unused
from stackbudget.reading.ids import id_order
from stackbudget.reading.pairs import distinct


def build_graph(
    dataset: DataSet, data_dir: Path, seed: int, chances: Collection[str] = ()
) -> Graph:
    """The chosen media, every customer next to one, and each distinct pair once.

    `chances` names the table's own columns to keep, of "p" and "p_f". It is then read as a game
    table, in which a row of zeros is no edge. A user's function is run by experiment/graphs.py.
    """
    if chances and dataset.source != "edges":
        raise InputError(
            f"data set {dataset.name!r}: given chances need source edges, with the column "
            f"{min(chances)!r}, but its source is {dataset.source}"
        )
    if dataset.source == "synthetic":
        return generate(dataset.synthetic_shape, seed, "synthetic")
    path = find(dataset, data_dir)
    if path is None:
        if dataset.if_missing != "stand-in" or chances:  # A stand-in has no chances to give.
            raise missing(dataset, data_dir)
        shape = stand_in_shape(dataset.media, dataset.source in publications.MOVIELENS)
        return generate(shape, seed, "stand-in")

    sha256 = verify(dataset, path)
    with unused.recording() as unused_columns:
        tally = read_tally(dataset, path, chances)
    rule = RULES[dataset.selection]
    if rule.needs_time and not tally.timed:
        raise InputError(f"{path}: has no timestamp column, which {dataset.selection} needs")
    count = len(tally.media) if dataset.media == "all" else dataset.media
    if count > len(tally.media):
        message = f"{path}: {count} media were asked for, but it has only {len(tally.media)}"
        warn(f"{message}; all are kept")

    chosen = select(tally, rule, count)
    is_chosen = tally.are_of(chosen)
    pairs = tally.pairs.compress(is_chosen)
    if not len(pairs):
        raise InputError(f"{path}: the media that {dataset.selection} keeps reach nobody")
    customer = pairs.astype(np.int32)
    reached = np.flatnonzero(np.bincount(customer))
    reached = reached[id_order([tally.customers[v] for v in reached.tolist()])]
    pairs = _renumber(pairs >> 32, chosen) << 32 | _renumber(customer, reached)
    # Pairs that have chances are distinct already, so `distinct` only sorts them.
    own = {name: values[is_chosen][np.argsort(pairs)] for name, values in tally.chances.items()}
    pairs = distinct(pairs)
    media = [tally.media[u] for u in chosen.tolist()]
    titles = read_titles(dataset.source, find_titles(dataset, data_dir) or path)
    return Graph(
        media=media,
        titles=[titles.get(medium, medium) for medium in media],
        customers=[tally.customers[v] for v in reached.tolist()],
        edge_media=(pairs >> 32).astype(np.int32),
        edge_customers=pairs.astype(np.int32),
        data="synthetic" if dataset.generated else _judge(dataset.source, path, sha256, tally),
        selection=dataset.selection,
        origin=public_url(dataset.url) if dataset.url else path.name,
        sha256=sha256,
        chances=own,
        own_chances=tally.own_chances,
        unused_columns=unused_columns,
    )


def shapes_by_rule(dataset: DataSet, data_dir: Path, media: int) -> dict[str, tuple[int, int, int]]:
    """The (n, m, edges) that each selection rule gives. Generated graphs have no rule."""
    path = find(dataset, data_dir)
    if path is None:
        if dataset.source in publications.GENERATED or dataset.if_missing != "error":
            return {}
        raise missing(dataset, data_dir)
    tally = read_tally(dataset, path)
    shapes = {}
    for name, rule in RULES.items():
        if tally.timed or not rule.needs_time:
            chosen = select(tally, rule, media)
            customers = distinct(tally.pairs.compress(tally.are_of(chosen))).astype(np.int32)
            shapes[name] = len(chosen), len(np.unique(customers)), len(customers)
    return shapes


def _renumber(codes: NDArray[np.integer], order: NDArray[np.intp]) -> NDArray[np.int64]:
    """Each code's position in `order`."""
    positions = np.zeros(order.max() + 1, np.int64)
    positions[order] = np.arange(len(order))
    return positions.take(codes)


def _judge(source: str, path: Path, sha256: str, tally: Tally) -> DataKind:
    """Whether the rows are the published ones, with a warning if they are not."""
    rows, customers = int(tally.rows.sum()), len(tally.customers)
    if source == publications.YAHOO:
        phrases, accounts = publications.YAHOO_PHRASES, publications.YAHOO_ACCOUNTS
        real = len(tally.media) == phrases and abs(customers - accounts) <= accounts / 100
        cause = (
            f"has {len(tally.media):,} phrases and {customers:,} accounts, but {source} has "
            f"{phrases:,} and about {accounts:,}"
        )
    elif published := publications.MOVIELENS.get(source):
        same_size = (rows, customers) == (published.ratings, published.users)
        same_rows = same_size and published.rows_sha256 in (None, tally.rows_sha256)
        real = same_rows or sha256 == published.sha256
        cause = (
            f"its movies, users, ratings or times differ from those of {source}"
            if same_size
            else f"has {rows:,} ratings by {customers:,} users, but {source} has "
            f"{published.ratings:,} by {published.users:,}"
        )
    else:
        return "real"
    if not real:
        warn(f"{path}: {cause}; it is labelled modified, and not compared with the paper")
    return "real" if real else "modified"
