"""A project's packages as the compiler finds them. It never runs git, and reads nothing again until a stamp changes."""

import os
import time
from contextlib import suppress
from pathlib import Path

from queries.inputs import Settings
from zapd.disk.manifest import Manifest
from zapd.disk.scan import SETTLING_NS, Layout, Stamp, content_digest, stamp_of
from zapd.packages.dependencies import Dependency, ignored_entries
from zapd.packages.lock import Lock, Pin, read_lock
from zapd.packages.package import Package
from zapd.packages.resolver import NeedsFetch, Resolution
from zapd.packages.sources import GitSource
from zapd.packages.store import Checkout, PackageStore
from zapd.problems import FileProblem, ManifestError
from zapd.protocol import LOCK, MANIFESTS


class PackagesOnDisk:
    def __init__(self, root: Path, store: PackageStore) -> None:
        self._root = root
        self._store = store
        self._lock: Lock | None = None
        self.stamps: dict[str, Stamp | None] = {}  # Of the manifests, the lock and the listings, by their paths.
        self.recent: dict[str, bytes] = {}  # The digests of those whose stamps are too new to be trusted.
        self.failure: FileProblem | None = None  # An error in the project's own manifest, which stops the search.
        self.packages: list[Package] = []
        self.warnings: list[FileProblem] = []
        self.errors: list[FileProblem] = []
        self.needs_fetch = False
        self.has_unused_pins = False
        self.will_read_manifest(root)
        self._will_read(root / LOCK)
        try:
            self._resolve(Manifest(root))
        except ManifestError as error:
            self.failure = error.problem
        folders = tuple((each.name, str(each.root)) for each in self.packages[1:] if not each.fetched)
        self.layout = Layout(folders, tuple(self.stamps))
        fetched = (package.fetched for package in self.packages if package.fetched)
        self.fetched_sources = {file: data for each in fetched for file, data in each.sources.items()}

    def _resolve(self, manifest: Manifest) -> None:
        self.warnings, lock_problem = manifest.warnings + ignored_entries(manifest), None
        try:
            self._lock = read_lock(self._root)
        except ManifestError as error:
            lock_problem = error.problem
        found = Resolution(self._root, manifest, self)
        self.packages, self.errors, self.needs_fetch = found.packages, found.problems, found.needs_fetch
        if lock_problem and (len(self.packages) > 1 or self.needs_fetch):
            self.errors, self.needs_fetch = [lock_problem], False
        self.has_unused_pins = not self.errors and self._lock is not None and self._lock.pins != found.pins

    def settings_and_problems(self) -> tuple[Settings, list[FileProblem]]:
        return self.packages[0].manifest.settings, self.warnings + self.errors

    def is_current(self, store: PackageStore) -> bool:
        """A result with errors is never current, since a stamp may not show that the cause has gone."""
        if self.failure or self.errors or store.folder != self._store.folder:
            return False
        settled = time.time_ns() - SETTLING_NS
        if any(stamp_of(path) != stamp for path, stamp in self.stamps.items()):
            return False
        with suppress(OSError):
            if all(content_digest(path) == digest for path, digest in self.recent.items()):
                self.recent = {path: digest for path, digest in self.recent.items() if self._is_recent(path, settled)}
                return True
        return False

    def _is_recent(self, path: str, settled: int) -> bool:
        return (stamp := self.stamps[path]) is not None and stamp[-1] >= settled

    def _will_read(self, file: Path) -> None:
        path, settled = str(file), time.time_ns() - SETTLING_NS
        self.stamps[path] = stamp_of(path)
        if self._is_recent(path, settled) and os.path.isfile(path):
            with suppress(OSError):
                self.recent[path] = content_digest(path)

    # As the resolver's `Supplier`

    def will_read_manifest(self, folder: Path) -> None:
        for name in MANIFESTS:
            self._will_read(folder / name)

    def checkout(self, dependency: Dependency, source: GitSource) -> tuple[Pin, Checkout]:
        pin = self._lock.pins.get(dependency.name) if self._lock else None
        if pin is None or pin.revision != source.revision():
            raise NeedsFetch(dependency.problem(f"`{dependency.name}` is not in {LOCK}. Run `zap build` to fetch it."))
        listing = str(self._store.listing_path(pin.commit))
        self.stamps[listing] = stamp_of(listing)
        return pin, self._store.open(pin.commit, pin.content_hash)
