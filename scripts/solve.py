from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.errors import InputError
    from stackbudget.experiment.instances import load_terms, make_game
    from stackbudget.experiment.plugins import load_plugin
    from stackbudget.files import write_json
    from stackbudget.game.terms import Terms
    from stackbudget.plans.solve import run

with job(snakemake):
    task = snakemake.params.task
    cell, name = task["cell"], task["algorithm"]
    algorithm = load_plugin(*task["plugin"]) if "plugin" in task else name
    graph = Graph.load(snakemake.input.graph)
    terms = Terms(
        leader_budget=cell.leader_budget,
        follower_budget=task["follower_budget"],
        tolerance=task["tolerance"],
        **load_terms(snakemake.input.get("terms")),
    )
    records = []
    for instance in task["instances"]:
        try:
            result = run(make_game(graph, cell, instance), terms, algorithm, task["options"])
        except InputError as error:
            raise InputError(f"{name} on data set {cell.dataset!r}: {error}") from error
        print(f"instance {instance}: {result.status} in {result.seconds:.3f} s")
        place = {"dataset": cell.dataset, "recapture": cell.recapture, "instance": instance}
        records.append(place | result.to_json() | {"algorithm": name})
    write_json(snakemake.output[0], records)
