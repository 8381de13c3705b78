"""Reading and cleaning a batch of records."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hrvflow.base.errors import RecordError
from hrvflow.base.store import Store, write_store
from hrvflow.beats import quality
from hrvflow.beats.cleaning import CleaningRules, clean
from hrvflow.beats.loading import ARRAYS, load_intervals, until
from hrvflow.beats.series import SERIES_ARRAYS
from hrvflow.readers.recording import Intervals, ReadOptions
from hrvflow.sources.simulated_cohort import ANNOTATOR
from hrvflow.steps.recordings import local_checksums, reason
from hrvflow.steps.retrieve import checksums, open_database


def build_beats(
    task: Mapping[str, Any], detected: Sequence[str], simulated: Sequence[str], output: Path
) -> None:
    rules, detections = CleaningRules(**task["cleaning"]), Store(detected)
    with write_store(output, policy=rules.policy) as add:
        for source in task["records"]:
            facts: dict[str, Any] = {"inputs": {}, "cleaning": rules.policy}
            try:
                intervals = (
                    _detected(source, detections, facts)
                    if "detected" in source
                    else _read(task, source, simulated, facts)
                )
            except RecordError as error:
                add(source["key"], facts | {"status": "failed", "reason": str(error)}, {})
                continue
            clock_s = source.get("start_time", intervals.clock_s if task["use_file_clock"] else None)
            intervals = until(replace(intervals, clock_s=clock_s), source.get("until_s", float("inf")))
            series = clean(intervals, rules)
            summary = quality.summarise(series, intervals.rr_ms)
            excluded = quality.exclusion(summary, **task["quality"])
            facts |= {"status": "excluded" if excluded else "ok", "reason": excluded, **summary}
            arrays = {name: getattr(series, name) for name in SERIES_ARRAYS}
            add(
                source["key"],
                facts | {"clock_s": clock_s, "note": intervals.note},
                arrays | {"outline": quality.outline(series, intervals.rr_ms)},
            )


def _detected(source: Mapping[str, Any], detections: Store, facts: dict[str, Any]) -> Intervals:
    stored = detections.facts[source["key"]]
    facts["inputs"] = stored["inputs"]
    if "error" in stored:
        raise RecordError(stored["error"])
    return Intervals(
        **detections.arrays(source["key"], *ARRAYS), clock_s=stored["clock_s"], note=stored["note"]
    )


def _read(
    task: Mapping[str, Any], source: Mapping[str, Any], simulated: Sequence[str], facts: dict[str, Any]
) -> Intervals:
    if "remote" in source:
        database = open_database(task)
        files = database.fetch(source["remote"])  # checks the cached files again, and mends them
        path, facts["inputs"] = files[0].path, checksums(database, source["remote"], files)
    else:
        path = (
            Path(source["path"])
            if "path" in source
            else Path(simulated[0], f"{source['simulated']}.{ANNOTATOR}")
        )
    try:
        facts["inputs"] = facts["inputs"] or local_checksums(path)
        return load_intervals(path, ReadOptions(**task["options"]))[0]
    except RecordError as error:
        raise RecordError(reason(error, path)) from error
