"""Compute one family of measures on a batch."""

from pathlib import Path
from typing import Any

from hrvflow.steps.logs import logged
from hrvflow.steps.measure import measure_family

snakemake: Any

with logged(snakemake.log[0]):
    measure_family(vars(snakemake.params.task), Path(snakemake.input[0]), Path(snakemake.output[0]))
