"""One family of measures on a batch of records."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from hrvflow.base.store import Store, write_store
from hrvflow.beats.series import SERIES_ARRAYS, BeatSeries
from hrvflow.measures.family import LoadedFamily


def measure_family(task: Mapping[str, Any], beats: Path, output: Path) -> None:
    family, batch = LoadedFamily(task["module"], task["settings"]), Store([beats])
    columns = [asdict(column) | {"family": task["family"]} for column in family.columns]
    with write_store(output, columns=columns) as add:
        for key, facts in batch.facts.items():
            if facts["status"] == "ok":
                out = family.measure(
                    BeatSeries(**batch.arrays(key, *SERIES_ARRAYS), clock_s=facts["clock_s"])
                )
                add(key, {"values": out.values, "reasons": out.reasons}, out.arrays)
