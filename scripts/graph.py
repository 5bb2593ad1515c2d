from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.locate import fingerprint
    from stackbudget.data.sources import build_graph
    from stackbudget.errors import InputError
    from stackbudget.experiment.graphs import GraphRecipe

with job(snakemake):
    task = snakemake.params.task
    dataset, data_dir = task["dataset"], task["data_dir"]
    if dataset.source == "function":
        graph = GraphRecipe.of(dataset, task["seed"]).draw_checked()
    else:
        graph = build_graph(dataset, data_dir, task["seed"], task["chances"])
    if fingerprint(dataset, data_dir, task["download_from"]) != task["fingerprint"]:
        raise InputError(
            f"the data of {dataset.name!r} changed after the run began. Run the same command again."
        )
    graph.save(snakemake.output[0])
    print(f"{graph.origin}: (media, customers, edges) = {graph.shape}")
