from pathlib import Path

from stackbudget.pipeline.job import job, quick_imports
from stackbudget.pipeline.software import versions

with quick_imports():
    from stackbudget.data.graph import Graph
    from stackbudget.experiment import loaded_files
    from stackbudget.experiment.config import load_config
    from stackbudget.experiment.reruns.provenance import as_configured, record, used_config
    from stackbudget.files import write_json, write_text

with job(snakemake):
    study, output = snakemake.params.study, snakemake.output
    config = load_config(study["config"])
    graphs = {name: Graph.load(file) for name, file in study["graphs"].items()}
    code = as_configured(config, loaded_files.checksums(snakemake.params.loaded))
    tables = map(Path, snakemake.input.tables)
    write_json(output.record, record(config, graphs, tables, code, versions()))
    write_text(output.config, used_config(config, graphs, code))
