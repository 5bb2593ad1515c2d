"""The workflow as a wheel carries it."""

import os
import subprocess
import sys
import zipfile

import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder
from workflow.harness import DEFAULTS, ONE_CELL, ROOT

from stackbudget.errors import InputError
from stackbudget.pipeline.project import init

RUN = "import sys; from stackbudget.pipeline.project import run; sys.exit(run(sys.argv[1:]))"


def test_init_writes_the_commented_defaults_and_never_overwrites(tmp_path):
    config = init(tmp_path)
    assert yaml.safe_load(config.read_text(encoding="utf-8")) == DEFAULTS
    assert "# reading 1" in config.read_text(encoding="utf-8")
    config.write_text("seed: 5")
    with pytest.raises(InputError, match=r"config\.yaml exists"):
        init(tmp_path)
    assert config.read_text() == "seed: 5"


def test_the_wheel_runs_in_another_folder_with_that_folders_config(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    installed, study = tmp_path / "site packages", tmp_path / "study"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(installed)
    study.mkdir()
    (study / "config.yaml").write_text(yaml.safe_dump(ONE_CELL))
    (study / "more.yaml").write_text("instances: 3")
    run = subprocess.run(
        [sys.executable, "-c", RUN, "tables", "--configfile", "more.yaml"],
        cwd=study,
        env=os.environ | {"PYTHONPATH": str(installed)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    [log] = (study / ".snakemake/log").iterdir()
    assert str(installed / "stackbudget/_workflow/Snakefile") in log.read_text()
    assert (study / "results/runs.csv").read_text().count("\ntiny,strong,2,2,") == 3
