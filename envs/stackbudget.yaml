# For `snakemake --sdm conda` with a clone. The Snakefile sets STACKBUDGET_ROOT, and pip fills it in.
# Pins: 2168671121 2546
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - pip
  - pip:
      - -r "${STACKBUDGET_ROOT}/envs/requirements.txt"
      - -e "${STACKBUDGET_ROOT}"
