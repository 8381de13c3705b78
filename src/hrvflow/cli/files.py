"""`hrvflow rr` and `hrvflow features`."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from hrvflow.api import compute_features, read_beats
from hrvflow.base.errors import ERROR_PREFIX, RecordError, warn
from hrvflow.base.settings import read_yaml, resolve
from hrvflow.base.tables import print_rows
from hrvflow.beats import quality
from hrvflow.measures import registry


def print_intervals(arguments: Namespace) -> None:
    series = read_beats(arguments.file, **_reading(arguments))
    if not series.rr_ms.size:
        raise RecordError(f"{arguments.file}: holds no intervals")
    print_rows(sys.stdout, [["time_s", "rr_ms", "label", "kept"]])
    print_rows(
        sys.stdout,
        zip(
            *(each.tolist() for each in (series.time_s, series.rr_ms, series.label, series.kept)), strict=True
        ),
    )


def print_features(arguments: Namespace) -> None:
    """A file that cannot be read gets a message and no row, and the others go on."""
    reading = _reading(arguments)
    families = (
        registry.choose([name.strip() for name in arguments.families.split(",")])
        if arguments.families
        else None
    )
    printed = 0
    for file in arguments.files:
        try:
            series = read_beats(file, start_time=arguments.start_time, **reading)
        except RecordError as error:
            print(f"{ERROR_PREFIX}{error}", file=sys.stderr)
            continue
        features = compute_features(series, families=families, config=reading["config"])
        header = [] if printed else [["record", "file", *features.values]]
        print_rows(sys.stdout, [*header, [Path(file).stem, file, *features.values.values()]])
        printed += 1
        if excluded := quality.exclusion(
            quality.summarise(series, series.rr_ms), **reading["config"]["quality"]
        ):
            warn(f"{file}: a study would exclude it: {excluded}")
        for reason in dict.fromkeys(features.reasons.values()):
            warn(
                f"{file}: {reason}:"
                f" {' '.join(name for name, each in features.reasons.items() if each == reason)}",
                "Missing",
            )
    if printed < len(arguments.files):
        raise SystemExit(1)


def _reading(arguments: Namespace) -> dict[str, Any]:
    config = (
        resolve(read_yaml(arguments.configfile), str(arguments.configfile))
        if arguments.configfile
        else resolve({})
    )
    return {
        "config": config,
        **{name: getattr(arguments, name) for name in ("cleaning", "unit", "values", "lead")},
    }
