"""One pass over ratings, bids or edges. Memory follows the distinct pairs, not the rows."""

import hashlib
import re
from contextlib import closing
from pathlib import Path

import numpy as np

from stackbudget.data.dataset import DataSet
from stackbudget.data.publications import MOVIELENS, YAHOO, file_names
from stackbudget.data.selection import RULES, Counts, Floats, Tally, distinct
from stackbudget.errors import silenced
from stackbudget.reading.edges import TIMES, Edges, edge_list, or_with_id
from stackbudget.reading.ids import tidy
from stackbudget.reading.reach import read_edges
from stackbudget.reading.table.rows import read_table
from stackbudget.reading.table.schema import Schema
from stackbudget.reading.times import Times

_PAIRS_BEFORE_THINNING = 1_000_000


def _at(**places: int) -> dict[str, slice]:
    return {column: slice(at, at + 1) for column, at in places.items()}


_RATINGS = Schema(
    {
        "medium": ("movieId", *or_with_id("movie item film medium"), "iid", "mid"),
        "customer": ("userId", *or_with_id("user customer"), "uid"),
        "rating": ("rating", "ratings", "score"),
        "time": TIMES,
    },
    optional=("rating", "time"),
    bare={4: _at(customer=0, medium=1, rating=2, time=3), 3: _at(customer=0, medium=1, rating=2)},
)
_BIDS = Schema(
    {
        "medium": or_with_id("phrase keyword medium"),
        "customer": or_with_id("account advertiser customer"),
        "time": TIMES,
    },
    optional=("time",),
    # Split at spaces, a time is two fields.
    bare={
        5: _at(time=0, medium=1, customer=2),
        6: {"time": slice(0, 2), **_at(medium=2, customer=3)},
    },
)


def _schema(dataset: DataSet) -> Schema:
    if dataset.source != "edges":
        return _BIDS if dataset.source == YAHOO else _RATINGS
    columns = dataset.columns.model_dump(exclude_none=True) if dataset.columns else None
    return edge_list(columns, header=dataset.header, timed=RULES[dataset.selection].needs_time)


def _whole(text: str) -> str:
    """Published ids are integers, so in a copy of that data `12.0` is `12`."""
    text = tidy(text)
    if re.fullmatch(r"[0-9]{1,15}\.0+|[0-9](\.[0-9]+)?[eE]\+?0?[0-9]", text):
        return str(float(text)).removesuffix(".0")
    return text


def read_tally(dataset: DataSet, path: Path) -> Tally:
    times = Times(month_first=dataset.source == YAHOO)
    tally = _read(dataset, path, times)
    if times.settle():
        return tally
    with silenced():  # Each warning has been given.
        return _read(dataset, path, times)


def _read(dataset: DataSet, path: Path, times: Times) -> Tally:
    edges = Edges(tidy if dataset.source == "edges" else _whole)
    published = MOVIELENS.get(dataset.source)
    # Rows are kept for a digest only as long as they may be the published ones.
    room = published.ratings if published and published.rows_sha256 else 0
    kept: list[Counts] = []
    rows = np.zeros(0, np.int64)
    lowest = np.zeros((4, 0))  # Of line, -line, time and -time, by medium.
    pairs: list[Counts] = []
    thin_at = _PAIRS_BEFORE_THINNING
    names = file_names(dataset.source)
    with closing(read_table(path, _schema(dataset), names, encoding=dataset.encoding)) as batches:
        for batch, pair in read_edges(batches, edges):
            pairs.append(pair)
            medium = pair >> 32
            if sum(map(len, pairs)) > thin_at:  # Sorting is dear, so it waits for a multiple.
                pairs = [distinct(np.concatenate(pairs))]
                thin_at = max(thin_at, 12 * len(pairs[0]))
            rows, lowest = _widened(rows, lowest, len(edges.media.codes))
            rows += np.bincount(medium, minlength=len(rows))
            timed = "time" in batch.cells
            lines = batch.lines.astype(float)
            time = times.read(batch) if timed else lines
            for low, values in zip(lowest, (lines, -lines, time, -time), strict=True):
                np.minimum.at(low, medium, values)
            room -= len(medium)
            if "rating" in batch.cells:
                rating = batch.numbers("rating")
                if timed and room >= 0:
                    columns = (
                        medium,
                        pair & (2**32 - 1),
                        rating.view(np.int64),
                        time.astype(np.int64),
                    )
                    kept.append(np.stack(columns))
    every = np.concatenate(pairs)
    ids = edges.ids(str(path), every)
    rows, lowest = _widened(rows, lowest, len(ids[0]))  # For media that reach nobody.
    return Tally(
        *ids,
        pairs=every,
        rows=rows,
        first_line=lowest[0],
        last_line=-lowest[1],
        earliest=lowest[2],
        latest=-lowest[3],
        timed=timed,
        rows_sha256=rows_digest(np.hstack(kept), *ids) if kept and room == 0 else None,
    )


def _widened(rows: Counts, lowest: Floats, media: int) -> tuple[Counts, Floats]:
    new = media - len(rows)
    return np.pad(rows, (0, new)), np.pad(lowest, ((0, 0), (0, new)), constant_values=np.inf)


def rows_digest(rows: Counts, media: list[str], customers: list[str]) -> str:
    """A digest of (medium, customer, rating, time) that neither order nor format changes."""
    digest = hashlib.sha256()
    for codes, ids in zip(rows, (media, customers), strict=False):
        order = sorted(range(len(ids)), key=ids.__getitem__)
        codes[:] = np.argsort(order)[codes]
        digest.update("\0".join(sorted(ids)).encode() + b"\0\0")
    digest.update(rows[:, np.lexsort(rows)].astype("<i8").tobytes())
    return digest.hexdigest()
