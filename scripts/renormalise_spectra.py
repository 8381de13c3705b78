"""Compare every spectrum with the healthy reference."""

from pathlib import Path
from typing import Any

from hrvflow.steps.logs import logged
from hrvflow.steps.renormalise import renormalise_spectra

snakemake: Any

with logged(snakemake.log[0]):
    renormalise_spectra(vars(snakemake.params.task), list(snakemake.input), Path(snakemake.output[0]))
