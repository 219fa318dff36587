"""A workspace as the exchange of packs sees it, and which of its modules were reused."""

from __future__ import annotations

import os
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from hashlib import sha256
from itertools import chain
from typing import TYPE_CHECKING

from cache.packs.exchange import Source
from cache.packs.indexes import Sources
from cache.query import encode
from cache.tiers import TieredCache
from queries.ids import ROOT_PACKAGE, module_name
from queries.inputs import dependency_files, program_files, settings, source_bytes, source_files
from queries.modules.index import declared_modules
from queries.program import shards
from zapd.sharing.pack_groups import group_of, group_of_name, package_group, package_group_of

if TYPE_CHECKING:
    from zapd.packages.package import Package
    from zapd.workspace import Workspace

Reused = dict[Source, list[str]]


class SharedProject:
    """A `cache.packs.exchange.Project`."""

    group_of = staticmethod(group_of)
    group_of_file = staticmethod(group_of_name)
    package_of_group = staticmethod(package_group_of)

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.checkout = os.fsencode(workspace.target)
        self._packages: list[Package] = []
        self._package_keys: dict[str, bytes] = {}

    @property
    def shared(self) -> TieredCache:
        return self._workspace.shared

    def sources(self) -> Sources:
        db, version, packages = self._workspace.db, self._workspace.version.digest, self._workspace.packages
        if packages is not self._packages:
            self._packages, self._package_keys = packages, _package_keys(version, packages)
        editable = (db.peek(dependency_files, (each.name,)) for each in packages[1:] if not each.fetched)
        files = {file: db.fingerprint(source_bytes, (file,)) for file in chain(db.peek(source_files, ()), *editable)}
        return Sources(version + encode(db.peek(settings, ()).name), files, self._package_keys)

    def is_new(self) -> bool:
        return not self._workspace.db.has_result(shards, (ROOT_PACKAGE,))


def _package_keys(version: bytes, packages: list[Package]) -> dict[str, bytes]:
    """A key covers the package's own dependencies too, since what is known of it depends on them."""
    by_name, keys = {package.name: package for package in packages[1:]}, dict[str, bytes]()
    with suppress(CycleError):  # That has been reported, and nothing will be built.
        for name in TopologicalSorter({name: each.dependencies for name, each in by_name.items()}).static_order():
            package = by_name[name]
            content = sorted(package.fetched.sources.items()) if package.fetched else None
            keys[name] = sha256(
                encode((version, name, content, [keys[each] for each in package.dependencies]))
            ).digest()
    return {package_group(name): key for name, key in keys.items() if by_name[name].fetched}


def take_reused(workspace: Workspace) -> Reused:
    """The modules that have had results from the user's folder, or from the server, since the last call."""
    db, groups = workspace.db, workspace.packs.take_reused()
    reused: Reused = {"local": [], "remote": []}
    for file in program_files(db) if groups else ():
        if source := groups.get(group_of_name(file)):
            reused[source] += [module if module_name(module) else file for module in declared_modules(db, file)]
    return reused
