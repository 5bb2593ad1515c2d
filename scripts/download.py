from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.data.downloads.fetch import fetch

with job(snakemake):
    task = snakemake.params.task
    fetch(task["dataset"], task["data_dir"], task["download_from"])
