"""Which records make up the groups of each analysis."""

from collections.abc import Iterator, Sequence
from typing import Any

from hrvflow.base.errors import suggestion
from hrvflow.base.settings import Config
from hrvflow.readers.sheet_grid import as_text, column_name
from hrvflow.stats.subjects import OUTCOMES
from hrvflow.study.records import TABLE, Record

# `groups` maps each group to its keys. Follow-up may arrive only while the study runs, so `events`
# maps the groups that are defined by it to the outcomes that they take.
Analysis = dict[str, Any]
DEFAULT_ROLES = (
    "The reference group stands for the paper's healthy subjects, and the others for its patients."
)
FALLS_BACK_ON = {"sensitivity": "main", "barczynski_examples": "barczynski", "mironyuk_curves": "mironyuk"}


def resolve_analyses(records: Sequence[Record], config: Config) -> dict[str, Analysis]:
    analyses = _defaults(records, str(config.get("reference_group", "")))
    analyses |= {name: _chosen(records, given) for name, given in config["analyses"].items()}
    analyses |= {name: analyses[other] for name, other in FALLS_BACK_ON.items() if name not in analyses}
    return analyses


def analysis_problems(records: Sequence[Record], config: Config) -> Iterator[str]:
    """Names in the config that no sheet has. `records` are all that are listed, before any sampling."""
    groups = list(dict.fromkeys(record.row["group"] for record in records))
    if "reference_group" in config and str(config["reference_group"]) not in groups:
        yield (
            f"reference_group: no record is in '{config['reference_group']}';"
            f" {suggestion(str(config['reference_group']), groups)}"
        )
    columns = {"cohort", "event"} | {column for record in records for column in record.row}
    for name, analysis in config["analyses"].items():
        selections = [_selection(group) for group in analysis["groups"]]
        if len(dict(selections)) < len(selections):
            yield f"analyses.{name}: two groups have the same name"
        for _, where in selections:
            for column, values in where.items():
                if column not in columns:
                    yield (
                        f"analyses.{name}: no sheet has the column '{column}';"
                        f" {suggestion(column, sorted(columns))}"
                    )
                    continue
                known = (
                    ["0", "1"] if column == "event" else sorted({_text(record, column) for record in records})
                )
                yield from (
                    f"analyses.{name}: no record has the {column} '{value}'; {suggestion(value, known)}"
                    for value in values
                    if value not in known
                )


def _text(record: Record, column: str) -> str:
    cell = record.cell(column)
    return "" if cell is None else as_text(cell)


def _selection(group: Any) -> tuple[str, dict[str, list[str]]]:
    if not isinstance(group, dict):
        return str(group), {"group": [str(group)]}
    where = {
        column_name(str(column)): values if isinstance(values, list) else [values]
        for column, values in group["where"].items()
    }
    return group["name"], {column: [as_text(value) for value in values] for column, values in where.items()}


def _chosen(records: Sequence[Record], given: Config) -> Analysis:
    groups, events = {}, {}
    for name, where in map(_selection, given["groups"]):
        if "event" in where:
            events[name] = [int(value) for value in where.pop("event")]
        groups[name] = [
            each.key
            for each in records
            if all(_text(each, column) in values for column, values in where.items())
        ]
    return {"groups": groups, "events": events, "note": given.get("note", "")}


def _defaults(records: Sequence[Record], reference: str) -> dict[str, Analysis]:
    def analysis(groups: dict[str, list[str]], note: str = "") -> Analysis:
        return {"groups": groups, "events": {}, "note": note}

    def by_group(chosen: Sequence[Record]) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {reference: []}
        for record in chosen:
            groups.setdefault(record.row["group"], []).append(record.key)
        return {name: keys for name, keys in groups.items() if keys}

    recorded = [record for record in records if record.origin != TABLE] or records
    groups = by_group(recorded)
    patients = {name: keys for name, keys in groups.items() if name != reference}
    pooled = (
        {f"not {reference}": [key for keys in patients.values() for key in keys]}
        if len(patients) > 1
        else patients
    )
    contrast = analysis(
        {reference: groups[reference], **pooled} if reference in groups else {}, DEFAULT_ROLES
    )
    followed = [record.key for record in recorded if record.has_follow_up]
    outcomes = analysis(dict.fromkeys(OUTCOMES, followed)) | {
        "events": {name: [at] for at, name in enumerate(OUTCOMES)}
    }
    everyone_followed = [record.key for record in records if record.has_follow_up]
    return {
        "main": analysis(by_group(records)),
        "survival": analysis({"followed up": everyone_followed} if everyone_followed else {}),
        **dict.fromkeys(["kurths", "barczynski", "wessel_pilot"], contrast),
        "wessel_24h": analysis(patients) if len(patients) == 2 else contrast,
        "arzeno": (
            outcomes
            if followed
            else contrast | {"note": "There is no follow-up, so groups stand in for outcomes."}
        ),
        "mironyuk": analysis(groups),
    }
