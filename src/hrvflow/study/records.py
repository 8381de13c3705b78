"""The records of a study, from its cohorts' sheets."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hrvflow.base.arrays import generator
from hrvflow.base.errors import HrvflowError, warn
from hrvflow.base.files import is_inside
from hrvflow.base.settings import Config
from hrvflow.readers.formats import is_ecg
from hrvflow.readers.sheet import Row, SheetOptions, read_sheet
from hrvflow.readers.sheet_grid import column_name
from hrvflow.sources.simulated_cohort import list_subjects

FILE, PHYSIONET, SIMULATED, TABLE = "file", "physionet", "simulated", "table"


@dataclass(frozen=True)
class Record:
    cohort: Config
    row: Row
    origin: str
    is_ecg: bool

    @property
    def key(self) -> str:
        return f"{self.cohort['name']}/{self.row['record']}"

    @property
    def subject(self) -> str:
        pool = self.cohort.get("subject_pool", self.cohort["name"])
        return f"{pool}/{self.row.get('subject', self.row['record'])}"

    @property
    def has_follow_up(self) -> bool:
        return "event" in self.row or self.origin == SIMULATED or "patient_table" in self.cohort

    @property
    def remote_path(self) -> str:
        """The record's place in its database, without a suffix."""
        path = str(self.row.get("path", self.row["record"])).replace("\\", "/")
        return path.removesuffix(".hea").removesuffix(f".{self.annotator}")

    @property
    def annotator(self) -> str | None:
        annotator: str | None = self.row.get("annotator", self.cohort.get("annotator"))
        return annotator

    def cell(self, column: str) -> Any:
        return self.cohort["name"] if column == "cohort" else self.row.get(column)


def table_features(cohort: Config) -> list[str]:
    return [column_name(name) for name in cohort.get("features", [])]


def cohort_problems(cohorts: Sequence[Config]) -> Iterator[str]:
    """What a schema cannot say of the cohorts, or could say only obscurely."""
    yield from (
        f"two cohorts are named '{name}'" for name, n in Counter(c["name"] for c in cohorts).items() if n > 1
    )
    if len({"simulate" in cohort for cohort in cohorts}) > 1:
        yield "simulated and real cohorts cannot be mixed in one study"
    for cohort in cohorts:
        prefix = f"cohort '{cohort['name']}'"
        if ("sheet" in cohort) == ("simulate" in cohort):
            yield f"{prefix} needs either `sheet` or `simulate`"
        for key, partner in (
            ("database", "version"),
            ("version", "database"),
            ("annotator", "database"),
            ("patient_table", "database"),
        ):
            if key in cohort and partner not in cohort:
                yield f"{prefix} has `{key}` and so needs `{partner}`"
        for name in {"record", "group", "subject", "path", "time", "event", "age", "start_time"} & set(
            table_features(cohort)
        ):
            yield f"{prefix}: '{name}' has a meaning of its own and cannot be one of the `features`"


def find_sheet(name: str, folders: Sequence[Path]) -> Path:
    for folder in folders:
        path = folder / Path(name.replace("\\", "/")).expanduser()
        if path.is_file():
            return Path(os.path.relpath(path.parent.resolve()), path.name)
    raise HrvflowError(
        f"The sheet '{name}' is not in {folders[0]}; write its path relative to the config file."
    )


def read_cohort(cohort: Config, sheet: Path | None, seed: int) -> list[Record]:
    if sheet is None:
        rows: list[Row] = list_subjects(cohort["simulate"]["subjects"], seed)
        return [Record(cohort, row, SIMULATED, False) for row in rows]
    origin = TABLE if "features" in cohort else PHYSIONET if "database" in cohort else FILE
    features = [] if "patient_table" in cohort else table_features(cohort)
    rows = read_sheet(sheet, SheetOptions(origin == FILE, features, cohort["encoding"], cohort["decimal"]))
    records = []
    for row in rows:
        unannotated = "annotator" not in row and "annotator" not in cohort
        records.append(
            Record(
                cohort,
                row,
                origin,
                is_ecg(Path(row["path"])) if origin == FILE else origin == PHYSIONET and unannotated,
            )
        )
    if outside := [
        each.remote_path for each in records if origin == PHYSIONET and not is_inside(each.remote_path)
    ]:
        raise HrvflowError(f"{sheet}: these paths point outside the database: {', '.join(outside)}")
    if origin == FILE and (
        twice := [path for path, n in Counter(row["path"] for row in rows).items() if n > 1]
    ):
        warn(f"{sheet}: {len(twice)} files are listed for more than one record, first {twice[0]}.")
    return records


def sampled(records: list[Record], config: Config) -> list[Record]:
    """A seeded sample of subjects. A larger one contains a smaller one, so its downloads are not wasted."""
    if config["sample"] == "all":
        return records
    subjects = sorted(
        {record.subject for record in records},
        key=lambda name: generator(config["seed"], "sample", name).random(),
    )
    chosen = set(subjects[: int(config["sample"])])
    return [record for record in records if record.subject in chosen]
