"""Make one paper's figures and tables, and test its claims."""

from pathlib import Path
from typing import Any

from hrvflow.steps.logs import logged
from hrvflow.steps.paper import render_paper
from hrvflow.steps.results import load_results

snakemake: Any

with logged(snakemake.log[0]):
    results = load_results(snakemake.input.features, snakemake.input.subjects, snakemake.input.dictionary)
    render_paper(
        vars(snakemake.params.task),
        results,
        snakemake.input.stored,
        snakemake.input.statistics,
        Path(snakemake.output.summary),
    )
