"""Compare the groups on every feature."""

from typing import Any

from hrvflow.steps.compare import compare_groups
from hrvflow.steps.logs import logged
from hrvflow.steps.results import load_results

snakemake: Any

with logged(snakemake.log[0]):
    results = load_results(snakemake.input.features, snakemake.input.subjects, snakemake.input.dictionary)
    compare_groups(vars(snakemake.params.task), results, dict(snakemake.output.items()))
