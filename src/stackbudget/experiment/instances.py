"""From a graph and drawn probabilities to games."""

import json
from pathlib import Path

from stackbudget.data.graph import Graph
from stackbudget.experiment.sampling import Cell
from stackbudget.game.groups import Group
from stackbudget.game.model import Game


def make_game(graph: Graph, cell: Cell, instance: int) -> Game:
    p, p_f = cell.draw(instance, graph.shape[2])
    return Game.from_edges(
        graph.edge_media, graph.edge_customers, p, p_f, media=graph.media, customers=graph.customers
    )


def load_groups(path: Path | str | None) -> list[Group]:
    """The group limits that the `groups` rule stored, if the data set has any."""
    return [Group(**group) for group in json.loads(Path(path).read_bytes())] if path else []
