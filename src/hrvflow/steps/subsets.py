"""The discriminant search."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrvflow.base.errors import Unsupported
from hrvflow.base.tables import write_table
from hrvflow.stats import discriminant
from hrvflow.stats.subjects import by_subject
from hrvflow.steps.results import Results


def search_subsets(task: Mapping[str, Any], results: Results, outputs: Mapping[str, str]) -> None:
    sample = by_subject(results.records, results.resolve(task["analysis"])["groups"])
    candidates = [name for name in task["features"] if name in results.units]
    try:
        tables = discriminant.search_subsets(sample, candidates, task["settings"], task["seed"])
    except Unsupported as reason:
        tables = discriminant.not_searched(reason)
    for name, path in outputs.items():
        write_table(Path(path), getattr(tables, name), task["simulated"])
