"""A job's fingerprint: its own settings and the library code that it uses.

Snakemake does not follow imports, so without this an edited module would leave stale results.
"""

import hashlib
import importlib.metadata
import json
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from hrvflow.base.resources import PACKAGE, SCRIPTS

# A module is used if it is imported, or named in a string as the registry of formats does.
_USES = re.compile(r'^\s*from (hrvflow[\w.]*) import (\([^)]*\)|.*)|"(hrvflow\.[\w.]+)"', re.MULTILINE)
_IMPORTS = re.compile(r"^\s*(?:from|import) (\w+)", re.MULTILINE)
# The packages whose releases can change a result, by import name.
_DISTRIBUTIONS = {
    **{
        name: name for name in ("numpy", "scipy", "numba", "pandas", "statsmodels", "lifelines", "matplotlib")
    },
    **{name: name for name in ("sleepecg", "wfdb", "edfio", "fitdecode")},
    "sklearn": "scikit-learn",
}
UNTRACKED = "access"  # the part of a task that says where files come from, not what they hold


def fingerprint(script: str, task: Mapping[str, Any]) -> str:
    tracked = {key: value for key, value in task.items() if key != UNTRACKED}
    settings = hashlib.sha256(json.dumps(tracked).encode()).hexdigest()
    return f"settings {settings[:12]}, code {code_hash(script, task.get('module', ''))[:12]}"


@cache
def code_hash(script: str, module: str = "") -> str:
    """Covers the script, a `module` that it loads by name, all that they import, and their templates."""
    files: set[Path] = set()
    pending = [SCRIPTS / f"{script}.py", *_files_of(module)]
    while pending:
        if (path := pending.pop()) not in files:
            files.add(path)
            pending += _used_by(path)
    digests = sorted(hashlib.sha256(_text(path).encode()).hexdigest() for path in files)
    imported = {name for path in files for name in _IMPORTS.findall(_text(path))}
    versions = [_version(package) for name, package in _DISTRIBUTIONS.items() if name in imported]
    return hashlib.sha256(repr((digests, versions)).encode()).hexdigest()


@cache
def _used_by(path: Path) -> list[Path]:
    if path.suffix != ".py":
        return []
    used = [path.with_name(name) for name in re.findall(r'"(\w+\.(?:mplstyle|jinja|css|js))"', _text(path))]
    for package, names, quoted in _USES.findall(_text(path)):
        members = [f"{package}.{name}" for name in re.findall(r"\w+", names)]
        used += [file for module in (package, quoted, *members) for file in _files_of(module)]
    return [file for file in used if file.is_file()]


def _files_of(module: str) -> list[Path]:
    stem = PACKAGE.parent.joinpath(*module.split("."))
    return [path for path in (stem.with_suffix(".py"), stem / "__init__.py") if module and path.is_file()]


@cache
def _text(path: Path) -> str:
    return path.read_text("utf-8")


_version = cache(importlib.metadata.version)
