from pathlib import Path

from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.data.sources import shapes_by_rule
    from stackbudget.experiment.audit import require_real
    from stackbudget.experiment.paper import TABLE
    from stackbudget.files import write_json

with job(snakemake):
    dataset, graph = snakemake.params.dataset, Graph.load(snakemake.input.graph)
    require_real(dataset, graph)
    media = TABLE[dataset.source].shape[0]
    record = {
        "dataset": dataset.name,
        "title": dataset.title or dataset.name,
        "source": dataset.source,
        "data": graph.data,
        "shapes": shapes_by_rule(dataset, Path(snakemake.params.data_dir), media),
    }
    write_json(snakemake.output[0], record)
