"""Runs the real workflow in a scratch folder, as a user would."""

import csv
import json
import os
import re
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from pathlib import Path

import yaml
from workflow.forked import Snakemake

from stackbudget.experiment.config import load_config
from stackbudget.pipeline.schedule import Schedule

ROOT = Path(__file__).parents[2]
DEFAULTS = yaml.safe_load((ROOT / "config.yaml").read_text(encoding="utf-8"))
TINY = {"name": "tiny", "source": "synthetic", "media": 6, "customers": 30, "edges": 70}
ONE_CELL = {
    "download_from": [],
    "instances": 2,
    "datasets": [TINY],
    "recapture": [{"name": "strong", "low": 0.1, "high": 1.0}],
    "leader_budgets": [2],
    "algorithms": ["greedy"],
}


class Project:
    """A folder whose config.yaml starts as one small cell."""

    def __init__(self, folder, root=ROOT, **config):
        self.folder, self.root = Path(folder), root
        self.folder.mkdir(parents=True, exist_ok=True)
        self.results = self.folder / "results"
        self.snakefile = root / "Snakefile"
        self.config = dict(ONE_CELL)
        self.configure(**config)

    def configure(self, **changes):
        self.config |= changes
        (self.folder / "config.yaml").write_text(yaml.safe_dump(self.config), encoding="utf-8")

    def schedule(self):
        with chdir(self.folder):
            return Schedule(load_config(DEFAULTS | self.config))

    def started(self, *arguments, cores=2, limits=(), fresh_jobs=False):
        flags = f"--snakefile={self.snakefile}", f"--cores={cores}"
        return Snakemake([*arguments, *flags], self.folder, limits, fresh_jobs)

    def run(self, *arguments, status=0, **options):
        """Run to the end, and return all that was printed."""
        with ThreadPoolExecutor() as reader, self.started(*arguments, **options) as run:
            screen = reader.submit(run.screen.read)
            assert run.wait(600) == status, screen.result(60)
            return screen.result(60)

    def write(self, files):
        """Neither a file's time nor, as a rule, its size shows the edit."""
        for name, text in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(text, encoding="utf-8")
            os.utime(self.folder / name, (0, 0))

    def table(self, name):
        with (self.results / name).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def numbers(self):
        """runs.csv but for the running times."""
        return [row | {"seconds": None} for row in self.table("runs.csv")]

    def records(self):
        """What the solver jobs stored, but for the running times."""
        files = [json.loads((self.folder / run).read_bytes()) for run in self.schedule().runs]
        return [record | {"seconds": None} for records in files for record in records]


def jobs(screen, rule):
    """The wildcards of each job of this rule in Snakemake's log."""
    found = re.findall(rf"(?m)^(?:local)?rule {rule}:\n(?: .*\n)*? +wildcards: (.*)", screen)
    return [dict(pair.split("=") for pair in line.split(", ")) for line in found]


def copy_checkout(folder):
    """A copy of the code that a test may edit."""
    for name in ("src", "scripts", "workflow", "profiles", "envs"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("Snakefile", "config.yaml", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    return folder


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
