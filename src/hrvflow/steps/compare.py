"""The main contrast: ROC analysis, tests and correlations."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrvflow.base.tables import write_table
from hrvflow.stats import groups
from hrvflow.stats.subjects import pooled
from hrvflow.steps.results import Results


def compare_groups(task: Mapping[str, Any], results: Results, outputs: Mapping[str, str]) -> None:
    members, features = results.resolve(task["analysis"])["groups"], list(results.units)
    samples = groups.contrasts(results.records, members)
    everyone = pooled(results.records, members)
    write_table(Path(outputs["roc"]), groups.roc_table(samples, features), task["simulated"])
    write_table(Path(outputs["tests"]), groups.comparison_table(samples, features), task["simulated"])
    write_table(
        Path(outputs["correlations"]), groups.correlation_table(everyone, features), task["simulated"]
    )
