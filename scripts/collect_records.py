"""Write the tables of records."""

from typing import Any

from hrvflow.steps.collect import collect_records
from hrvflow.steps.logs import logged

snakemake: Any

with logged(snakemake.log[0]):
    collect_records(
        vars(snakemake.params.task),
        snakemake.input.beats,
        snakemake.input.measures,
        snakemake.input.tables,
        dict(snakemake.output.items()),
    )
