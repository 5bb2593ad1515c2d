from dataclasses import replace

from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.experiment.instances import make_game, terms_for
    from stackbudget.experiment.plugins import as_json, load_algorithm
    from stackbudget.files import read_json
    from stackbudget.pipeline.failures import failed_run, write_records
    from stackbudget.pipeline.worker import attempt, limited
    from stackbudget.plans.solve import run
    from stackbudget.plans.terms import Terms

SECONDS_TO_LOAD = 60


def plugin():
    """The user's function, held to its time limit. Its imports may take longer than that."""
    limit = task.get("time_limit") or 0
    to_load = limit and max(limit, SECONDS_TO_LOAD)
    with limited(to_load, f"{subject} was still being loaded after {to_load:g} s"):
        function = load_algorithm(*task["plugin"], name)
    return limited(limit, f"{subject} passed its time_limit of {limit:g} s")(function)


def solve(number):
    """The record of one instance."""
    game, instance = make_game(graph, sampler, entries[number]), entries[number]["instance"]
    terms = Terms.from_json(terms_for(game, sampler, asked))
    algorithm, options = plugin() if "plugin" in task else name, task["options"]
    with attempt(subject):
        result = run(game, terms, algorithm, options, rng=sampler.rng(instance, "algorithm"))
    print(f"instance {instance}: {result.status} in {result.seconds:.3f} s")
    used = {key: as_json(value) for key, value in (result.options | task["options"]).items()}
    place = {"dataset": sampler.dataset, "recapture": sampler.recapture, "instance": instance}
    return place | replace(result, algorithm=name, options=used).to_json()


with job(snakemake):
    task, files = snakemake.params.task, snakemake.input
    sampler, name = task["sampler"], task["algorithm"]
    subject = f"the plugin {name}" if "plugin" in task else name
    graph, entries = Graph.load(files.graph), read_json(files.sample)
    asked = read_json(files.terms) if files.terms else {}
    asked |= {key: task[key] for key in ("follower_budget", "tolerance")}
    asked["leader_budget"] = sampler.leader_budget
    blank = failed_run(task, Terms.from_json(asked))
    blanks = [blank | {"instance": instance} for instance in task["instances"]]
    where = f"{name} on data set {sampler.dataset!r}"
    write_records(snakemake.output[0], task, blanks, solve, where)
