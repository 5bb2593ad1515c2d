from stackbudget.data.graph import Graph
from stackbudget.experiment.provenance import provenance
from stackbudget.files import write_json
from stackbudget.job import job

with job(snakemake):
    graphs = dict(zip(snakemake.params.names, map(Graph.load, snakemake.input.graphs), strict=True))
    write_json(snakemake.output[0], provenance(snakemake.params.config, graphs))
