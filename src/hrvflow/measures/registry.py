"""The families of measures, and the settings that each one sees."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hrvflow.base.errors import HrvflowError, suggestion


@dataclass(frozen=True)
class Family:
    shared: tuple[str, ...] = ()  # the study-wide settings that it sees besides its own
    seconds: float = 1.0  # for a 24-hour record, with a margin; cluster run times follow from it


# Each name is a module of this package with Settings, columns(settings) and compute(series, settings, out).
FAMILIES = {
    "time": Family(("segments",)),
    "spectral": Family(("segments",)),
    "symbolic": Family(("segments",)),
    "spectral_entropy": Family(("segments",)),
    "information_flow": Family(),
    "sample_entropy": Family(("segments",)),
    "dfa": Family(),
    "titration": Family(("segments", "seed"), seconds=5),
    "dimension": Family(seconds=10),
    "geometric": Family(),
    "lomb": Family(("segments",)),
    "multiscale_entropy": Family(("segments",), seconds=5),
    "prsa": Family(),
}


def choose(names: Any) -> list[str]:
    """The named families, or all, in the registry's order."""
    for name in [] if names == "all" else names:
        if name not in FAMILIES:
            raise HrvflowError(f"'{name}' is not a family of measures; {suggestion(name, FAMILIES)}")
    return [name for name in FAMILIES if names == "all" or name in names]


def settings_of(name: str, config: Mapping[str, Any]) -> dict[str, Any]:
    return {**config["measures"].get(name, {}), **{key: config[key] for key in FAMILIES[name].shared}}


def module_of(name: str) -> str:
    return f"{__package__}.{name}"
