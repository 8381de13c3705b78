"""The families of measures, and the settings that each one sees."""

from collections.abc import Mapping
from typing import Any

from hrvflow.base.settings import select

# Each name is a module here with Settings, columns(settings) and compute(series, settings, out).
# Beside it are the study-wide settings that it sees besides its own.
FAMILIES: dict[str, tuple[str, ...]] = {
    "time": ("segments",),
    "spectral": ("segments",),
    "symbolic": ("segments",),
    "spectral_entropy": ("segments",),
    "information_flow": (),
    "sample_entropy": ("segments",),
    "dfa": (),
    "titration": ("segments", "seed"),
    "dimension": (),
    "geometric": (),
    "lomb": ("segments",),
    "multiscale_entropy": ("segments",),
    "prsa": (),
}


def choose(names: Any) -> list[str]:
    """The named families, or all, in the registry's order."""
    return select(names, FAMILIES, "a family of measures")


def settings_of(name: str, config: Mapping[str, Any]) -> dict[str, Any]:
    return {**config["measures"].get(name, {}), **{key: config[key] for key in FAMILIES[name]}}


def module_of(name: str) -> str:
    return f"{__package__}.{name}"
