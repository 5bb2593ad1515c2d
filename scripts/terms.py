from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.experiment.dataset_terms import read_terms
    from stackbudget.files import write_json

with job(snakemake):
    graph = Graph.load(snakemake.input.graph)
    write_json(snakemake.output[0], read_terms(snakemake.params.task["dataset"], graph))
