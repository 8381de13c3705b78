"""The format of stored intermediates: a NumPy .npz with facts and arrays for each record.

`index.json` in the archive holds the format version and, for each record, its facts and the slot
under which its arrays lie. Record names are never used as file names.
"""

import json
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hrvflow.base.files import FORMAT_VERSION, atomic_write, damaged, parse_json

Arrays = Mapping[str, NDArray[Any]]
AddRecord = Callable[[str, dict[str, Any], Arrays], None]
INDEX = "index.json"


@contextmanager
def write_store(path: Path, **shared: Any) -> Iterator[AddRecord]:
    """Yield a function that adds one record, so that only one is in memory at a time."""
    records: dict[str, Any] = {}
    with atomic_write(path) as stream, zipfile.ZipFile(stream, "w") as archive:

        def add(key: str, facts: dict[str, Any], arrays: Arrays) -> None:
            slot = len(records)
            records[key] = {"slot": slot, "arrays": list(arrays), "facts": facts}
            for name, array in arrays.items():
                with archive.open(f"{slot}/{name}.npy", "w") as member:
                    np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)

        yield add
        index = {"format_version": FORMAT_VERSION, "shared": shared, "records": records}
        archive.writestr(zipfile.ZipInfo(INDEX), json.dumps(index))


class Store:
    """The records of one or more stored batches."""

    def __init__(self, paths: Iterable[str | Path]) -> None:
        self.shared: dict[str, Any] = {}
        self.facts: dict[str, dict[str, Any]] = {}
        self._places: dict[str, tuple[Path, int, list[str]]] = {}
        for path in map(Path, paths):
            with _opened(path) as archive:
                index = parse_json(path, archive.read(INDEX))
            self.shared.update(index["shared"])
            for key, entry in index["records"].items():
                self.facts[key] = entry["facts"]
                self._places[key] = (path, entry["slot"], entry["arrays"])

    def names(self, key: str) -> list[str]:
        """The names of a record's arrays; none if the record is not here."""
        return self._places[key][2] if key in self._places else []

    def arrays(self, key: str, *only: str) -> dict[str, NDArray[Any]]:
        """A record's arrays: all of them, or those of the named ones that it has."""
        path, slot, names = self._places[key]
        with _opened(path) as archive:
            return {
                name: np.lib.format.read_array(archive.open(f"{slot}/{name}.npy"), allow_pickle=False)
                for name in names
                if not only or name in only
            }


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, KeyError, ValueError, EOFError) as error:
        raise damaged(path) from error
