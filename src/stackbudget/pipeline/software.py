"""Which copy of this package, and which libraries, the jobs run with.

Snakemake plans in one Python and, with `--sdm conda`, runs the jobs in another. The plan names its
files by what the jobs will use, and each job checks that it has just that. The Snakefile imports
this module before any library is known to be there, so it needs only the standard library.
"""

import json
import os
import platform
import re
import tomllib
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from stackbudget.errors import InputError

PACKAGE = Path(__file__).resolve().parents[1]
IN_CLONE = not (PACKAGE / "_workflow").is_dir()
ROOT = PACKAGE.parents[1] if IN_CLONE else PACKAGE / "_workflow"
"""The folder of the Snakefile: the clone, or a folder in the package if that came from a wheel."""
CONDA_FILE = "envs/stackbudget.yaml"

LIBRARIES = "numpy", "scipy", "highspy", "numba", "pandas", "matplotlib"
COMPUTE_NOTHING = "snakemake", "matplotlib"
"""Another version of these changes no number, so stored work is kept."""

NOT_INSTALLED = (
    "stackbudget and its libraries are not installed in the Python that runs Snakemake. "
    "Either add --sdm conda, and conda installs them, or install them yourself with "
    "`pip install .` or `make` in the clone."
)

_PLANNED = "STACKBUDGET_PLANNED"


def is_installed() -> bool:
    try:
        for name in ("stackbudget", *LIBRARIES):
            version(name)
    except PackageNotFoundError:
        return False
    return True


@cache
def versions() -> dict[str, str]:
    """The versions that this process runs with."""
    libraries = {name: version(name) for name in LIBRARIES}
    return {"python": platform.python_version()} | _workflow_versions() | libraries


def conda_versions(root: Path) -> dict[str, str]:
    """The versions that a job will run with in the conda environment of the workflow in `root`."""
    pins = dict(re.findall(r"(?m)^ *- ([\w-]+)==([^\s;]+)", (root / CONDA_FILE).read_text("utf-8")))
    for name in {"python", *LIBRARIES} - pins.keys():
        raise InputError(f"{root / CONDA_FILE}: {name} needs an exact version, as {name}==VERSION")
    libraries = {name: pins[name] for name in LIBRARIES}
    return {"python": pins["python"]} | _workflow_versions() | libraries


def _workflow_versions() -> dict[str, str]:
    # A clone need not be installed, and what is installed may be another version.
    if IN_CLONE:
        own = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    else:
        own = version("stackbudget")
    return {"stackbudget": own, "snakemake": version("snakemake")}


def prepare_jobs(planned: dict[str, str]) -> None:
    """Make the jobs import this copy of the package, and tell them the planned versions."""
    os.environ[_PLANNED] = json.dumps(planned | {"the package at": str(PACKAGE)})
    if IN_CLONE:
        paths = str(PACKAGE.parent), os.environ.get("PYTHONPATH")
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
        # Snakemake drops PYTHONPATH under conda. envs/stackbudget.post-deploy.sh brings this back.
        os.environ["STACKBUDGET_SOURCE"] = str(PACKAGE.parent)


def check_as_planned() -> None:
    """In a job: refuse to compute with other software than the results will be credited to."""
    found = versions() | {"the package at": str(PACKAGE)}
    for name, planned in json.loads(os.environ.get(_PLANNED, "{}")).items():
        if found[name] != planned:
            raise InputError(
                f"the run was planned for {name} {planned}, but this job has {found[name]}. "
                "Run the same command again. With --sdm conda, first delete the environment, "
                "which is in .snakemake/conda unless --conda-prefix is given."
            )
