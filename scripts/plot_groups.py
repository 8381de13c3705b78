"""Draw the main contrast."""

from pathlib import Path
from typing import Any

from hrvflow.steps.logs import logged
from hrvflow.steps.plot_groups import plot_groups
from hrvflow.steps.results import load_results

snakemake: Any

with logged(snakemake.log[0]):
    results = load_results(snakemake.input.features, snakemake.input.subjects, snakemake.input.dictionary)
    plot_groups(
        vars(snakemake.params.task), results, Path(snakemake.output.roc), Path(snakemake.output.distributions)
    )
