"""Write claims.tsv."""

from pathlib import Path
from typing import Any

from hrvflow.steps.claims import collect_claims
from hrvflow.steps.logs import logged

snakemake: Any

with logged(snakemake.log[0]):
    collect_claims(list(snakemake.input), Path(snakemake.output[0]), snakemake.params.task.simulated)
