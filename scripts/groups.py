from dataclasses import asdict
from pathlib import Path

from stackbudget.data.graph import Graph
from stackbudget.errors import InputError
from stackbudget.files import write_json
from stackbudget.pipeline.job import job
from stackbudget.reading.games import read_groups

with job(snakemake):
    task = snakemake.params.task
    groups, media = task["groups"], Graph.load(snakemake.input.graph).media
    if isinstance(groups, Path):
        groups = [asdict(group) for group in read_groups(groups, media)]
    for group in groups:
        for medium in sorted(set(group["media"]) - set(media)):
            raise InputError(
                f"config: groups of data set {task['dataset']!r}: group {group['name']!r} "
                f"lists {medium!r}, which is not among the {len(media)} selected media"
            )
    write_json(snakemake.output[0], groups)
