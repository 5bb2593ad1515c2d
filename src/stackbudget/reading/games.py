"""Game, groups and strategy files."""

import json
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stackbudget.errors import InputError, InputWarning
from stackbudget.files import FORMULA_STARTS, write_csv
from stackbudget.game.groups import Group
from stackbudget.game.model import SUM_TOLERANCE, Game
from stackbudget.reading.archives import open_file
from stackbudget.reading.cells import Batch, Ids, pack, parse_number
from stackbudget.reading.ids import id_order, tidy
from stackbudget.reading.table.layout import Schema, columns_of
from stackbudget.reading.table.rows import read_table
from stackbudget.reading.table.workbook import cell_text
from stackbudget.reading.text import blocks, fault, quoted

MAX_STRATEGY_LINE = 64_000_000

_GAME = Schema({column: (column,) for column in ("medium", "customer", "p", "p_f")})
_GROUPS = Schema({column: (column,) for column in ("medium", "group", "limit")})


def read_game(source: Path | str | pd.DataFrame) -> Game:
    """Read a table of `medium, customer, p, p_f`. The order of its rows never matters."""
    batches = (
        _frame(source) if isinstance(source, pd.DataFrame) else read_table(Path(source), _GAME)
    )
    media, customers = Ids("medium"), Ids("customer")
    parts = []
    for batch in batches:
        ids = media.encode(batch), customers.encode(batch)
        parts.append((batch.lines, *ids, batch.probabilities("p"), batch.probabilities("p_f")))
    lines, medium, customer, p, p_f = map(np.concatenate, zip(*parts, strict=True))
    del parts
    table = Batch(batch.name, lines, {}, batch.unit)
    media_ids, medium = _in_id_order(media.names(table.name), medium)
    customer_ids, customer = _in_id_order(customers.names(table.name), customer)

    pairs = medium << 32 | customer
    order = np.argsort(pairs, kind="stable")
    same = np.flatnonzero(np.diff(pairs[order]) == 0)
    same = same[np.argsort(order[same + 1])]
    earlier, repeats = order[same], order[same + 1]
    for at in np.flatnonzero((p[earlier] != p[repeats]) | (p_f[earlier] != p_f[repeats]))[:1]:
        u, v = media_ids[medium[repeats[at]]], customer_ids[customer[repeats[at]]]
        raise table.fault(
            repeats[at],
            f"the edge of medium {quoted(u)} and customer {quoted(v)} is given twice with "
            f"different values, here and on {table.unit} {lines[earlier[at]]}",
        )
    if len(repeats):
        _warn_of_repeats(table, repeats[0], lines[earlier[0]], len(repeats))
    keep = (p > 0) | (p_f > 0)
    keep[repeats] = False
    edges = (column[keep] for column in (medium, customer, p, p_f))
    return Game.from_edges(*edges, media=media_ids, customers=customer_ids)


def _frame(frame: pd.DataFrame) -> Iterator[Batch]:
    name = "the DataFrame"
    try:
        columns = columns_of([str(label) for label in frame.columns], _GAME)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if frame.empty:
        raise InputError(f"{name}: has no rows")
    cells = {}
    for column, span in columns.items():
        values = frame.iloc[:, span.start]
        if column in ("p", "p_f") and values.dtype.kind == "f" and values.notna().all():
            cells[column] = values.to_numpy(float)
        else:
            known = values.astype(object).where(values.notna(), None)
            cells[column] = pack([cell_text(value).encode(errors="replace") for value in known])
    yield Batch(name, np.arange(len(frame)), cells, "row")


def _in_id_order(ids: list[str], codes: NDArray[np.int64]) -> tuple[list[str], NDArray[np.int64]]:
    order = id_order(ids)
    return [ids[at] for at in order], np.argsort(order)[codes]


def _warn_of_repeats(table: Batch, at: int, earlier: int, count: int) -> None:
    others = f" ({count:,} rows are repeats)" if count > 1 else ""
    cause = f"repeats {table.unit} {earlier}, and counts once{others}"
    warnings.warn(str(table.fault(at, cause)), InputWarning, stacklevel=3)


def write_game(game: Game, path: Path | str) -> None:
    """Write a game file. A medium or a customer without an edge gets a row of zeros."""
    for ids in game.media, game.customers:
        _check_ids_stay_apart(ids, path)
    edges = game.activation.tocoo()
    rows = zip(
        (game.media[u] for u in edges.row.tolist()),
        (game.customers[v] for v in edges.col.tolist()),
        game.activation.data.tolist(),
        game.recapture.data.tolist(),
        strict=True,
    )
    n, m = edges.shape
    alone = {(u, 0) for u in np.flatnonzero(np.bincount(edges.row, minlength=n) == 0).tolist()}
    alone |= {(0, v) for v in np.flatnonzero(np.bincount(edges.col, minlength=m) == 0).tolist()}
    zeros = [(game.media[u], game.customers[v], 0.0, 0.0) for u, v in sorted(alone)]
    write_csv(path, list(_GAME.names), chain(rows, zeros))


