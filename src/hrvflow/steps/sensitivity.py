"""The main contrast under each cleaning policy."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from hrvflow.report.overview import cleaning_effects
from hrvflow.stats.groups import contrasts, roc_table
from hrvflow.steps.collect import by_family
from hrvflow.steps.outputs import write_output
from hrvflow.steps.results import Results


def compare_cleaning(
    task: Mapping[str, Any], results: Results, measures: Sequence[str], figure: Path
) -> None:
    groups, tables = results.resolve(task["analysis"])["groups"], []
    for policy in task["policies"]:
        stores = by_family([path for path in measures if Path(path).parents[1].name == policy]).values()
        frames = [
            pd.DataFrame(
                [each["values"] for each in store.facts.values()],
                list(store.facts),
                [column["name"] for column in store.shared["columns"]],
                dtype=float,
            )
            for store in stores
        ]
        values = pd.concat(frames, axis=1)
        samples = contrasts(values.assign(subject=results.subjects["subject"]), groups)
        table = roc_table(samples, list(values))
        table.insert(0, "cleaning", policy)
        for side, at in (("group", -1), ("reference", 0)):
            medians = [
                sample.table.loc[sample.table["group"] == sample.groups[at], name].dropna().median()
                for sample in samples
                for name in values
            ]
            table.insert(table.columns.get_loc("auc"), f"median_{side}", medians)
        tables.append(table)
    write_output(partial(cleaning_effects, pd.concat(tables)), figure, task["simulated"])
