"""Download one ECG, store its beats, and delete it."""

from pathlib import Path
from typing import Any

from hrvflow.steps.detect import detect_remote
from hrvflow.steps.logs import logged

snakemake: Any

with logged(snakemake.log[0]):
    detect_remote(vars(snakemake.params.task), Path(snakemake.output[0]))
