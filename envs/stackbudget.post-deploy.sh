#!/usr/bin/env bash
# Snakemake runs this once, in the new environment. Its jobs then import stackbudget from the clone
# that planned the run, so several clones can share it, and nothing from the user's ~/.local.
set -euo pipefail
mkdir -p "$CONDA_PREFIX/etc/conda/activate.d"
cat >"$CONDA_PREFIX/etc/conda/activate.d/stackbudget.sh" <<'SCRIPT'
export PYTHONPATH="${STACKBUDGET_SOURCE:-}" PYTHONNOUSERSITE=1
SCRIPT
