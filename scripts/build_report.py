"""Write index.html."""

from pathlib import Path
from typing import Any

from hrvflow.steps.logs import logged
from hrvflow.steps.report import build_report
from hrvflow.steps.results import load_results

snakemake: Any

with logged(snakemake.log[0]):
    results = load_results(snakemake.input.features, snakemake.input.subjects, snakemake.input.dictionary)
    build_report(
        vars(snakemake.params.task),
        results,
        snakemake.input.beats,
        snakemake.input.summaries,
        Path(snakemake.output[0]),
    )
