"""Simulate a batch of records."""

from pathlib import Path
from typing import Any

from hrvflow.steps.logs import logged
from hrvflow.steps.simulate import simulate_records

snakemake: Any

with logged(snakemake.log[0]):
    simulate_records(vars(snakemake.params.task), Path(snakemake.output.folder), Path(snakemake.output.table))
