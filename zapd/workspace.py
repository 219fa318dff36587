"""A project or script on disk, and the database that mirrors it."""

import os
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Final

from cache import Database, Store
from queries.inputs import Settings, settings, source_bytes, source_files
from zapd.folders import build_folder, user_cache
from zapd.manifest import read_manifest
from zapd.protocol import INSTALLATION, UsageError

Stamp = tuple[int, int, int, int]
# A file changed this recently could change again without its stamp showing it.
SETTLING_NS: Final = 2_000_000_000
ZIP_MAGIC: Final = (b"PK\x03\x04", b"PK\x05\x06")


def _user_secret() -> bytes:
    """Seeds the cache's checksums, so that a cache that came with a clone is not believed."""
    path = user_cache() / "secret"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        fresh = path.with_suffix(f".{os.getpid()}")
        fresh.touch(0o600)
        fresh.write_bytes(os.urandom(16))
        fresh.replace(path)
    return path.read_bytes()


@cache
def _compiler_files() -> list[str]:
    return sorted(
        os.path.join(folder, name)
        for package in ("cache", "queries", "codegen", "zapd")
        for folder, _, names in os.walk(os.path.join(INSTALLATION, package))
        for name in names
        if name.endswith((".py", ".zap", ".zig"))
    )


def compiler_version() -> bytes:
    """Changes whenever a file of the compiler, its library or its runtime does."""
    stamps = [(found.st_size, found.st_mtime_ns) for found in map(os.stat, filter(os.path.exists, _compiler_files()))]
    return repr((INSTALLATION, stamps)).encode()


def _sources_under(folder: str, relative: str, around: frozenset[int]) -> Iterator[tuple[str, os.stat_result]]:
    try:
        inode = os.stat(folder).st_ino
        entries = [] if inode in around else list(os.scandir(folder))
    except (FileNotFoundError, NotADirectoryError):
        return
    for entry in entries:
        name = entry.name
        if name[0] in ".#" or not name.isprintable():
            continue
        try:
            if entry.is_dir():
                yield from _sources_under(entry.path, f"{relative}/{name}", around | {inode})
            elif name.endswith((".zap", ".zip")) and entry.is_file():
                yield f"{relative}/{name}", entry.stat()
        except PermissionError:
            raise
        except OSError:
            continue  # It vanished, or is a link to itself.


class Workspace:
    def __init__(self, target: Path) -> None:
        self.target = target
        self.is_script = not target.is_dir()
        self.root = target.parent if self.is_script else target
        self.build = build_folder(target)
        self._store = Store(self.build / "cache", _user_secret() + compiler_version())
        self.db = Database(self._store)
        self._stamps: dict[str, Stamp | None] = {}
        self._archives: set[str] = set()

    def reconcile(self) -> None:
        """Brings the inputs in line with the disk. Watch events are only hints, so every request does this."""
        db, settled = self.db, time.time_ns() - SETTLING_NS
        db.set(settings, (), Settings(self.target.stem, "", True) if self.is_script else read_manifest(self.root))
        try:
            found = self._scan()
            for file in self._stamps.keys() - found.keys():
                db.set(source_bytes, (file,), None)
                del self._stamps[file]
            for file, status in found.items():
                stamp = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
                if self._stamps.get(file) != stamp:
                    self._read(file)
                    self._stamps[file] = stamp if status.st_ctime_ns < settled else None
        except OSError as error:
            raise UsageError(f"{error.filename} cannot be read: {error.strerror}.") from None
        db.set(source_files, (), tuple(sorted(found.keys() - self._archives)))

    def _scan(self) -> dict[str, os.stat_result]:
        if self.is_script:
            return {self.target.name: self.target.stat()}
        return {k: v for top in ("lib", "test") for k, v in _sources_under(f"{self.root}/{top}", top, frozenset())}

    def _read(self, file: str) -> None:
        with open(f"{self.root}/{file}", "rb") as source:
            data = source.read()
        if data.startswith(ZIP_MAGIC) and not self.is_script:
            self._archives.add(file)
        else:
            self._archives.discard(file)
            self.db.set(source_bytes, (file,), data)

    def close(self) -> None:
        self.db.save()
        self._store.close()
