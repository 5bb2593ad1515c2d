from copy import deepcopy
from dataclasses import replace

from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.errors import InputError
    from stackbudget.experiment.instances import sampled_games, terms_for
    from stackbudget.experiment.plugins import as_json, load_algorithm
    from stackbudget.files import read_json, write_json
    from stackbudget.plans.solve import run
    from stackbudget.plans.terms import Terms

with job(snakemake):
    task, files = snakemake.params.task, snakemake.input
    sampler, name = task["sampler"], task["algorithm"]
    algorithm = load_algorithm(*task["plugin"], name) if "plugin" in task else name
    asked = read_json(files.terms) if files.terms else {}
    asked |= {key: task[key] for key in ("follower_budget", "tolerance")}
    asked["leader_budget"] = sampler.leader_budget
    records = []
    for instance, game in sampled_games(Graph.load(files.graph), sampler, files.sample):
        # A plugin that changes its options must not hand them on to the job's next instance.
        options, rng = deepcopy(task["options"]), sampler.rng(instance, "algorithm")
        try:
            terms = Terms.from_json(terms_for(game, sampler, asked))
            result = run(game, terms, algorithm, options, rng=rng)
        except InputError as error:
            raise InputError(f"{name} on data set {sampler.dataset!r}: {error}") from error
        print(f"instance {instance}: {result.status} in {result.seconds:.3f} s")
        place = {"dataset": sampler.dataset, "recapture": sampler.recapture, "instance": instance}
        used = {key: as_json(value) for key, value in (result.options | task["options"]).items()}
        records.append(place | replace(result, algorithm=name, options=used).to_json())
    write_json(snakemake.output[0], records)
