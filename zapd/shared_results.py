"""A workspace as the exchange of packs sees it, and which of its modules were reused."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from cache.packs.exchange import Source
from cache.packs.indexes import Sources
from cache.query import encode
from cache.tiers import TieredCache
from queries.ids import ROOT_PACKAGE, module_name
from queries.inputs import settings, source_bytes, source_files
from queries.modules.index import declared_modules
from queries.program import shards
from zapd.pack_groups import group_of, group_of_name

if TYPE_CHECKING:
    from zapd.workspace import Workspace

Reused = dict[Source, list[str]]


class SharedProject:
    """A `cache.packs.exchange.Project`."""

    group_of = staticmethod(group_of)
    group_of_file = staticmethod(group_of_name)

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.checkout = os.fsencode(workspace.target)

    @property
    def shared(self) -> TieredCache:
        return self._workspace.shared

    def sources(self) -> Sources:
        db = self._workspace.db
        files = {file: db.fingerprint(source_bytes, (file,)) for file in db.peek(source_files, ())}
        return Sources(self._workspace.version.digest + encode(db.peek(settings, ()).name), files)

    def is_new(self) -> bool:
        return not self._workspace.db.has_result(shards, (ROOT_PACKAGE,))


def take_reused(workspace: Workspace) -> Reused:
    """The modules that have had results from the user's folder, or from the server, since the last call."""
    db, groups = workspace.db, workspace.packs.take_reused()
    reused: Reused = {"local": [], "remote": []}
    for file in source_files(db) if groups else ():
        if source := groups.get(group_of_name(file)):
            reused[source] += [module_name(module) or file for module in declared_modules(db, file)]
    return reused
