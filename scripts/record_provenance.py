"""Write provenance.json."""

from pathlib import Path
from typing import Any

from hrvflow.steps.logs import logged
from hrvflow.steps.provenance import record_provenance

snakemake: Any

with logged(snakemake.log[0]):
    record_provenance(
        vars(snakemake.params.task), snakemake.input.stored, snakemake.input.tables, Path(snakemake.output[0])
    )
