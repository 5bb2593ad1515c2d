"""The default workflow against 64 Snakemake `script:` jobs that only import NumPy."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

BASELINE = """
import shlex, sys
sys.executable = shlex.quote(sys.executable)

rule all:
    input: expand("{number}.done", number=range(64))

rule job:
    output: touch("{number}.done")
    script: "job.py"
"""


def measure() -> list[dict]:
    """Both run from nothing, on all cores, with the same profile. The download is not timed."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "Snakefile").write_text(BASELINE)
        (folder / "job.py").write_text("import numpy\n")
        config = {"data_dir": str(ROOT / "data"), "download_from": ["pypi"]}
        (folder / "config.yaml").write_text(json.dumps(config))
        workflow = f"--snakefile={ROOT / 'Snakefile'}"
        game = "warm-up/games/movielens/weak/kL1/0.csv"
        _snakemake(folder, workflow, game, "--config", "results_dir=warm-up")
        baseline, _ = _snakemake(folder, f"--workflow-profile={ROOT / 'profiles/default'}")
        ours, peak = _snakemake(folder, workflow)
    work = "The default workflow, against 64 jobs that import NumPy"
    return [{"work": work, "ours": ours, "baseline": baseline, "peak_bytes": peak}]


def _snakemake(folder: Path, *arguments: str) -> tuple[float, int]:
    """The seconds that a run takes, and the peak memory of its largest process."""
    command = [sys.executable, "-m", "snakemake", "--cores=all", *arguments]
    log = folder / "screen.log"
    with log.open("w") as screen:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=screen, stderr=screen)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(log.read_text())
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
