"""The random games that a solver job is given."""

from stackbudget.data.graph import Graph
from stackbudget.experiment.sampling import Sampler
from stackbudget.game.model import Game


def make_game(graph: Graph, sampler: Sampler, instance: int) -> Game:
    p, p_f = sampler.draw(instance, graph.shape[2])
    return Game.from_edges(
        graph.edge_media, graph.edge_customers, p, p_f, media=graph.media, customers=graph.customers
    )
