"""The workflow as a wheel carries it."""

import os
import subprocess
import sys
import zipfile

import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder
from workflow.harness import DEFAULTS, ONE_CELL, ROOT, Project, copy_checkout

from stackbudget.cli.workflow import init
from stackbudget.errors import InputError

RUN = "import sys; from stackbudget.pipeline.project import run; sys.exit(run(sys.argv[1:]))"


def test_init_writes_the_commented_defaults_and_never_overwrites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    init()
    config = tmp_path / "config.yaml"
    assert yaml.safe_load(config.read_text(encoding="utf-8")) == DEFAULTS
    assert "# reading 1" in config.read_text(encoding="utf-8")
    config.write_text("seed: 5")
    with pytest.raises(InputError, match=r"config\.yaml exists"):
        init()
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


def test_a_clones_snakefile_runs_the_clones_code_though_a_copy_is_installed(tmp_path):
    """The copy is this checkout, which the tests have installed."""
    clone = copy_checkout(tmp_path / "clone")
    with (clone / "src/stackbudget/solvers/greedy.py").open("a") as greedy:
        greedy.write("\n\ndef solve(problem):\n    return {(): 1.0}\n")
    project = Project(tmp_path / "study", clone)
    project.run("results/runs.csv", fresh_jobs=True)
    assert {float(row["leader_utility"]) for row in project.table("runs.csv")} == {0}


def test_without_the_package_one_message_names_both_ways_to_install(tmp_path):
    project = Project(tmp_path)
    project.snakefile = tmp_path / "Snakefile"
    project.snakefile.write_text(
        "import sys, packaging.version  # which Snakemake needs\n"
        "sys.path[:] = [path for path in sys.path if 'site-packages' not in path]\n"
        f"include: {str(ROOT / 'Snakefile')!r}\n"
    )
    message = project.run(status=2).splitlines()[-1]
    assert message.startswith("Error: ") and "--sdm conda" in message and "pip install" in message
