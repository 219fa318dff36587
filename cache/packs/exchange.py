"""Importing and exporting one checkout's packs: which indexes it takes results from, and when it writes its own."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Final, Literal, Protocol

from cache.database import Database
from cache.memo import Memo
from cache.memo_store import BATCH
from cache.packs.encoding import Index, compress
from cache.packs.exporter import Adopted, Export, results_of
from cache.packs.importer import Importer
from cache.packs.indexes import Found, Sources, local_index, search
from cache.packs.package_indexes import find_package_indexes, publish_package_indexes
from cache.packs.traces import is_summary, may_summarise
from cache.query import Query
from cache.tiers import TieredCache
from cache.workers import run_beside, spare_cores

RUNS_BEFORE_SEARCH: Final = 300  # A smaller rebuild is over before a server could answer.
NEW_MEMOS_OF_A_KEYSTROKE: Final = 50
BRIEF_EXPORT_STEPS: Final = 8  # A brief export takes this many even when a request is waiting: enough for one edit.
MOST_WAITING_EXPORTS: Final = 2
Source = Literal["local", "remote"]


class Project(Protocol):
    """What the exchange must know of the language and of the checkout."""

    @property
    def shared(self) -> TieredCache: ...

    @property
    def checkout(self) -> bytes: ...

    def sources(self) -> Sources: ...

    def is_new(self) -> bool:
        """Whether the database has never had results for the project."""

    def group_of(self, memo: Memo) -> str:
        """Names the pack that a memo belongs in. It reads no query."""

    def group_of_file(self, file: str, /) -> str: ...

    def package_of_group(self, group: str, /) -> str:
        """Names the dependency that a group is about, as `Sources.packages` does."""


class Exchange:
    def __init__(self, db: Database, project: Project) -> None:
        self._db = db
        self._project = project
        self._importer = Importer(db, project.shared)
        self._own: Found | None = None  # The index that this checkout wrote last, or else began from.
        self._others: list[Index] = []
        self._package_indexes: dict[bytes, Index | None] = {}
        self._sources: Sources | None = None
        self._has_inputs = False  # A request can fail before it sets any, as with a broken manifest.
        self._has_searched = False
        self._new_under_overlay = 0  # In this request.
        self._runs = 0
        self._fresh: dict[bytes, None] = {}  # The ids of what has run since the last export was begun.
        self._adopted: Adopted = {}
        self._downloaded: set[bytes] = set()
        self._reused: dict[str, Source] = {}
        self._exports: deque[tuple[Export, Iterator[None]]] = deque()
        self._published_to: TieredCache | None = None

    def begin_request(self, have_inputs_changed: bool) -> None:
        self._new_under_overlay = 0
        self._importer = Importer(self._db, self._project.shared)
        self._runs, self._has_searched, self._has_inputs = 0, False, True
        if have_inputs_changed:
            self._sources, self._others = None, []

    # Importing

    def reuse(self, memo: Memo) -> bool:
        """The database calls this before it runs a query."""
        if self._db.overlay and not is_summary(memo):  # Opening a pack costs more than all that a keystroke runs.
            self._new_under_overlay += not memo.fingerprint
            if memo.fingerprint or self._new_under_overlay <= NEW_MEMOS_OF_A_KEYSTROKE:
                return False
        sources = self._sources or self._look_up()
        if self._runs == RUNS_BEFORE_SEARCH:
            self._search()
        # The checkout's own index has nothing newer than a memo's own reads, but has more detail than a summary.
        is_own_worth_trying = self._own and (not memo.fingerprint or is_summary(memo))
        indexes = self._indexes() if is_own_worth_trying else self._others
        if sources.packages and (of_package := self.package_index(self._project.group_of(memo))):
            indexes = [*indexes, of_package]
        if indexes and self._adopt(memo, indexes):
            return True
        self._runs += 1
        self._fresh[memo.id] = None
        return False

    def _adopt(self, memo: Memo, indexes: list[Index]) -> bool:
        name, tried = (memo.query.path, memo.encoded_key), None
        for index in indexes:
            if name[0] in index.queries:
                location = index.packs.get(group := self._project.group_of(memo))
                if location and location != tried and self._importer.adopt(memo, name, tried := location):
                    self._adopted.setdefault((group, location), []).append(name)
                    self._reused[group] = "remote" if location.bundle in self._downloaded else "local"
                    return True
        return False

    def package_index(self, group: str) -> Index | None:
        """What any project has left about the dependency that the group is of. All are looked for at once."""
        keys = self._look_up().packages
        key = keys.get(self._project.package_of_group(group))
        if key and key not in self._package_indexes:
            unknown = [each for each in keys.values() if each not in self._package_indexes]
            found = find_package_indexes(self._project.shared, unknown)
            self._package_indexes = {each: found.get(each) or self._package_indexes.get(each) for each in keys.values()}
            bundles = {location.bundle for index in found.values() for location in index.packs.values()}
            self._downloaded |= self._importer.download(bundles)
        return self._package_indexes[key] if key else None

    def may_have_results_of(self, query: Query) -> bool:
        """Whether packs would serve better than forked workers, which cannot pass on what they take from packs."""
        self._search()
        return any(query.path in index.queries for index in self._indexes()) or self._db.has_result(may_summarise, ())

    def take_reused(self) -> dict[str, Source]:
        """Where each group that was drawn on since the last call came from."""
        reused, self._reused, self._downloaded = self._reused, {}, set()
        return reused

    def _look_up(self) -> Sources:
        """Looks in the folder for an index of these very sources."""
        if self._sources is None:
            shared, is_new = self._project.shared, self._project.is_new()
            sources = self._sources = self._project.sources()
            while any(export.sources.index_key == sources.index_key for export, _ in self._exports):
                self._export_step()
            if self._own is None or is_new:
                own = local_index(shared, shared.folder.read(sources.checkout_key(self._project.checkout)))
                self._own = own if own and (not is_new or sources.is_near(own.content)) else None
            is_own = self._own is not None and self._own.key == sources.index_key
            exact = self._own if is_own else local_index(shared, sources.index_key)
            if exact:
                self._take_from(exact)
            elif is_new:
                self._search()
            elif self._own:
                keys = map(shared.folder.read, sources.revision_keys(sources.files, self._own.content.files))
                if earlier := local_index(shared, next(filter(None, keys), None)):
                    self._take_from(earlier)
        return self._sources

    def _search(self) -> None:
        sources = self._look_up()
        if not self._has_searched:
            self._has_searched = True
            for found in search(self._project.shared, sources):
                if sources.is_near(found.content) and self._adds_coverage(found.content, sources):
                    self._take_from(found)

    def _adds_coverage(self, index: Index, sources: Sources) -> bool:
        """Whether it covers a source or a query that the indexes in use do not."""
        known = self._indexes()
        files = sources.files_in_common(index).difference(*(each.files.items() for each in known))
        return bool(files or index.queries.difference(*(each.queries for each in known)))

    def _indexes(self) -> list[Index]:
        return [*self._others, self._own.content] if self._own else self._others

    def _take_from(self, found: Found) -> None:
        self._others.append(found.content)
        self._own = self._own or found
        self._downloaded |= self._importer.download({location.bundle for location in found.content.packs.values()})

    # Exporting

    @property
    def backlog(self) -> int:
        return len(self._exports)

    def note_results(self, memos: Iterable[Memo]) -> None:
        """Adds memos to the next export. `reuse` does not see those that forked workers ran."""
        self._fresh.update(dict.fromkeys(memo.id for memo in memos))

    def begin_export(self) -> None:
        """Notes the results as they are now, which is quick. `export` then writes them."""
        db, shared = self._db, self._project.shared
        self._importer = Importer(db, shared)
        owes_upload = shared.may_upload and shared is not self._published_to
        if db.overlay or not self._has_inputs or not (self._fresh or self._adopted or owes_upload):
            return
        sources, is_whole = self._look_up(), False
        if shared is not self._published_to:
            self._published_to = shared
            self._forget_lost_packs()
        if shared.may_upload and not self._exports and not (self._own and self._own.content.is_complete):
            memos, is_whole = db.graph.load_all(), True
        elif not self._own and not self._exports:
            memos = list(db.graph.by_id.values())
            is_whole = not any(memo.stored_reads for memo in memos if not memo.state)
        else:
            memos = list(filter(None, map(db.graph.by_id.get, self._fresh)))
        export = Export(db, shared, sources, results_of(memos, db.graph.by_id), self._adopted)
        self._exports.append((export, self._publish(export, is_whole, bool(self._fresh) or is_whole)))
        self._fresh, self._adopted = {}, {}

    def _forget_lost_packs(self) -> None:
        """Also marks the rest as used, so that they are not evicted before the index that needs them."""
        if self._own and not self._exports:
            index, folder = self._own.content, self._project.shared.folder
            lost = {key for key in {location.bundle for location in index.packs.values()} if not folder.touch(key)}
            index.packs = {group: location for group, location in index.packs.items() if location.bundle not in lost}
            index.is_complete &= not lost
            self._own = self._own if index.packs else None

    def export(self, must_pause: Callable[[], bool] = lambda: False) -> None:
        """Pauses for a request. Small exports go on regardless, or a steady run of requests would let them pile up."""
        steps = 0
        while self._exports:
            is_brief = self._exports[0][0].size <= BATCH
            goes_first = is_brief and (steps < BRIEF_EXPORT_STEPS or len(self._exports) > MOST_WAITING_EXPORTS)
            if not goes_first and must_pause():
                break
            self._export_step()
            steps += 1

    def export_beside_last_save(self) -> None:
        """After a cold build the two take about as long, so a process that is ending gives each a core."""
        self.begin_export()
        is_cold = len(self._exports) == 1 and not self._own and self._db.unsaved > BATCH
        if is_cold and spare_cores() and not (export := self._exports[0][0]).shared.may_upload:
            export.load_stored_values()
            if run_beside(self.export, self._db.save):
                self._exports.clear()
                export.shared.folder.unrecorded.clear()  # The copy has recorded them.

    def _export_step(self) -> None:
        if next(self._exports[0][1], "done"):
            self._exports.popleft()

    def _publish(self, export: Export, is_whole: bool, has_new_results: bool) -> Iterator[None]:
        shared, sources, project = export.shared, export.sources, self._project
        before = self._own.content if self._own else Index({}, {}, frozenset(), False)
        others = (*self._others, *filter(None, self._package_indexes.values()))
        queries = before.queries.union(*(other.queries for other in others))
        index = Index(sources.files, dict(before.packs), queries, is_whole or before.is_complete)
        if removed := before.files.keys() - sources.files.keys():
            for group in set(map(project.group_of_file, removed)) - set(map(project.group_of_file, sources.files)):
                index.packs.pop(group, None)
            index.packs = {
                group: at for group, at in index.packs.items() if project.package_of_group(group) not in removed
            }
        yield from export.write_packs(index, project.group_of)
        publish_package_indexes(shared, sources.packages, before, index, project.package_of_group)
        shared.offer({location.bundle for location in index.packs.values()})
        entries = {sources.index_key: compress(index)} | dict.fromkeys(sources.pointer_keys(), sources.index_key)
        if has_new_results:
            shared.put(entries)
        else:
            shared.folder.write(entries)
            shared.offer(entries)
        left = dict.fromkeys(sources.revision_keys(before.files, sources.files), self._own.key) if self._own else {}
        shared.folder.write(left | {sources.checkout_key(project.checkout): sources.index_key})
        self._own = Found(sources.index_key, index)
