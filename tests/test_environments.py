"""The ways to install: make, conda and the bounds in pyproject.toml."""

import os
import shutil
import subprocess
import sys
import tomllib

import yaml
from packaging.requirements import Requirement
from workflow.harness import ROOT


def test_make_names_the_pythons_that_work_before_it_installs(tmp_path):
    shutil.copytree(ROOT / "envs", tmp_path / "envs")
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.version_info = (3, 14, 0)")
    environment = {"PATH": os.environ["PATH"], "PYTHONPATH": str(tmp_path), "PIP_NO_INDEX": "1"}
    command = ["make", "env", f"PYTHON={sys.executable}"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "Python 3.11, 3.12 or 3.13 is needed, not 3.14" in done.stderr
    assert not (tmp_path / ".venv").exists()


def test_the_conda_file_has_every_dependency_that_conda_and_snakemake_do_not_bring():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    *_, pip = yaml.safe_load((ROOT / "envs/stackbudget.yaml").read_text())["dependencies"]
    needed, pinned = (
        {Requirement(line).name for line in lines}
        for lines in (project["dependencies"], pip["pip"])
    )
    assert needed - pinned == {"pip", "snakemake"}, "run make pins"


def test_every_dependency_has_a_lower_bound_for_make_lowest_to_try():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    bounds = {need.name: need.specifier for need in map(Requirement, project["dependencies"])}
    assert [name for name, bound in bounds.items() if "0" in bound] == []
    assert "0.17.5" not in bounds["typer"]  # `make lowest` fails with it
