"""Rank every subset of features by discriminant analysis."""

from typing import Any

from hrvflow.steps.logs import logged
from hrvflow.steps.results import load_results
from hrvflow.steps.subsets import search_subsets

snakemake: Any

with logged(snakemake.log[0]):
    results = load_results(snakemake.input.features, snakemake.input.subjects, snakemake.input.dictionary)
    search_subsets(vars(snakemake.params.task), results, dict(snakemake.output.items()))
