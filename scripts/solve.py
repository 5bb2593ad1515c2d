import json
from pathlib import Path

from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.errors import InputError
    from stackbudget.experiment.instances import make_game
    from stackbudget.experiment.plugins import load_plugin
    from stackbudget.files import write_json
    from stackbudget.plans.solve import run
    from stackbudget.plans.terms import Terms

with job(snakemake):
    task = snakemake.params.task
    sampler, name = task["sampler"], task["algorithm"]
    algorithm = load_plugin(*task["plugin"]) if "plugin" in task else name
    graph = Graph.load(snakemake.input.graph)
    stored = snakemake.input.get("terms")
    asked = json.loads(Path(stored).read_bytes()) if stored else {}
    asked |= {key: task[key] for key in ("follower_budget", "tolerance")}
    asked["leader_budget"] = sampler.leader_budget
    records = []
    for instance in task["instances"]:
        try:
            game = make_game(graph, sampler, instance)
            result = run(game, Terms.from_json(asked), algorithm, task["options"])
        except InputError as error:
            raise InputError(f"{name} on data set {sampler.dataset!r}: {error}") from error
        print(f"instance {instance}: {result.status} in {result.seconds:.3f} s")
        place = {"dataset": sampler.dataset, "recapture": sampler.recapture, "instance": instance}
        records.append(place | result.to_json() | {"algorithm": name})
    write_json(snakemake.output[0], records)
