"""A project or script on disk, and the database that mirrors it."""

from __future__ import annotations

import os
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from xxhash import xxh3_128_digest

from cache import Database, Store
from cache.library_cache import LibraryCache
from cache.packs.exchange import Exchange
from cache.query import register_packages
from codegen.compile_time.install import install_back_end
from queries.ids import LIBRARY_PREFIX
from queries.inputs import Settings, settings, source_bytes
from queries.syntax.files import MAX_FILE_BYTES
from zapd.c.project import CProject
from zapd.disk.file_names import why_a_script
from zapd.disk.scan import SETTLING_NS, ZIP_MAGIC, Scan, Scanner, Stamp, failure_reason
from zapd.folders import build_folder, forget_old_scripts, own_folder
from zapd.packages.inputs import PackageInputs
from zapd.problems import FileProblem, ManifestError
from zapd.protocol import UsageError, cache_environment
from zapd.sharing.cache_settings import CommandCache
from zapd.sharing.shared_results import SharedProject
from zapd.version import Version, user_secret

if TYPE_CHECKING:
    from zapd.packages.on_disk import PackagesOnDisk
    from zapd.packages.package import Package


class Workspace:
    def __init__(self, target: Path) -> None:
        self.target = target
        self.is_script = not target.is_dir()
        self.root = target.parent if self.is_script else target
        self.build = build_folder(target)
        self.version = Version()
        self.revision = 0  # Rises whenever what is read from the disk differs.
        self.last_scan: Scan | None = None
        self.unreadable: dict[str, str] = {}
        self.recent: dict[str, bytes] = {}  # The digests of the files whose stamps are too new to be trusted.
        self.on_disk: PackagesOnDisk | None = None  # A script has none.
        self._problems: list[FileProblem] = []
        self._is_replica = False
        version = user_secret() + self.version.digest
        self.store = Store(self.build / "cache", version)
        install_back_end()
        register_packages("queries", "codegen")
        self.shared = CommandCache(cache_environment())
        self.db = Database(self.store, LibraryCache(self.shared.folder, self.version.digest, LIBRARY_PREFIX.encode()))
        self.packs = self.db.packs = Exchange(self.db, SharedProject(self))
        self.c = CProject(self.version.digest)
        self._stamps: dict[str, Stamp | None] = {}
        self._archives: set[str] = set()
        self._package_inputs = PackageInputs(self.db)
        self._scanner = Scanner(target, self.is_script)
        if self.is_script:
            forget_old_scripts(self.build)

    @property
    def packages(self) -> list[Package]:
        """The project, then its dependencies."""
        return self.on_disk.packages if self.on_disk else []

    @property
    def package_errors(self) -> list[FileProblem]:
        """While there are any, some dependency is missing from the sources."""
        return self.on_disk.errors if self.on_disk else []

    @property
    def needs_fetch(self) -> bool:
        """Whether a client should fetch packages or mend the lock, and then ask again."""
        return self.c.needs_fetch or bool(self.on_disk and (self.on_disk.needs_fetch or self.on_disk.has_unused_pins))

    def watched_paths(self) -> list[str]:
        """The folders of sources, the manifests and the C files. Any thread may call this."""
        scanner = self._scanner
        others = (os.path.join(self.root, path) for path in (*scanner.layout.manifests, *self.c.watched_paths()))
        return [str(self.root)] if self.is_script else [*scanner.source_folders.values(), *others]

    def scan(self) -> Scan:
        """Stats every file. Any thread may call this."""
        return Scanner(self.target, self.is_script, self._scanner.layout).scan()

    def begin_command(self, environment: dict[str, str] | None) -> None:
        """A request that has no environment, such as the watcher's, goes on with the last command's."""
        if environment == self.shared.environment:
            self.shared.begin_command()
        elif environment is not None:
            self.shared = CommandCache(environment)

    def attach_store(self, asked: bool = True) -> None:
        """Only a request (`asked`) recreates a deleted `build/`, since the user may be deleting the whole project."""
        self.store.detach_if_changed()
        if not asked and not self.build.is_symlink():
            self.store.attach(may_empty=False)
        elif asked and not self.store.attached:
            with suppress(OSError, UsageError):  # A project that cannot be written to can still be checked.
                own_folder(self.build, "cache")
                self.store.attach()

    def reconcile(self, asked: bool = True) -> None:
        """Brings the inputs in line with the disk. Watch events are only hints, so every request does this."""
        db, settled = self.db, time.time_ns() - SETTLING_NS
        packages = None if self.is_script else self._find_packages()
        scan = self.last_scan = self._scanner.scan(list(packages.stamps.values()) if packages else None)
        self.recent = dict(packages.recent) if packages else {}
        if packages and packages.failure:
            raise ManifestError(packages.failure)
        chosen, self._problems = packages.settings_and_problems() if packages else self._script_settings()
        self.attach_store(asked and not self._is_replica)
        before = db.revision
        db.set(settings, (), chosen)
        if packages:
            self._package_inputs.set_packages(packages)
        found, self.unreadable = set(scan.stamps), dict(scan.unreadable)
        for file, stamp in scan.stamps.items():
            if self._stamps.get(file) != stamp:
                try:
                    data, self._stamps[file] = self._read(file), stamp
                    if stamp[-1] >= settled:
                        self.recent[self._scanner.path(file)], self._stamps[file] = xxh3_128_digest(data), None
                except OSError as error:
                    found.remove(file)
                    if reason := failure_reason(error):
                        self.unreadable[file] = reason
        for file in self._stamps.keys() - found:
            db.set(source_bytes, (file,), packages.fetched_sources.get(file) if packages else None)
            del self._stamps[file]
            self._archives.discard(file)
        self._package_inputs.list_files(found - self._archives)
        self.revision += self.c.reconcile(self.packages) or db.revision != before
        db.resume()
        self.packs.begin_request(have_inputs_changed=db.revision != before)

    def problems(self) -> list[FileProblem]:
        """What the last `reconcile` found wrong with the manifest and the files themselves."""
        problems = self._problems + (self.last_scan.warnings() if self.last_scan else []) + self.c.problems
        for file, reason in sorted(self.unreadable.items()):
            problems.append(FileProblem("error", "unreadable", f"{file} cannot be read: {reason}.", file))
        return problems

    def no_entry_point(self, message: str) -> FileProblem:
        from zapd.disk.manifest import manifest_name

        file = self.target.name if self.is_script else manifest_name(self.root)
        return FileProblem("error", "no-entry-point", message, file)

    def _find_packages(self) -> PackagesOnDisk:
        from zapd.packages.on_disk import PackagesOnDisk
        from zapd.packages.store import PackageStore

        store = PackageStore(self.shared.environment)
        if not (self.on_disk and self.on_disk.is_current(store)):
            self.on_disk = PackagesOnDisk(self.root, store)
            if self.on_disk.layout != self._scanner.layout:
                self._scanner.close()
                self._scanner = Scanner(self.target, self.is_script, self.on_disk.layout)
        return self.on_disk

    def _script_settings(self) -> tuple[Settings, list[FileProblem]]:
        name, reason = self.target.name, why_a_script(self.target)
        message = f"{name} is compiled as a script, not as part of a project: {reason}."
        warnings = [FileProblem("warning", "ignored-file", message, name)] if reason else []
        return Settings(self.target.stem, "", True), warnings

    def _read(self, file: str) -> bytes:
        with open(self._scanner.path(file), "rb") as source:
            large = os.fstat(source.fileno()).st_size > MAX_FILE_BYTES
            data = source.read(MAX_FILE_BYTES + 1 if large else -1)
        if data.startswith(ZIP_MAGIC) and not self.is_script:
            self._archives.add(file)
        else:
            self._archives.discard(file)
            self.db.set(source_bytes, (file,), data)
        return data

    def become_replica(self) -> None:
        """In a forked copy, stops using what it shares with its parent."""
        self._is_replica = True
        self._scanner.close()
        self.store.freeze()
        self.db.packs = None
        self.db.abandon_running_queries()

    def close(self) -> None:
        self.packs.begin_export()
        self.db.save()
        self.packs.export()
        self.store.close()
        self._scanner.close()
        self.shared.finish_uploads()
