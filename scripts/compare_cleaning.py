"""Repeat the main contrast under each cleaning policy."""

from pathlib import Path
from typing import Any

from hrvflow.steps.logs import logged
from hrvflow.steps.results import load_results
from hrvflow.steps.sensitivity import compare_cleaning

snakemake: Any

with logged(snakemake.log[0]):
    results = load_results(snakemake.input.features, snakemake.input.subjects, snakemake.input.dictionary)
    compare_cleaning(
        vars(snakemake.params.task), results, snakemake.input.measures, Path(snakemake.output.figure)
    )
