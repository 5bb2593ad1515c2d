"""Game and strategy files."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from decimal import Decimal
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stackbudget.errors import InputError, warn
from stackbudget.files import FORMULA_STARTS, write_csv
from stackbudget.game.model import SUM_TOLERANCE, Game
from stackbudget.reading.archives import open_file
from stackbudget.reading.cells import parse_number
from stackbudget.reading.chances import Chances, game_table
from stackbudget.reading.edges import CHANCES, GAME, RATES, ColumnChoice, Edges, edge_list
from stackbudget.reading.ids import Positions, id_order, tidy
from stackbudget.reading.lookup_tables import Source, media_of, rates_in, whole_table
from stackbudget.reading.reach import read_edges
from stackbudget.reading.shares import Shares
from stackbudget.reading.spend import read_spend
from stackbudget.reading.table.rows import Table, read_table
from stackbudget.reading.table.schema import match
from stackbudget.reading.text import blocks, fault, quoted

MAX_STRATEGY_LINE = 64_000_000

_STARTS_AS_JSON = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*([{\[]|$)")  # In any form of Unicode.


def read_game(
    source: Table,
    *,
    rates: Source | None = None,
    columns: ColumnChoice | None = None,
    header: bool = True,
    encoding: str | None = None,
) -> Game:
    """Read a game from a table. The order of its rows never matters.

    Args:
        source: The path of a file, such as CSV or a workbook, or a pandas DataFrame. Without
            `rates`, it has the columns `medium, customer, p, p_f`. With them, it is an edge list
            of `medium, customer`, or a wide table of marks. Either may give reach as shares, such
            as `80%`, by which the rates are multiplied.
        rates: The `p` and `p_f` of each medium: a table of `medium, p, p_f`, or a mapping such as
            `{"tv": (0.2, 0.5)}`.
        columns: The headers of the medium's column and the customer's, if they are unusual: as a
            pair, or under the keys `medium` and `customer`.
        header: False if the table has none. Its columns are then called 1, 2, and so on.
        encoding: That of files which are not Unicode, such as "cp1251".

    Returns:
        The game, with its media and its customers in the order of their ids.

    Raises:
        InputError: A table cannot be read. The message names the file, the place and the cause.
    """
    edges = Edges()
    if rates is None:
        chances = Chances(edges)
        advice = "Give a table of medium, p, p_f with --rates, or in Python as rates"
        schema = game_table(columns, header=header)
        with closing(read_table(source, schema, encoding=encoding)) as batches:
            for _ in chances.read_edges(batches, advice):
                pass
        pairs, own = chances.by_pair()
        media, customers, medium, customer = _in_id_order(edges, chances.table, pairs)
        p, p_f = own["p"], own["p_f"]
    else:
        batches = read_table(source, edge_list(columns, header=header), encoding=encoding)
        rates_table = whole_table(rates, RATES, "rates", encoding)
        shares = Shares()
        with closing(batches):
            parts = read_edges(batches, edges, media_of(rates_table), shares)
            for at, (batch, _) in enumerate(parts):
                if at == 0 and match(batch.other_headers, RATES).keys() & CHANCES:
                    warn(f"{batch.name}: its own probabilities are passed over, as rates are given")
        pairs = edges.links.each_once()
        media, customers, medium, customer = _in_id_order(edges, batch.name, pairs)
        both = np.array(list(rates_in(rates_table, media).values()))[medium].T
        both *= shares.of(pairs, batch.name, edges)
        p, p_f = both
    kept = (column[(p > 0) | (p_f > 0)] for column in (medium, customer, p, p_f))
    return Game.from_edges(*kept, media=media, customers=customers)


def _in_id_order(
    edges: Edges, file: str, pairs: NDArray[np.int64]
) -> tuple[list[str], list[str], NDArray[np.intp], NDArray[np.intp]]:
    """The media and the customers in id order, and each pair's positions among them."""
    media, customers = edges.ids(file, pairs)
    rows, columns = id_order(media), id_order(customers)
    ids = [media[u] for u in rows], [customers[v] for v in columns]
    return *ids, np.argsort(rows)[pairs >> 32], np.argsort(columns)[pairs & (2**32 - 1)]


