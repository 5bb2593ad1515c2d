from stackbudget.data.downloads.fetch import fetch
from stackbudget.pipeline.job import job

with job(snakemake):
    task = snakemake.params.task
    fetch(task["dataset"], task["data_dir"], task["download_from"])
