import sys

from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.experiment.instances import make_game
    from stackbudget.reading.games import write_game

with job(snakemake):
    graph = Graph.load(snakemake.input.graph)
    game = make_game(graph, snakemake.params.sampler, int(snakemake.wildcards.instance))
    write_game(game, snakemake.output[0])
    if graph.data != "real":
        print(f"{snakemake.output[0]} is made from {graph.data} data.", file=sys.stderr)
