"""Download a batch's annotation files and headers into the cache."""

from pathlib import Path
from typing import Any

from hrvflow.steps.logs import logged
from hrvflow.steps.retrieve import retrieve_annotations

snakemake: Any

with logged(snakemake.log[0]):
    retrieve_annotations(vars(snakemake.params.task), Path(snakemake.output[0]))
