"""The workflow from Snakemake and conda alone. `make test-conda` runs this file; `make test` does
not, as it needs `conda` on the PATH, the network, and some minutes. The tests build on each other.
"""

import json
import os
import subprocess
import sys
import venv

import pandas as pd
import pytest
from workflow.harness import ROOT, copy_checkout

from stackbudget.pipeline.software import conda_versions, versions

SMOKE = "--cores=2", "--configfile", ROOT / "workflow/configs/smoke.yaml"


class User:
    """Someone with a fresh clone, and a Python that holds only Snakemake."""

    def __init__(self, folder):
        self.clone, self.python = copy_checkout(folder / "clone"), folder / "env/bin/python"
        self.conda = "--sdm=conda", f"--conda-prefix={folder / 'conda'}"
        venv.create(folder / "env", with_pip=True)
        self.install(f"snakemake=={versions()['snakemake']}")

    def install(self, *packages):
        subprocess.run([self.python, "-m", "pip", "install", "--quiet", *packages], check=True)

    def run(self, *flags, folder=None, status=0):
        done = subprocess.run(
            [self.python, "-m", "snakemake", f"--snakefile={self.clone}/Snakefile", *flags, *SMOKE],
            cwd=folder or self.clone,
            env={name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stderr
        return done.stderr


def runs(folder):
    return pd.read_csv(folder / "results-smoke/runs.csv")


def provenance(folder):
    return json.loads((folder / "results-smoke/provenance.json").read_bytes())["versions"]


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    return User(tmp_path_factory.mktemp("user"))


def test_without_conda_one_message_names_both_ways_to_install(user):
    [message] = [line for line in user.run(status=2).splitlines() if "Error" in line]
    assert "--sdm conda" in message and "pip install" in message


def test_the_smoke_config_gives_the_numbers_of_make_from_any_folder(user, tmp_path):
    made, elsewhere = tmp_path / "make", tmp_path / "elsewhere"
    made.mkdir(), elsewhere.mkdir()
    command = [sys.executable, "-c", "from stackbudget.cli import main; main()", "run", *SMOKE]
    subprocess.run(command, cwd=made, check=True, capture_output=True)
    for folder in user.clone, elsewhere:
        user.run(*user.conda, folder=folder)
        found, expected = (runs(each).drop(columns="seconds") for each in (folder, made))
        pd.testing.assert_frame_equal(found, expected, rtol=0, atol=1e-9)
        assert provenance(folder) == conda_versions(ROOT)
    assert "Nothing to be done" in user.run(*user.conda)


def test_an_edit_to_the_clone_is_followed_though_a_copy_is_installed(user):
    user.install(user.clone, "numpy==2.1.*")  # 2.0 has no wheel for Python 3.13
    assert "Nothing to be done" in user.run(*user.conda)
    before = runs(user.clone)
    with (user.clone / "src/stackbudget/solvers/greedy.py").open("a") as greedy:
        greedy.write("\n\ndef solve(problem):\n    return {(): 1.0}\n")
    user.run(*user.conda)
    after = runs(user.clone)
    assert set(after.query("algorithm == 'greedy'")["leader_utility"]) == {0}
    assert after.query("algorithm == 'prop'").equals(before.query("algorithm == 'prop'"))


def test_what_another_numpy_solved_is_not_credited_to_condas(user, tmp_path):
    user.run("provenance", folder=tmp_path)
    assert provenance(tmp_path)["numpy"].startswith("2.1.")
    before = runs(tmp_path)
    user.run("provenance", *user.conda, folder=tmp_path)
    assert provenance(tmp_path) == conda_versions(ROOT)
    assert (runs(tmp_path)["seconds"] != before["seconds"]).all()  # so each was solved anew
