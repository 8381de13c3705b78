"""The download cache that studies share: verified files under <database>/<version>/."""

import re
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from hrvflow.base.errors import HrvflowError, warn
from hrvflow.base.files import is_inside, read_json, sha256, write_json, writing
from hrvflow.sources.transfer import DownloadError, NotFound, transfer

MANIFEST = "SHA256SUMS.txt"
MOST_CONNECTIONS = 4
_MANIFEST_LINE = re.compile(r"^([0-9a-fA-F]{64}) +\*?(?:\./)?(.+?)\s*$", re.MULTILINE)


@dataclass(frozen=True)
class CachedFile:
    path: Path
    sha256: str
    verified: bool  # against the database's manifest; otherwise the hash is as first downloaded


class Database:
    """One version of one database. Any number of processes may use the same cache at once."""

    def __init__(self, name: str, version: str, mirror: str, cache: str | Path) -> None:
        self.prefix = f"{name}/{version}"
        self._mirror = mirror
        self._cache = Path(cache).expanduser()
        self._manifest: dict[str, str] | None = None

    def fetch(self, names: Sequence[str]) -> list[CachedFile]:
        """The named files, downloading those that are missing from the cache or damaged in it."""
        files = {name: self._intact(name) for name in names}
        needed = [name for name, file in files.items() if file is None]
        if needed:
            manifest = self._read_manifest()
            if unlisted := [name for name in needed if name not in manifest]:
                warn(
                    f"{self.prefix} has no {MANIFEST} entry for {len(unlisted)} of these files "
                    f"({unlisted[0]}, ...). Their hashes are recorded as downloaded, unverified."
                )
            pool = ThreadPoolExecutor(MOST_CONNECTIONS)
            try:
                downloads = pool.map(lambda name: self._download(name, manifest.get(name)), needed)
                for done, (name, file) in enumerate(zip(needed, downloads, strict=True), 1):
                    files[name] = file
                    if done % 25 == 0 or done == len(needed):
                        print(f"  {self.prefix}: {done} of {len(needed)} files", file=sys.stderr, flush=True)
            finally:
                pool.shutdown(cancel_futures=True)
        return [cached for name in names if (cached := files[name])]

    @contextmanager
    def borrow(self, names: Sequence[str], keep: bool) -> Iterator[list[CachedFile]]:
        """Fetch large files and delete them after use, without pulling them from under another study."""
        with self._lock(f"{names[0]}.in-use"):
            files = self.fetch(names)
            yield files
            if not keep:
                for file in files:
                    file.path.unlink(missing_ok=True)

    def _path(self, name: str, suffix: str = "") -> Path:
        if not is_inside(name):
            raise DownloadError(f"'{name}' points outside the database {self.prefix}; correct the sheet.")
        return self._cache / self.prefix / (name + suffix)

    def _intact(self, name: str) -> CachedFile | None:
        path = self._path(name)
        try:
            receipt = read_json(self._path(name, ".receipt"))
            if sha256(path) == receipt["sha256"]:
                return CachedFile(path, receipt["sha256"], receipt["verified"])
        except (OSError, KeyError, HrvflowError):
            pass
        return None

    def _download(self, name: str, expected: str | None) -> CachedFile:
        path, partial = self._path(name), self._path(name, ".part")
        with self._lock(name), writing(path):
            if file := self._intact(name):  # another study fetched it while this one waited
                return file
            if path.exists():
                warn(f"the cached {path} does not match its checksum; downloading it again.")
            for _ in range(2):  # a resumed file may have had a bad start, so begin afresh once
                with self._connection():
                    transfer(self._mirror, f"{self.prefix}/{name}", partial)
                found = sha256(partial)
                if expected in (None, found):
                    write_json(self._path(name, ".receipt"), {"sha256": found, "verified": bool(expected)})
                    partial.replace(path)
                    return CachedFile(path, found, bool(expected))
                partial.unlink()
        raise DownloadError(
            f"{self.prefix}/{name} from {self._mirror} has the checksum {found}, but {MANIFEST} says "
            f"{expected}. The file was not kept. Try again later or use another mirror."
        )

    def _read_manifest(self) -> dict[str, str]:
        if self._manifest is None:
            partial = self._path(MANIFEST, ".part")
            with self._lock(MANIFEST), writing(partial), self._connection():
                partial.unlink(missing_ok=True)
                try:
                    transfer(self._mirror, f"{self.prefix}/{MANIFEST}", partial)
                except NotFound:
                    self._manifest = {}
                    return self._manifest
                lines = _MANIFEST_LINE.findall(partial.read_text("utf-8", "replace"))
                partial.unlink()
            if not lines:
                raise DownloadError(
                    f"{self._mirror}/{self.prefix}/{MANIFEST} lists no checksums; check `mirror`."
                )
            self._manifest = {name: digest.lower() for digest, name in lines}
        return self._manifest

    def _lock(self, name: str) -> FileLock:
        path = self._path(name, ".lock")
        with writing(path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
        return FileLock(path)

    @contextmanager
    def _connection(self) -> Iterator[None]:
        """Hold one of the cache's connection slots, which count across jobs and studies."""
        while True:
            for slot in range(MOST_CONNECTIONS):
                try:
                    held = FileLock(self._cache / f"connection-{slot}.lock").acquire(timeout=0)
                except Timeout:
                    continue
                with held:
                    yield
                return
            time.sleep(0.05)
