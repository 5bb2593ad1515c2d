from dataclasses import replace

from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.experiment.plugins import as_json, load_algorithm, load_rival
    from stackbudget.pipeline.failures import write_records
    from stackbudget.pipeline.setting import Setting
    from stackbudget.pipeline.worker import attempt, limited
    from stackbudget.plans.algorithms import all_options
    from stackbudget.plans.solve import run

SECONDS_TO_LOAD = 60


def plugin():
    """The user's function, held to its time limit. Its imports may take longer than that."""
    limit = task["time_limit"] or 0
    to_load = limit and max(limit, SECONDS_TO_LOAD)
    with limited(to_load, f"{subject} was still being loaded after {to_load:g} s"):
        function = load_algorithm(*task["plugin"], name)
    return limited(limit, f"{subject} passed its time_limit of {limit:g} s")(function)


def solve(number):
    """The record of one instance."""
    game, terms = setting.instance(instance := task["instances"][number])
    algorithm, options = plugin() if "plugin" in task else name, dict(task["options"])
    if "plan_for" in task:
        terms = replace(terms, plan_for=load_rival(*task["plan_for"]))
        del options["plan_for"]
    options, rng = all_options(algorithm, options), task["sampler"].rng(instance, "algorithm")
    with attempt(subject):
        result = run(game, terms, algorithm, options, rng=rng, unasked_floor=False)
    print(f"instance {instance}: {result.status} in {result.seconds:.3f} s")
    used = {key: as_json(value) for key, value in result.options.items()}
    return replace(result, algorithm=name, options=used).to_json()


with job(snakemake):
    task = snakemake.params.task
    setting, name = Setting(task, snakemake.input), task["algorithm"]
    subject = f"the plugin {name}" if "plugin" in task else name
    shared = setting.placing_keys() | {"algorithm": name, "options": task["options"]}
    places = [shared | {"instance": instance} for instance in task["instances"]]
    write_records(snakemake.output[0], task, name, solve, places, blank={"status": "failed"})
