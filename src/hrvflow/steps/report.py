"""Gathering what index.html shows."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hrvflow.base.files import read_json, write_text
from hrvflow.base.store import Store
from hrvflow.base.tables import read_table
from hrvflow.papers.evidence import describe
from hrvflow.report.page import render_page
from hrvflow.report.thumbnails import thumbnail
from hrvflow.steps.results import Results, by_key

STATISTICS = ("roc", "group_tests", "cox", "logrank", "discriminant_summary", "discriminant")


def build_report(
    task: Mapping[str, Any], results: Results, beats: Sequence[str], summaries: Sequence[str], output: Path
) -> None:
    folder, store = output.parent, Store(beats)
    provenance = read_json(folder / "provenance.json")
    if not provenance["config"]["sensitivity"]:
        for stale in folder.glob("statistics/sensitivity.*"):
            stale.unlink()
    context = {
        **{name: task[name] for name in ("simulated", "families")},
        "folder": folder,
        "provenance": provenance,
        "papers": [read_json(Path(path)) for path in summaries],
        "qc": by_key(read_table(folder / "qc.tsv")),
        "records": results.records,
        "statistics": {name: read_table(folder / "statistics" / f"{name}.tsv") for name in STATISTICS},
        "basis": {
            name: describe(results.records, results.resolve(each)) for name, each in task["analyses"].items()
        },
        "thumbnails": {
            key: thumbnail(store.arrays(key, "outline")["outline"]) for key in store.facts if store.names(key)
        },
    }
    write_text(output, render_page(context))
