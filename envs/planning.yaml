# What the Snakefile itself imports, for `snakemake --sdm conda` where stackbudget is not installed.
# Snakemake adds the version of Python that it runs on.
channels:
  - conda-forge
dependencies:
  - numpy>=2.0
  - pydantic>=2.11
