"""Read and clean a batch of records."""

from pathlib import Path
from typing import Any

from hrvflow.steps.beats import build_beats
from hrvflow.steps.logs import logged

snakemake: Any

with logged(snakemake.log[0]):
    build_beats(
        vars(snakemake.params.task),
        snakemake.input.detected,
        snakemake.input.simulated,
        Path(snakemake.output[0]),
    )
