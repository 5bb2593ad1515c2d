"""How fast the readers are, against a bare `pandas.read_csv` of the same generated file.

    python -m benchmarks.reading FILE     write 600 MB of made-up bids in Yahoo's format

Times are CPU seconds, each in a process of its own, and the best of three. A wide table is read
once at each of two sizes, to see how time and memory grow. Every answer is checked
against counts taken from the arrays that the file was written from.
"""

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from benchmarks.isolated import isolated

ROWS = 10_000_000
BIDS_IN_600_MB = 16_600_000
MEDIA = 20
REPEATS = 3
CHANNELS = 60


def _skewed(rng, count, size):
    weights = 1 / (np.arange(count) + 10.0)
    return rng.choice(count, size, p=weights / weights.sum())


def _write(path, template, *columns):
    with path.open("w") as file:
        for start in range(0, len(columns[0]), 500_000):
            rows = zip(*(c[start : start + 500_000].tolist() for c in columns), strict=True)
            file.writelines(template % row for row in rows)


def _most_frequent(medium, customer):
    """The answer to expect: the ids of the most frequent media, their customers and edges."""
    chosen = np.sort(np.argsort(-np.bincount(medium), kind="stable")[:MEDIA])
    kept = np.isin(medium, chosen)
    pairs = set(zip(medium[kept].tolist(), customer[kept].tolist(), strict=True))
    return [list(map(str, chosen)), len({v for _, v in pairs}), len(pairs)]


def write_ratings(path, rows=ROWS):
    """Ratings in the form of u.data and in no order, with as many ids as ml-10m has."""
    rng = np.random.default_rng(0)
    user, movie = rng.integers(1, 69_879, rows), 1 + _skewed(rng, 10_677, rows)
    stars, when = rng.integers(1, 6, rows), rng.integers(790_000_000, 1_230_000_000, rows)
    _write(path, "%d\t%d\t%d\t%d\n", user, movie, stars, when)
    return _most_frequent(movie, user)


def write_bids(path, rows=ROWS):
    """Bids in Yahoo's format. They are made up, so they avoid the published number of phrases."""
    rng = np.random.default_rng(0)
    pair = rng.integers(0, 80_000, rows)
    phrase, account = 1 + _skewed(rng, 990, 80_000)[pair], rng.integers(0, 10_475, 80_000)[pair]
    clock = pd.date_range("2002-06-15", "2003-06-14", freq="15min").strftime("%m/%d/%Y %H:%M:%S")
    when = clock.to_numpy(object)[np.sort(rng.integers(0, len(clock), rows))]
    price, automatic = rng.integers(5, 2_000, rows) / 100, rng.integers(0, 2, rows)
    _write(path, "%s\t%d\t%d\t%.2f\t%d\n", when, phrase, account, price, automatic)
    return _most_frequent(phrase, account)


def write_game(path, rows=1_000_000):
    rng = np.random.default_rng(0)
    medium, customer = np.divmod(rng.choice(2_000 * 200_000, rows, replace=False), 200_000)
    p, p_f = rng.uniform(0, 0.2, rows), rng.uniform(0.1, 1, rows)
    table = pd.DataFrame({"medium": medium, "customer": customer, "p": p, "p_f": p_f})
    table.to_csv(path, index=False)
    return [len(set(medium)), len(set(customer)), rows, _bits(p), _bits(p_f)]


def _bits(values):
    """A sum that any changed bit changes, whatever the order."""
    return int(values.view(np.uint64).sum())


def _read(reader, path):
    """The time and the answer."""
    from stackbudget.data.dataset import DataSet
    from stackbudget.data.sources import build_graph
    from stackbudget.reading.games import read_game

    warnings.simplefilter("ignore")  # generated rows are labelled modified
    start, answer = time.process_time(), None
    if reader == "pandas":
        is_game = path.suffix == ".csv"
        pd.read_csv(path, sep="," if is_game else "\t", header=0 if is_game else None)
    elif reader == "game":
        game = read_game(path)
        matrices = game.activation, game.recapture
        answer = [*matrices[0].shape, matrices[0].nnz, *(_bits(m.data) for m in matrices)]
    else:
        dataset = DataSet(name="bench", source=reader, path=path, media=MEDIA)
        graph = build_graph(dataset, path.parent, 0)
        answer = [graph.media, *graph.shape[1:]]
    return time.process_time() - start, answer


def measure():
    """One row for each reader: `work`, `ours` and `baseline` in seconds, and `peak_bytes`."""
    cases = [
        ("Reading 10 million ratings", "ml-10m", "u.data", write_ratings),
        ("Reading 10 million bids", "yahoo-a1", "bids.txt", write_bids),
        ("Reading a game of a million edges", "game", "game.csv", write_game),
    ]
    rows = []
    for work, reader, name, write in cases:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            expected = write(path)
            runs = [[isolated(_read, r, path) for r in (reader, "pandas")] for _ in range(REPEATS)]
        for ((_, answer), _), _ in runs:
            if answer != expected:
                raise AssertionError(f"{work}: got {answer}, but expected {expected}")
        rows.append(
            {
                "work": work,
                "ours": min(ours[0][0] for ours, _ in runs),
                "baseline": min(theirs[0][0] for _, theirs in runs),
                "peak_bytes": max(ours[1] for ours, _ in runs),
            }
        )
    return rows


def write_wide(path, people, turned):
    """A survey in which each channel reaches a fifth of the people. Gives the answer to expect."""
    marks = (np.random.default_rng(0).random((people, CHANNELS)) < 0.2).astype(int)
    table = pd.DataFrame(marks, columns=[f"c{u:02}" for u in range(CHANNELS)])
    table = table.T.rename_axis("medium") if turned else table.rename_axis("customer")
    if path.suffix == ".csv":
        table.to_csv(path)
    else:
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in [[table.index.name, *table.columns], *table.reset_index().to_numpy().tolist()]:
            sheet.append(row)
        book.save(path)
    return [CHANNELS, people, int(np.flatnonzero(marks.T).sum())]


def _read_wide(path):
    from stackbudget.reading.games import read_game

    start = time.process_time()
    game = read_game(path, rates={f"c{u:02}": (0.1, 0.5) for u in range(CHANNELS)})
    seconds, edges = time.process_time() - start, game.activation.tocoo()
    places = edges.row.astype(np.int64) * edges.shape[1] + edges.col
    return seconds, [*edges.shape, int(places.sum())]


def measure_wide(name, turned):
    """The seconds and the peak bytes for a wide table of 25,000 people, and for one of 100,000."""
    points = []
    for people in 25_000, 100_000:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            expected = write_wide(path, people, turned)
            (seconds, answer), peak = isolated(_read_wide, path)
        if answer != expected:
            raise AssertionError(f"{name}: got {answer}, but expected {expected}")
        points.append((seconds, peak))
    return points


def main():
    parser = argparse.ArgumentParser(description="Write 600 MB of made-up bids in Yahoo's format.")
    parser.add_argument("file", type=Path)
    _, customers, edges = write_bids(parser.parse_args().file, BIDS_IN_600_MB)
    print(f"The most frequent phrases should give ({MEDIA}, {customers}, {edges}).")


if __name__ == "__main__":
    main()
