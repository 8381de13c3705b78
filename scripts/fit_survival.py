"""Fit the survival models."""

from typing import Any

from hrvflow.steps.logs import logged
from hrvflow.steps.results import load_results
from hrvflow.steps.survival import fit_survival

snakemake: Any

with logged(snakemake.log[0]):
    results = load_results(snakemake.input.features, snakemake.input.subjects, snakemake.input.dictionary)
    fit_survival(vars(snakemake.params.task), results, dict(snakemake.output.items()))
