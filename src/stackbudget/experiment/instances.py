"""What a solver job is given: the games of a cell, and its data set's terms."""

import json
from decimal import Decimal
from pathlib import Path
from typing import Any

from stackbudget.data.graph import Graph
from stackbudget.experiment.sampling import Cell
from stackbudget.game.groups import Group
from stackbudget.game.model import Floats, Game


def make_game(graph: Graph, cell: Cell, instance: int) -> Game:
    return with_probabilities(graph, cell.draw(instance, graph.shape[2]))


def with_probabilities(graph: Graph, probabilities: Floats) -> Game:
    p, p_f = probabilities
    return Game.from_edges(
        graph.edge_media, graph.edge_customers, p, p_f, media=graph.media, customers=graph.customers
    )


def load_terms(path: Path | str | None) -> dict[str, Any]:
    """Keywords for `Terms`, from the file of the `terms` rule if the data set has one."""
    if not path:
        return {}
    terms: dict[str, Any] = json.loads(Path(path).read_bytes())
    costs = terms["costs"] and {u: tuple(map(Decimal, pair)) for u, pair in terms["costs"].items()}
    return terms | {"groups": [Group(**group) for group in terms["groups"]], "costs": costs}
