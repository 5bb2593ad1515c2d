from stackbudget.data.download import fetch
from stackbudget.job import job

with job(snakemake):
    task = snakemake.params.task
    fetch(task["dataset"], task["data_dir"], task["download_from"])
