from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.experiment.sampling import write_instances

with job(snakemake):
    task = snakemake.params.task
    _, _, edges = Graph.load(snakemake.input.graph).shape
    write_instances(snakemake.output[0], task["cell"], task["instances"], edges)
