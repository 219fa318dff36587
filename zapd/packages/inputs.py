"""Setting the inputs that say which packages there are, and which files each has."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from cache import Database
from queries.ids import ROOT_PACKAGE, PackageId, split_file_id
from queries.inputs import dependency_files, dependency_packages, direct_dependencies, source_bytes, source_files

if TYPE_CHECKING:
    from zapd.packages.on_disk import PackagesOnDisk


class PackageInputs:
    """It remembers what it has set, so that a request that finds the same packages and files sets nothing."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._on_disk: PackagesOnDisk | None = None
        self._fetched: Mapping[str, bytes] = {}
        self._names: tuple[PackageId, ...] = ()
        self._listed: set[str] | None = None

    def set_packages(self, on_disk: PackagesOnDisk) -> None:
        """Also sets the text of the fetched packages. The workspace reads the other sources afterwards."""
        if on_disk is self._on_disk:
            return
        db, (project, *others) = self._db, on_disk.packages
        edges = {ROOT_PACKAGE: project.dependencies} | {PackageId(each.name): each.dependencies for each in others}
        for package in {*self._names} - edges.keys():
            db.set(dependency_files, (package,), ())
            db.set(direct_dependencies, (package,), ())
        for package, names in edges.items():
            db.set(direct_dependencies, (package,), names)
        self._names = tuple(sorted(filter(None, edges)))
        db.set(dependency_packages, (), self._names)
        for file in self._fetched.keys() | on_disk.fetched_sources.keys():
            db.set(source_bytes, (file,), on_disk.fetched_sources.get(file))
        self._on_disk, self._fetched, self._listed = on_disk, on_disk.fetched_sources, None

    def list_files(self, scanned: set[str]) -> None:
        if scanned != self._listed:
            files: dict[PackageId, list[str]] = {package: [] for package in (ROOT_PACKAGE, *self._names)}
            for file in sorted((*scanned, *self._fetched)):
                files[split_file_id(file)[0]].append(file)
            self._db.set(source_files, (), tuple(files.pop(ROOT_PACKAGE)))
            for package, own in files.items():
                self._db.set(dependency_files, (package,), tuple(own))
            self._listed = scanned
