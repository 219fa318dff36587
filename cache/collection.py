"""Deciding when there is enough garbage to collect, and which memos recent requests can still reach."""

from collections.abc import Callable, Iterable
from typing import Final

from cache.memo import Digests, Memo
from cache.query import Query
from cache.store import Store

GARBAGE_ALLOWANCE: Final = 2000
REVISIONS_KEPT: Final = 8
RECORDS_PER_MEMO: Final = 3  # Its own, its readers and a large value.
SURVIVORS: Final = b"survivors"  # The store's record of how many memos the last collection left.


class Collector:
    def __init__(self, store: Store | None) -> None:
        self._store = store
        self._survivors = 0
        self.roots: dict[Memo, int] = {}  # Memos fetched from outside a query, with the revision of the last fetch.

    def is_due(self, size: int) -> bool:
        if self._store and self._store.attached:
            # Count the store too, or many short-lived processes would let it grow for ever.
            size = max(size, self._store.count() // RECORDS_PER_MEMO)
            self._survivors = self._survivors or int(self._store.get(SURVIVORS) or 0)
        if size <= 2 * self._survivors + GARBAGE_ALLOWANCE or not self.roots:
            return False
        if not self._survivors:  # A first build has no garbage, so it only sets the baseline.
            self._record_survivors(size)
            return False
        return True

    def survivors(self, inputs: Iterable[Memo], read_ids: Callable[[bytes], Digests]) -> set[bytes]:
        """Goes by ids, since a memo that has not been loaded may be live."""
        # Roots age per query, so that a run of checks does not evict what the last build needed.
        revisions: dict[Query, set[int]] = {}
        for memo, revision in self.roots.items():
            revisions.setdefault(memo.query, set()).add(revision)
        oldest = {query: sorted(asked)[-REVISIONS_KEPT:][0] for query, asked in revisions.items()}
        self.roots = {memo: revision for memo, revision in self.roots.items() if revision >= oldest[memo.query]}
        live = {memo.id for memo in (*self.roots, *inputs)}
        pending = list(live)
        while pending:
            reads = read_ids(pending.pop())
            pending += [read for read in reads if read not in live]
            live.update(reads)
        self._record_survivors(len(live))
        return live

    def release_roots(self) -> None:
        """Keeps only their names, so that their results can be freed."""
        self.roots = {Memo(memo.query, b"", memo.id): revision for memo, revision in self.roots.items()}

    def _record_survivors(self, count: int) -> None:
        self._survivors = count
        if self._store:
            self._store.put({SURVIVORS: b"%d" % count})
