"""Gathering the batches into tables of records: quality, subjects, features and missing values."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hrvflow.base.files import read_json
from hrvflow.base.store import Store
from hrvflow.base.tables import SIMULATED, write_table
from hrvflow.readers.clock import format_clock

IDENTITY = ["record", "cohort", "group"]
QC_COLUMNS = [
    *(
        "record",
        "cohort",
        "group",
        "status",
        "reason",
        "beats",
        "intervals_kept",
        "share_kept",
        "share_replaced",
    ),
    *("longest_gap_s", "hours", "start_time", "cleaning", "note"),
]
NOT_IN_TABLE = "not in the cohort's table"


def by_family(paths: Sequence[str]) -> dict[str, Store]:
    """Stored measures lie in a folder named after their family."""
    folders: dict[str, list[str]] = {}
    for path in paths:
        folders.setdefault(Path(path).parent.name, []).append(path)
    return {family: Store(batches) for family, batches in folders.items()}


def collect_records(
    task: Mapping[str, Any],
    beats: Sequence[str],
    measures: Sequence[str],
    tables: Sequence[str],
    outputs: Mapping[str, str],
) -> None:
    quality, stores = Store(beats).facts, list(by_family(measures).values())
    supplied = {key: row for table in tables for key, row in read_json(Path(table))["rows"].items()}
    dictionary = _dictionary(stores, task["records"])
    names = [entry["name"] for entry in dictionary]
    qc, subjects, features, missing = [], [], [], []
    for entry in task["records"]:
        key, brought = entry["key"], entry.get("features", [])
        from_table = {
            name: cell for name, cell in supplied.get(key, {}).items() if name in ("time", "event", *brought)
        }
        row = {"cohort": entry["cohort"], **from_table, **entry["row"]}
        identity = {name: row[name] for name in IDENTITY}
        subjects.append({name: cell for name, cell in row.items() if name not in brought})
        if brought:
            values, reasons = (
                {name: row[name] for name in brought if name in row},
                dict.fromkeys(names, NOT_IN_TABLE),
            )
            facts: dict[str, Any] = {
                "status": "ok" if values else "excluded",
                "reason": "" if values else "the cohort's table has no measures for it",
            }
            facts["note"] = "measures from the cohort's table; no recording"
        else:
            facts, values, reasons = (
                quality[key],
                {},
                dict.fromkeys(names, "only cohorts with a table have this measure"),
            )
            for store in stores if facts["status"] == "ok" else []:
                values |= store.facts[key]["values"]
                reasons |= store.facts[key]["reasons"]
        clock_s = facts.get("clock_s")
        qc.append(
            {
                "note": "",
                **identity,
                **facts,
                "start_time": None if clock_s is None else format_clock(clock_s),
            }
        )
        if facts["status"] == "ok":
            features.append([*identity.values(), *(values.get(name, float("nan")) for name in names)])
            missing += [
                (row["record"], row["cohort"], name, reasons[name]) for name in names if name not in values
            ]

    first = [*IDENTITY, "subject", "age", "time", "event"]
    frames = {
        "qc": pd.DataFrame(qc, columns=QC_COLUMNS),
        "subjects": pd.DataFrame(
            subjects, columns=list(dict.fromkeys([*first, *(name for row in subjects for name in row)]))
        ),
        "features": pd.DataFrame(features, columns=[*IDENTITY, *names]),
        "missing": pd.DataFrame(missing, columns=["record", "cohort", "feature", "reason"]),
        "dictionary": _dictionary_table(dictionary, task["simulated"]),
    }
    for name, frame in frames.items():
        write_table(Path(outputs[name]), frame, task["simulated"])


def _dictionary(stores: Sequence[Store], records: Sequence[Mapping[str, Any]]) -> list[dict[str, str]]:
    entries = {entry["name"]: entry for store in stores for entry in store.shared["columns"]}
    for name in dict.fromkeys(name for record in records for name in record.get("features", [])):
        given = {
            "name": name,
            "family": "table",
            "unit": "as given",
            "scope": "as given",
            "definition": "A column of the cohort's table",
        }
        entries.setdefault(name, given)
    return list(entries.values())


def _dictionary_table(entries: Sequence[Mapping[str, str]], simulated: bool) -> pd.DataFrame:
    labels = {
        "record": "The record's name in its sheet",
        "cohort": "The cohort's name in the config",
        "group": "The record's group in its sheet",
    }
    labels |= {SIMULATED: "1: the row is simulated"} if simulated else {}
    described = [
        {"name": name, "family": "label", "unit": "text", "scope": "record", "definition": text}
        for name, text in labels.items()
    ]
    table = pd.DataFrame([*described, *entries], columns=["name", "family", "unit", "scope", "definition"])
    return table.rename(columns={"name": "column"})
