"""Cox models, Kaplan-Meier curves and ROC analysis of death."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrvflow.base.tables import write_table
from hrvflow.stats.cox import cox_table
from hrvflow.stats.groups import roc_table
from hrvflow.stats.kaplan_meier import kaplan_meier_tables
from hrvflow.stats.subjects import by_outcome, pooled
from hrvflow.steps.results import Results


def fit_survival(task: Mapping[str, Any], results: Results, outputs: Mapping[str, str]) -> None:
    sample = by_outcome(pooled(results.records, results.resolve(task["analysis"])["groups"]))
    settings = task["settings"]
    features = [name for name in results.units if sample.table[name].notna().any()]
    indices = [name for name in task["features"] if name in features]
    logrank, curves = kaplan_meier_tables(sample, indices, settings["permutations"], task["seed"])
    tables = {
        "cox": cox_table(sample, features, indices, settings["collinear_above"]),
        "roc": roc_table([sample], features),
        "logrank": logrank,
        "curves": curves,
    }
    if sample.table.empty:
        tables["cox"]["reason"] = "needs follow-up: the columns time and event in a sheet"
    for name, table in tables.items():
        write_table(Path(outputs[name]), table, task["simulated"])
