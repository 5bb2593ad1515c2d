from pathlib import Path

from stackbudget.pipeline.job import job, quick_imports
from stackbudget.pipeline.software import versions

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.data.locate import checksum
    from stackbudget.files import write_json

with job(snakemake):
    files, params = snakemake.input, snakemake.params
    record = {
        "format": 1,
        "config": params.config,
        "versions": versions(),
        "datasets": {
            name: {"data": graph.data, "origin": graph.origin, "sha256": graph.sha256}
            for name, graph in zip(params.names, map(Graph.load, files.graphs), strict=True)
        },
        # These checksums show which results the record speaks of.
        "tables": {table.name: checksum(table) for table in map(Path, files.tables)},
    }
    write_json(snakemake.output[0], record)
