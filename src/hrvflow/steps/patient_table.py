"""Follow-up and measures from a database's own table of patients."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrvflow.base.files import write_json
from hrvflow.readers import music_table
from hrvflow.steps.retrieve import checksums, open_database


def retrieve_patient_table(task: Mapping[str, Any], output: Path) -> None:
    database, names = open_database(task), [music_table.FILE_NAME]
    files = database.fetch(names)
    rows = {f"{task['cohort']}/{row['record']}": row for row in music_table.read_patients(files[0].path)}
    write_json(output, {"rows": rows, "inputs": checksums(database, names, files)})
