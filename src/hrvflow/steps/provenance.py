"""provenance.json: all that is needed to repeat a study."""

import hashlib
import importlib.metadata
import platform
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hrvflow.base.files import read_json, write_json
from hrvflow.base.resources import PACKAGE
from hrvflow.base.store import Store


def record_provenance(
    task: Mapping[str, Any], stored: Sequence[str], tables: Sequence[str], output: Path
) -> None:
    stores = [Store([path]) for path in stored]  # apart, because one record may be in several
    sources = [facts for store in stores for facts in store.facts.values()]
    sources += [read_json(Path(table)) for table in tables]
    mirror = re.sub(r"(?<=//)[^/]*@", "", task["access"]["mirror"])  # without a password
    write_json(
        output,
        {
            "simulated": task["simulated"],
            "config": {**task["config"], "mirror": mirror, "cache": task["access"]["cache"]},
            "seed": task["config"]["seed"],
            "versions": _versions(),
            "code_sha256": hashlib.sha256(
                b"".join(
                    path.read_bytes() for path in sorted(PACKAGE.rglob("*.py")) if "_bundle" not in path.parts
                )
            ).hexdigest(),
            "references": {
                name: key for store in stores for name, key in store.shared.get("references", {}).items()
            },
            "sheets": task["sheets"],
            "inputs": dict(
                sorted(
                    (name, entry) for source in sources for name, entry in source.get("inputs", {}).items()
                )
            ),
        },
    )


def _versions() -> dict[str, str]:
    needed = [
        re.split(r"[^\w-]", line)[0]
        for line in importlib.metadata.requires("hrvflow") or []
        if "extra ==" not in line
    ]
    packages = {name: importlib.metadata.version(name) for name in ["hrvflow", *needed]}
    return {
        "python": platform.python_version(),
        "machine": f"{platform.system()} {platform.machine()}",
        **packages,
    }
