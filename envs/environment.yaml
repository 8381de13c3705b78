# The environment of every rule under `--software-deployment-method conda`.
# hrvflow itself is found through the path of the Python that runs Snakemake.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
