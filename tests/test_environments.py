"""The ways to install: make, conda and the bounds in pyproject.toml."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from workflow.harness import ROOT

PARSE = """
import sys
from pip._internal.req.req_file import parse_requirements
print(*(line.requirement for line in parse_requirements(sys.argv[1], None)), sep="\\n")
"""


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


def test_the_conda_file_finds_its_pins_from_any_folder_and_changes_with_them(tmp_path):
    text = (ROOT / "envs/stackbudget.yaml").read_text()
    pins = (ROOT / "envs/requirements.txt").read_text()
    checksum = subprocess.check_output(["cksum"], input=pins, text=True)
    assert f"# Pins: {checksum}" in text, "run make pins"

    # Conda hands these lines to pip in a file of their own.
    (tmp_path / "pip.txt").write_text("\n".join(yaml.safe_load(text)["dependencies"][-1]["pip"]))
    (clone := tmp_path / "my clone").symlink_to(ROOT)
    *pinned, own = subprocess.check_output(
        [sys.executable, "-c", PARSE, tmp_path / "pip.txt"],
        env=os.environ | {"STACKBUDGET_ROOT": str(clone)},
        text=True,
    ).splitlines()
    assert pinned == [line for line in pins.splitlines() if not line.startswith("#")]
    assert Path(own) == clone


def test_every_dependency_has_a_lower_bound_for_make_lowest_to_try():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    bounds = {need.name: need.specifier for need in map(Requirement, project["dependencies"])}
    assert [name for name, bound in bounds.items() if "0" in bound] == []
    assert "0.17.5" not in bounds["typer"]  # `make lowest` fails with it
