"""All that knows of Snakemake: work files, digests, the lock, resources and the job wrapper."""
