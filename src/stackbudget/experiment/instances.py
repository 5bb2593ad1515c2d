"""The games that a job is given: those that the rule `sample` has fixed."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from stackbudget.data.graph import Graph
from stackbudget.experiment.sampling import Entry, Sampler
from stackbudget.files import read_json
from stackbudget.game.model import Game


def sampled_games(graph: Graph, sampler: Sampler, file: Path | str) -> Iterator[tuple[int, Game]]:
    """The number and the game of each instance in a file of the rule `sample`."""
    for entry in read_json(file):
        yield entry["instance"], make_game(graph, sampler, entry)


def make_game(graph: Graph, sampler: Sampler, entry: Entry) -> Game:
    graph = sampler.graph_again(graph, entry)
    p, p_f = sampler.draw_again(graph, entry)
    return Game.from_edges(
        graph.edge_media, graph.edge_customers, p, p_f, media=graph.media, customers=graph.customers
    )


def terms_for(game: Game, sampler: Sampler, stored: dict[str, Any]) -> dict[str, Any]:
    """The terms of one instance, from those that the rule `terms` stored for its data set.

    A redrawn graph may have other media than the first. They too get the one number of units.
    """
    if sampler.redraw and (units := stored.get("units")):
        return stored | {"units": dict.fromkeys(game.media, max(units.values()))}
    return stored
