"""The figures of the main contrast."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from hrvflow.report import overview
from hrvflow.steps.outputs import write_output
from hrvflow.steps.results import Results


def plot_groups(task: Mapping[str, Any], results: Results, roc: Path, distributions: Path) -> None:
    groups = results.resolve(task["analysis"])["groups"]
    write_output(partial(overview.roc_curves, results.records, groups, results.units), roc, task["simulated"])
    draw = partial(overview.distributions, results.records, groups, results.units, task["colours"])
    write_output(draw, distributions, task["simulated"])
