import json
from dataclasses import asdict, fields
from pathlib import Path

from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.experiment.instances import make_game
    from stackbudget.files import write_json
    from stackbudget.plans.guarantee import Guarantee, guarantee
    from stackbudget.plans.result import Result

PLACE = "recapture", "leader_budget", "follower_budget", "instance"

with job(snakemake):
    files = snakemake.input
    graph = Graph.load(files.graph)
    rows = []
    for sampler, *runs in zip(
        snakemake.params.task["samplers"], files.approx, files.exact, strict=True
    ):
        records = [json.loads(Path(run).read_bytes()) for run in runs]
        for approx, exact in zip(*records, strict=True):
            values = dict.fromkeys(field.name for field in fields(Guarantee))
            if exact["status"] == "optimal":
                game = make_game(graph, sampler, exact["instance"])
                values = asdict(guarantee(game, Result.from_json(approx), Result.from_json(exact)))
            row = {"dataset": approx["dataset"], "data": graph.data}
            rows.append(row | {key: approx[key] for key in PLACE} | values)
    write_json(snakemake.output[0], rows)
