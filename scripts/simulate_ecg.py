"""Simulate the ECG that the demo's figures show."""

from pathlib import Path
from typing import Any

from hrvflow.sources.simulated_cohort import write_example_ecg
from hrvflow.steps.logs import logged

snakemake: Any

with logged(snakemake.log[0]):
    write_example_ecg(Path(snakemake.output.header), snakemake.params.task.seed)
