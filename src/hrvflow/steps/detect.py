"""Detecting one ECG's beats and storing them uncleaned, so that the ECG is never needed again."""

from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from hrvflow.base.errors import RecordError
from hrvflow.base.store import write_store
from hrvflow.beats.loading import ARRAYS, load_intervals
from hrvflow.readers.recording import ReadOptions
from hrvflow.readers.wfdb_header import read_header
from hrvflow.steps.recordings import local_checksums, reason
from hrvflow.steps.retrieve import checksums, open_database


def detect_local(task: Mapping[str, Any], path: Path, output: Path) -> None:
    _detect(task, path, output, None)


def detect_remote(task: Mapping[str, Any], output: Path) -> None:
    """Download, detect and delete in one job, so that no more ECGs are on disk than jobs are running."""
    database = open_database(task)
    (header,) = database.fetch([task["header"]])
    inputs = checksums(database, [task["header"]], [header])
    try:
        names = [
            str(PurePosixPath(task["header"]).with_name(name))
            for name in read_header(header.path).signal_files()
        ]
    except RecordError:  # detection meets the same fault and records it
        _detect(task, header.path, output, inputs)
        return
    with database.borrow(names, task["access"]["keep"]) as files:
        _detect(task, header.path, output, inputs | checksums(database, names, files))


def _detect(task: Mapping[str, Any], path: Path, output: Path, inputs: dict[str, Any] | None) -> None:
    with write_store(output) as add:
        try:
            inputs = inputs or local_checksums(path)
            intervals, excerpt = load_intervals(path, ReadOptions(lead=task["lead"]))
        except RecordError as error:
            add(task["key"], {"inputs": inputs or {}, "error": reason(error, path)}, {})
        else:
            facts = {"inputs": inputs, "clock_s": intervals.clock_s, "note": intervals.note}
            add(task["key"], facts, {name: getattr(intervals, name) for name in ARRAYS} | excerpt)
