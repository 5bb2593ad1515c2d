from dataclasses import asdict, fields

from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.experiment.instances import sampled_games
    from stackbudget.files import read_json, write_json
    from stackbudget.plans.guarantee import Guarantee, guarantee
    from stackbudget.plans.result import Result

PLACE = "dataset", "recapture", "leader_budget", "follower_budget", "instance"

with job(snakemake):
    files = snakemake.input
    graph = Graph.load(files.graph)
    # Each sample comes with two run files: first Approx's, and then that of the optimum.
    pairs = zip(files.runs[::2], files.runs[1::2], strict=True)
    rows = []
    for sampler, sample, pair in zip(
        snakemake.params.task["samplers"], files.samples, pairs, strict=True
    ):
        games = sampled_games(graph, sampler, sample)
        for (_, game), approx, exact in zip(games, *map(read_json, pair), strict=True):
            values = dict.fromkeys(field.name for field in fields(Guarantee))
            if exact["status"] == "optimal" and approx["status"] != "failed":
                values = asdict(guarantee(game, Result.from_json(approx), Result.from_json(exact)))
            rows.append({key: approx[key] for key in (*PLACE, "algorithm", "options")} | values)
    write_json(snakemake.output[0], rows)
