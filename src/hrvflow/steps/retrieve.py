"""Downloads."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hrvflow.base.files import write_json
from hrvflow.sources.physionet import CachedFile, Database


def open_database(task: Mapping[str, Any]) -> Database:
    return Database(task["database"], task["version"], task["access"]["mirror"], task["access"]["cache"])


def checksums(database: Database, names: Sequence[str], files: Sequence[CachedFile]) -> dict[str, Any]:
    """The entries of provenance.json."""
    return {
        f"{database.prefix}/{name}": {"sha256": file.sha256, "verified": file.verified}
        for name, file in zip(names, files, strict=True)
    }


def retrieve_annotations(task: Mapping[str, Any], receipt: Path) -> None:
    """The files go to the shared cache, which Snakemake does not manage; the receipt stands for them."""
    database = open_database(task)
    write_json(receipt, {"inputs": checksums(database, task["names"], database.fetch(task["names"]))})
