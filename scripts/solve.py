from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.experiment.instances import load_groups, read_games
    from stackbudget.files import write_json
    from stackbudget.pipeline.plugins import load_plugin
    from stackbudget.plans.solve import solve

with job(snakemake):
    task = snakemake.params.task
    cell, name = task["cell"], task["algorithm"]
    algorithm = load_plugin(*task["plugin"]) if "plugin" in task else name
    budgets = cell.leader_budget, task["follower_budget"]
    groups = load_groups(snakemake.input.get("groups"))
    records = []
    for instance, game in read_games(Graph.load(snakemake.input.graph), snakemake.input.instances):
        result = solve(game, *budgets, algorithm, groups=groups, **task["options"])
        print(f"instance {instance}: {result.status} in {result.seconds:.3f} s")
        place = {"dataset": cell.dataset, "recapture": cell.recapture, "instance": instance}
        records.append(place | result.to_json() | {"algorithm": name})
    write_json(snakemake.output[0], records)
