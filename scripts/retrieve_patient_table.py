"""Download a database's table of patients."""

from pathlib import Path
from typing import Any

from hrvflow.steps.logs import logged
from hrvflow.steps.patient_table import retrieve_patient_table

snakemake: Any

with logged(snakemake.log[0]):
    retrieve_patient_table(vars(snakemake.params.task), Path(snakemake.output[0]))
