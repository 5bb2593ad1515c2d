from stackbudget.files import write_text
from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.report.pages.study import report_page
    from stackbudget.report.results import Results

with job(snakemake):
    files, params = snakemake.input, snakemake.params
    results = Results.load(params.config, zip(params.names, files.graphs, strict=True), files.runs)
    write_text(snakemake.output[0], report_page(results))
