"""From a graph and drawn probabilities to games."""

import json
from collections.abc import Iterator
from pathlib import Path

from stackbudget.data.graph import Graph
from stackbudget.experiment.sampling import read_instances
from stackbudget.game.groups import Group
from stackbudget.game.model import Floats, Game


def make_game(graph: Graph, probabilities: Floats) -> Game:
    p, p_f = probabilities
    return Game.from_edges(
        graph.edge_media, graph.edge_customers, p, p_f, media=graph.media, customers=graph.customers
    )


def read_games(graph: Graph, path: Path | str) -> Iterator[tuple[int, Game]]:
    """Each instance of a file that `write_instances` wrote, with its number."""
    for instance, probabilities in read_instances(path):
        yield instance, make_game(graph, probabilities)


def load_groups(path: Path | str | None) -> list[Group]:
    """The group limits that the `groups` rule stored, if the data set has any."""
    return [Group(**group) for group in json.loads(Path(path).read_bytes())] if path else []
