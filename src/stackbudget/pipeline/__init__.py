"""All that knows of Snakemake: the schedule, the lock, resources, the job wrapper and the run."""
