from pathlib import Path

from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.files import write_json
    from stackbudget.pipeline.provenance import provenance

with job(snakemake):
    files, params = snakemake.input, snakemake.params
    graphs = dict(zip(params.names, map(Graph.load, files.graphs), strict=True))
    write_json(snakemake.output[0], provenance(params.config, graphs, map(Path, files.tables)))
