# Find the package, and the libraries that planning needs. The other rule files import them.

import sys

# In a clone, the clone's code runs, even if another copy is installed.
if (ROOT / "src/stackbudget").is_dir():
    sys.path.insert(0, str(ROOT.resolve() / "src"))

from stackbudget.pipeline import internals, software

if not software.is_installed():
    if not internals.uses_conda(workflow):
        print(f"Error: {software.NOT_INSTALLED}", file=sys.stderr)
        sys.exit(2)

    # Snakemake appends this environment's site-packages to its own `sys.path`. So a library that
    # Snakemake's Python already has wins, and an editable install would not be seen. That does
    # for planning, which computes nothing. The jobs have an environment of their own.
    conda: "../../envs/planning.yaml"
