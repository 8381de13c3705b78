"""The papers that a study can repeat."""

import importlib
from typing import Any

from hrvflow.base.settings import select
from hrvflow.papers.paper import Paper

# Each name is a package here that defines PAPER, and becomes a Snakemake target.
PAPERS = ("kurths", "barczynski", "wessel", "arzeno", "mironyuk")


def module_of(name: str) -> str:
    return f"{__package__}.{name}"


def choose(names: Any) -> dict[str, Paper]:
    return {name: importlib.import_module(module_of(name)).PAPER for name in select(names, PAPERS, "a paper")}
