import sys

from stackbudget.data.graph import Graph
from stackbudget.experiment.instances import make_game
from stackbudget.pipeline.job import job
from stackbudget.reading.games import write_game

with job(snakemake):
    graph = Graph.load(snakemake.input.graph)
    probabilities = snakemake.params.cell.draw(int(snakemake.wildcards.instance), graph.shape[2])
    write_game(make_game(graph, probabilities), snakemake.output[0])
    if graph.data != "real":
        print(f"{snakemake.output[0]} is made from {graph.data} data.", file=sys.stderr)
