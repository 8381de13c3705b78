"""Store the beats of one local ECG."""

from pathlib import Path
from typing import Any

from hrvflow.steps.detect import detect_local
from hrvflow.steps.logs import logged

snakemake: Any

with logged(snakemake.log[0]):
    task = vars(snakemake.params.task)
    detect_local(task, Path(task.get("path") or snakemake.input[0]), Path(snakemake.output[0]))
