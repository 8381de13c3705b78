"""Reading the study's tables of records back, for the statistics, the papers and the report."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from hrvflow.base.tables import read_table


@dataclass(frozen=True)
class Results:
    records: pd.DataFrame  # the usable records by key, with subject, age, follow-up and every measure
    subjects: pd.DataFrame  # every listed record by key
    units: dict[str, str]  # of each measure

    def resolve(self, analysis: Mapping[str, Any]) -> dict[str, Any]:
        """Settle the groups that are defined by their outcome."""
        events = self.subjects["event"].to_dict()
        groups = {
            name: [
                key
                for key in keys
                if name not in analysis["events"] or events[key] in analysis["events"][name]
            ]
            for name, keys in analysis["groups"].items()
        }
        return {**analysis, "groups": groups}


def by_key(table: pd.DataFrame) -> pd.DataFrame:
    return table.set_axis(
        [f"{cohort}/{record}" for cohort, record in zip(table["cohort"], table["record"], strict=True)]
    )


def load_results(features: str, subjects: str, dictionary: str) -> Results:
    listed = by_key(read_table(subjects))[["record", "cohort", "group", "subject", "age", "time", "event"]]
    listed = listed.astype(dict.fromkeys(["age", "time", "event"], float))
    described = read_table(dictionary).query("family != 'label'")
    units = dict(zip(described["column"], described["unit"].astype(str), strict=True))
    measures = by_key(read_table(features))[list(units)].astype(float)
    return Results(pd.concat([listed.loc[measures.index], measures], axis=1), listed, units)