def _check_ids_stay_apart(ids: Iterable[str], path: Path | str) -> None:
    seen: dict[str, str] = {}
    for name in ids:
        read = tidy(f"'{name}" if name.startswith(FORMULA_STARTS) else name)
        if not read or re.search("[\0\r\ufeff\ud800-\udfff]", read):
            raise InputError(f"{path}: a file cannot hold the id {quoted(name)}")
        if (other := seen.setdefault(read, name)) != name:
            raise InputError(
                f"{path}: the ids {quoted(other)} and {quoted(name)} would read as one"
            )


def _positions(media: Sequence[str]) -> dict[str, int]:
    """Each medium's position, by its id as it is and as a file gives it."""
    return {spell(medium): u for spell in (tidy, str) for u, medium in enumerate(media)}


def read_groups(path: Path | str, media: Sequence[str]) -> list[Group]:
    """Read a table of `medium, group, limit`, for a game with these media."""
    position, names = _positions(media), Ids("group")
    limits: dict[str, tuple[int, int]] = {}
    placed: dict[int, tuple[str, int]] = {}
    repeats = []
    for batch in read_table(Path(path), _GROUPS):
        names.encode(batch)
        rows = zip(batch.lines.tolist(), batch.counts("limit"), strict=True)
        for at, (line, limit) in enumerate(rows):
            medium, group = tidy(batch.text("medium", at)), tidy(batch.text("group", at))
            if medium not in position:
                cause = f"the game has no medium {quoted(medium)}"
                raise batch.fault(at, cause if medium else "medium is missing")
            first, where = limits.setdefault(group, (limit, line))
            if first != limit:
                cause = f"has two limits: {limit} here, and {first} on line {where}"
                raise batch.fault(at, f"group {quoted(group)} {cause}")
            other, where = placed.setdefault(position[medium], (group, line))
            if other != group:
                cause = f"{quoted(group)} here, and {quoted(other)} on line {where}"
                raise batch.fault(at, f"medium {quoted(medium)} is in two groups: {cause}")
            if where != line:
                repeats.append((batch, at, where))
    if repeats:
        _warn_of_repeats(*repeats[0], len(repeats))
    members: dict[str, list[str]] = {name: [] for name in sorted(names.names(batch.name))}
    for u, (group, _) in sorted(placed.items()):
        members[group].append(media[u])
    return [Group(name, tuple(ids), limits[name][0]) for name, ids in members.items()]


def read_strategy(path: Path | str, media: Sequence[str]) -> dict[tuple[str, ...], float]:
    """Read the `strategy` of the JSON that `solve --json` prints, for a game with these media."""
    with open_file(Path(path)) as (name, stream, _):
        parts = blocks(name, stream, max_line=MAX_STRATEGY_LINE)
        text = b"".join(block.data for block in parts).decode()
    if not text.strip():
        raise InputError(f"{name}: is empty")
    try:
        document = json.loads(text, parse_int=str)  # Ids are text, even without their quotes.
    except json.JSONDecodeError as error:
        raise fault(name, error.lineno, f"is not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError(f"{name}: is nested too deeply to be a strategy") from None
    entries = document.get("strategy") if isinstance(document, dict) else None
    if not isinstance(entries, list):
        raise fault(name, 1, 'needs a "strategy": a list of {"media": [...], "probability": ...}')

    start = max(0, text.find('"strategy"'))

    def fault_in(entry: int | None, cause: str) -> InputError:
        keys = [] if entry is None else list(re.compile(r'"media"\s*:').finditer(text, start))
        at = keys[entry].start() if entry is not None and entry < len(keys) else start
        return fault(name, 1 + text.count("\n", 0, at), cause)

    position = _positions(media)
    strategy: dict[tuple[str, ...], float] = {}
    for number, entry in enumerate(entries):
        try:
            chosen, probability = _entry(entry, position)
        except InputError as error:
            raise fault_in(number, f"in set {number + 1} of the strategy, {error}") from None
        key = tuple(media[u] for u in chosen)
        strategy[key] = strategy.get(key, 0.0) + probability
    total = math.fsum(strategy.values())
    if abs(total - 1) > SUM_TOLERANCE:
        raise fault_in(None, f"the probabilities add up to {total:.9g}, not to 1")
    return strategy


def _entry(entry: object, position: dict[str, int]) -> tuple[list[int], float]:
    ids = entry.get("media") if isinstance(entry, dict) else None
    if not isinstance(entry, dict) or not isinstance(ids, list):
        raise InputError('"media" must be a list of ids')
    chosen = set()
    for medium in ids:
        u = position.get(medium, position.get(tidy(medium))) if isinstance(medium, str) else None
        if u is None:
            raise InputError(f"the game has no medium {quoted(str(medium))}")
        if u in chosen:
            raise InputError(f"medium {quoted(medium)} is listed twice")
        chosen.add(u)
    value = entry.get("probability")
    if value is None:
        raise InputError('"probability" is missing')
    probability = parse_number(str(value).encode(errors="replace"))
    if not 0 <= probability <= 1:
        raise InputError(f"probability {quoted(str(value))} is not a number in [0, 1]")
    return sorted(chosen), probability
