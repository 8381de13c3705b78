"""Store the beats of one local ECG."""

from pathlib import Path
from typing import Any

from hrvflow.steps.detect import detect_local
from hrvflow.steps.logs import logged

snakemake: Any

with logged(snakemake.log[0]):
    detect_local(vars(snakemake.params.task), Path(snakemake.input[0]), Path(snakemake.output[0]))
