# For `snakemake --sdm conda` in a clone. Snakemake copies this file to .snakemake/conda/ before it
# builds the environment, so ../.. is the clone.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - pip
  - pip:
      - -r ../../envs/requirements.txt
      - -e ../..
