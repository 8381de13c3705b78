"""Writing a batch of simulated records, with their follow-up."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrvflow.base.files import write_json
from hrvflow.sources.simulated_cohort import write_record


def simulate_records(task: Mapping[str, Any], folder: Path, table: Path) -> None:
    rows = {
        each["key"]: write_record(folder, each["record"], each["group"], task["hours"], task["seed"])
        for each in task["records"]
    }
    write_json(table, {"rows": rows, "inputs": {}, "simulated": True})