def write_game(game: Game, path: Path | str) -> None:
    """Write a game as CSV, which `read_game` reads back with every bit of its probabilities.

    Args:
        game: The game. A medium or a customer without an edge gets a row of zeros.
        path: The file to write. One that exists is replaced only once the new one is whole.

    Returns:
        Nothing. The file has the columns `medium, customer, p, p_f`.

    Raises:
        InputError: A file cannot hold one of the ids, or two of them would read back as one.
    """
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
    write_csv(path, list(GAME.names), chain(rows, zeros))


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


def read_strategy(
    path: Path | str,
    media: Sequence[str],
    *,
    units: Mapping[str, int] | None = None,
    costs: Mapping[str, Decimal] | None = None,
    encoding: str | None = None,
) -> dict[tuple[str, ...], float]:
    """Read the `strategy` of the JSON that `solve --json` prints, or the one set of a spend table.

    A set may name a medium as many times as it has `units`. `costs` are hers, for a spend table.
    """
    with open_file(Path(path)) as opened:
        name, stream, is_workbook = opened
        if is_workbook or not _STARTS_AS_JSON.match(stream.peek(512)):
            return {read_spend(opened, media, units=units, costs=costs, encoding=encoding): 1.0}
        parts = blocks(name, stream, encoding=encoding, max_line=MAX_STRATEGY_LINE)
        text = b"".join(block.data for block in parts).decode()
    if not text.strip():
        raise InputError(f"{name}: is empty")
    try:
        document = json.loads(text, parse_int=str)  # Ids are text, even without their quotes.
    except json.JSONDecodeError as error:
        advice = "Give what `solve --json` prints, or name each medium of one set with --medium"
        raise fault(name, error.lineno, f"is not valid JSON ({error.msg}). {advice}") from None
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

    position = Positions(media)
    strategy: dict[tuple[str, ...], float] = {}
    for number, entry in enumerate(entries):
        try:
            chosen, probability = _entry(
                entry, position, [units[u] for u in media] if units else None
            )
        except InputError as error:
            raise fault_in(number, f"in set {number + 1} of the strategy, {error}") from None
        key = tuple(media[u] for u in chosen)
        strategy[key] = strategy.get(key, 0.0) + probability
    total = math.fsum(strategy.values())
    if abs(total - 1) > SUM_TOLERANCE:
        raise fault_in(None, f"the probabilities add up to {total:.9g}, not to 1")
    if document.get("units") and not units:
        warn(f"{name}: the plan was made with --units. Without it, he buys each medium only once")
    return strategy


def _entry(
    entry: object, position: Positions, units: Sequence[int] | None
) -> tuple[list[int], float]:
    ids = entry.get("media") if isinstance(entry, dict) else None
    if not isinstance(entry, dict) or not isinstance(ids, list):
        raise InputError('"media" must be a list of ids')
    chosen: Counter[int] = Counter()
    for medium in ids:
        u = position.get(medium) if isinstance(medium, str) else None
        if u is None:
            raise InputError(f"the game has no medium {quoted(str(medium))}")
        chosen[u] += 1
        if not units and chosen[u] > 1:
            raise InputError(f"medium {quoted(medium)} is listed twice, which needs --units")
        if units and chosen[u] > units[u]:
            cause = f"is listed more often than its number of units, {units[u]}"
            raise InputError(f"medium {quoted(medium)} {cause}")
    value = entry.get("probability")
    if value is None:
        raise InputError('"probability" is missing')
    probability = parse_number(str(value).encode(errors="replace"))
    if not 0 <= probability <= 1:
        raise InputError(f"probability {quoted(str(value))} is not a number in [0, 1]")
    return sorted(chosen.elements()), probability
