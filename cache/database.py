"""The memo graph: running queries, marking what an input's change may reach, and verifying what is marked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Final

from xxhash import xxh3_128_digest

from cache.collection import Collector
from cache.cycles import ON_CYCLE, Cycle, MustRun, is_on_the_same_cycle
from cache.library_cache import LibraryCache
from cache.memo import (
    CLEAN,
    INVALID,
    MARKED,
    RUNNING,
    UNDECODED,
    VERIFYING,
    DirtyDependencies,
    Memo,
    Snapshot,
    decode_record,
    fingerprints,
)
from cache.memo_store import BATCH, MemoStore
from cache.query import Query, encode, query_named
from cache.store import Store

if TYPE_CHECKING:
    from cache.overlay import Overlay

MANY_READS: Final = 48
_state = attrgetter("state")


class Database:
    def __init__(self, store: Store | None = None, library_cache: LibraryCache | None = None) -> None:
        self.executed: Counter[str] = Counter()
        self._memo_store = MemoStore(store, library_cache) if store else None
        self._collector = Collector(store)
        self._by_key: dict[tuple[Query, tuple[Any, ...]], Memo] = {}
        self._by_id: dict[bytes, Memo] = {}
        self.revision = 0  # Rises whenever an input changes.
        self._times_emptied = 0
        # For each memo that ran: the changed read that made it, or else the memo that first asked for it.
        self.causes: dict[Memo, Memo | None] = {}
        self._stack: list[tuple[Memo, dict[Memo, None]]] = []
        self.overlay: Overlay | None = None

    def fetch(self, query: Query, key: tuple[Any, ...]) -> Any:
        memo = self._by_key.get((query, key)) or self._find(query, key)
        if memo.state:
            self._refresh(memo)
        if self._stack:
            self._stack[-1][1][memo] = None
        else:
            self._collector.roots[memo] = self.revision
        if memo.value is UNDECODED:
            self._decode(memo)
        return memo.value

    def _decode(self, memo: Memo) -> None:
        if data := memo.data or (self._memo_store and self._memo_store.load_large_value(memo)):
            memo.value, memo.data = memo.query.decode_result(data), b""
            return
        try:  # The store lost the value. Its reads are unchanged, so running it again gives the same one.
            memo.state = INVALID
            self._refresh(memo)
        finally:
            memo.state = CLEAN

    def set(self, accessor: Callable[..., Any], key: tuple[Any, ...], value: object) -> None:
        memo = self._memo(accessor, key)
        if self.overlay and self.overlay.has_beneath(memo, value):
            return
        self.lift_overlay()
        if memo.state != CLEAN or memo.fingerprint != xxh3_128_digest(encode(value)):  # Else there is nothing to save.
            self.assign(memo, value)

    def has_result(self, accessor: Callable[..., Any], key: tuple[Any, ...]) -> bool:
        """Whether a query has ever had a result for this key, here or in the store."""
        return bool(self._memo(accessor, key).fingerprint)

    def lift_overlay(self) -> None:
        """Removes the overlay, if there is one, and restores the results that it replaced."""
        if self.overlay:
            self.overlay.lift()

    def _mark_readers(self, pending: list[Memo]) -> None:
        for changed in pending:
            for reader in changed.readers:
                if reader.dirty:
                    reader.dirty.marked.add(changed)
                if reader.state == CLEAN:
                    reader.state = MARKED
                    pending.append(reader)

    @property
    def unsaved(self) -> int:
        return len(self._memo_store.unsaved) if self._memo_store else 0

    def save(self, must_pause: Callable[[], bool] = lambda: False) -> bool:
        """Writes what has run since the last save. Returns whether it also collected garbage."""
        memo_store, has_paused = self._memo_store, False
        if memo_store and memo_store.store.attached:
            if memo_store.store.times_emptied != self._times_emptied:
                self._times_emptied = memo_store.store.times_emptied
                self.lift_overlay()
                memo_store.unsaved.update({memo: None for memo in self._by_id.values() if memo.fingerprint})
            memo_store.write(must_pause)
            has_paused = bool(memo_store.unsaved)
        if collecting := not has_paused and self._collector.is_due(len(self._by_id)):
            self._collect()
        if memo_store:
            memo_store.store.stop_reading()
        return collecting

    def _collect(self) -> None:
        """Drops the memos that no recent request can reach, from memory and from the store."""
        self.lift_overlay()
        live = self._collector.survivors(filter(self._is_set_input, self._by_id.values()))
        for memo in self._by_id.values():
            if memo in live:
                memo.readers &= live
            else:  # With no cycles left among them, they are freed at once.
                memo.reads, memo.readers, memo.dirty = (), set(), None
        self._by_id = {memo.id: memo for memo in live}
        self._by_key = {key: memo for key, memo in self._by_key.items() if memo in live}
        self.causes = {memo: cause for memo, cause in self.causes.items() if memo in live}
        if self._memo_store:
            self._memo_store.keep_only(self._by_id)

    def _is_set_input(self, memo: Memo) -> bool:
        """Whether the memo is an input whose value differs from its default, and so cannot be recomputed."""
        return memo.query.is_input and memo.state == CLEAN and memo.value != memo.query.body(self, *memo.arguments())

    def audit(self, work: Callable[[Database], object]) -> list[Memo]:
        """Repeats the work in a fresh database with the same inputs, and returns our memos that disagree."""
        clean = Database()
        for (query, key), memo in self._by_key.items():
            if query.is_input and memo.state == CLEAN:
                clean._set_result(clean._find(query, key), memo.value, {})
        work(clean)
        pairs = ((self._by_id.get(identity), memo) for identity, memo in clean._by_id.items())
        return [own for own, memo in pairs if own and own.state == memo.state and own.fingerprint != memo.fingerprint]

    # The interface for `Overlay`

    def evaluated_memo(self, accessor: Callable[..., Any], key: tuple[Any, ...]) -> Memo:
        """The memo for a key, which is run if it has no result. This records no read."""
        memo = self._memo(accessor, key)
        if memo.state == INVALID:
            self._refresh(memo)
        return memo

    def assign(self, memo: Memo, value: object) -> None:
        """Gives a memo this result and no reads, and marks its readers if the result differs."""
        before = memo.fingerprint
        self._set_result(memo, value, {})
        if memo.fingerprint != before:
            self.revision += 1
            self._mark_readers([memo])

    def snapshot(self, memo: Memo) -> Snapshot:
        """The memo is not saved again until it is restored."""
        unsaved = self._memo_store.unsaved if self._memo_store else {}
        result = memo.value, memo.data, memo.fingerprint
        snapshot = Snapshot(*result, memo.reads, memo.stored_reads, memo.read_fingerprints, memo in unsaved)
        unsaved.pop(memo, None)
        return snapshot

    def restore(self, snapshots: Mapping[Memo, Snapshot]) -> None:
        """A memo that had no result keeps its new one, which is verified against its reads like any other."""
        restored = []
        for memo, snapshot in snapshots.items():
            if snapshot.fingerprint:
                self._link(memo, snapshot.reads)
                memo.value, memo.data, memo.fingerprint, _, memo.stored_reads, memo.read_fingerprints, _ = snapshot
                memo.state = CLEAN if memo.query.is_input else MARKED
                memo.dirty = None  # Any of its reads may have changed since.
                restored.append(memo)
            if self._memo_store and (snapshot.was_unsaved or not snapshot.fingerprint):
                self._memo_store.unsaved[memo] = None
        self._mark_readers(restored)

    # The interface for forked workers

    def prepare_fork(self) -> bool:
        """Returns whether a forked copy can work on this database and export its results."""
        return self._memo_store is not None and self._memo_store.store.may_fork()

    def start_exporting(self) -> None:
        """In a forked copy, leaves the results that are unsaved so far to the parent."""
        assert self._memo_store
        self._memo_store.unsaved = {}

    def export_records(self) -> list[bytes]:
        """In a forked copy, the records of the memos that have run since the last call, each after its reads."""
        assert self._memo_store
        finished, self._memo_store.unsaved = self._memo_store.unsaved, {}
        return [memo.record(memo.encoded_value()) for memo in finished if memo in self.causes or memo.query.is_input]

    def import_record(self, record: bytes) -> None:
        """Takes a forked copy's result, unless the memo is current here or one of its reads differs here."""
        path, encoded_key, fingerprint, identities, read_fingerprints, data = decode_record(record)
        query = query_named(path)
        identity = xxh3_128_digest(query.encoded_path + encoded_key)
        memo = self._by_id.get(identity) or self._by_id.setdefault(identity, Memo(query, encoded_key, identity))
        if memo.state == CLEAN:
            return
        if query.is_input or ON_CYCLE in read_fingerprints:  # A cycle's members must finish together.
            return self._refresh(memo)
        reads = list(filter(None, self._load_by_ids(identities)))
        for read in filter(_state, reads):
            if read.state == MARKED:  # The copy only verified it, and so did not send it.
                self._refresh(read)
        if not any(map(_state, reads)) and (here := fingerprints(reads)) == read_fingerprints and self._memo_store:
            memo.value, memo.data, memo.fingerprint, memo.read_fingerprints, memo.state = (
                UNDECODED,
                data,
                fingerprint,
                here,
                CLEAN,
            )
            self._link(memo, reads)
            self.executed[query.name] += 1
            self.causes[memo] = self._memo_store.unsaved[memo] = None

    # Finding, verifying and running memos

    def _memo(self, accessor: Callable[..., Any], key: tuple[Any, ...]) -> Memo:
        query = accessor.__dict__["query"]
        return self._by_key.get((query, key)) or self._find(query, key)

    def _find(self, query: Query, key: tuple[Any, ...]) -> Memo:
        encoded = encode(key)
        identity = xxh3_128_digest(query.encoded_path + encoded)
        memo = self._by_id.get(identity) or (self._memo_store and self._memo_store.load(identity))
        memo = self._by_key[query, key] = self._by_id[identity] = memo or Memo(query, encoded, identity)
        memo.key = key
        return memo

    def _load_by_ids(self, identities: tuple[bytes, ...]) -> list[Memo | None]:
        found = list(map(self._by_id.get, identities))
        if self._memo_store and None in found:
            for position, identity in enumerate(identities):
                if found[position] is None and (loaded := self._memo_store.load(identity)):
                    found[position] = self._by_id[identity] = loaded
        return found

    def _refresh(self, memo: Memo) -> None:
        if memo.state >= VERIFYING:
            frames = self._stack[[running for running, _ in self._stack].index(memo) :]
            for member, _ in frames:
                if member.state == VERIFYING:
                    raise MustRun(member)
            raise Cycle([member for member, _ in frames], {read: None for _, reads in frames for read in reads})
        reads: dict[Memo, None] = {}
        marked, memo.state = memo.state == MARKED, VERIFYING
        self._stack.append((memo, reads))
        try:
            try:
                if marked and self._deep_verify(memo):
                    memo.state = CLEAN
                    return
            except MustRun as unwinding:
                if unwinding.memo is not memo:
                    raise
                marked = False
            memo.state = RUNNING
            if not memo.query.is_input:
                self.executed[memo.query.name] += 1
                if not marked:
                    self.causes[memo] = self._stack[-2][0] if len(self._stack) > 1 else None
            self._set_result(memo, memo.query.body(self, *memo.arguments()), reads)
        except Cycle as cycle:
            if memo is not next(iter(cycle.members)):
                raise
            reads.update(cycle.reads)
            self._fall_back(cycle, reads)
        finally:
            self._stack.pop()
            if memo.state >= VERIFYING:
                memo.state, memo.dirty = INVALID, None

    def _fall_back(self, cycle: Cycle, reads: dict[Memo, None]) -> None:
        """Gives each member its fallback, and makes them read one another so that they are verified together."""
        values = [fallback(self, *member.arguments()) for member, fallback in cycle.members.items()]
        read_fingerprints = fingerprints(reads) + (ON_CYCLE,) * len(values)
        reads.update(dict.fromkeys(cycle.members))
        for member, value in zip(cycle.members, values):
            self._set_result(member, value, reads)
            member.read_fingerprints = read_fingerprints

    def _deep_verify(self, memo: Memo) -> bool:
        """Checks the reads in order, so that none is run for a key that an earlier change made meaningless."""
        reads: Any = self._load_by_ids(memo.stored_reads) if memo.stored_reads else memo.reads
        dirty, read_fingerprints = memo.dirty, memo.read_fingerprints
        for read, fingerprint in dirty.marked_reads(read_fingerprints) if dirty else zip(reads, read_fingerprints):
            if fingerprint == ON_CYCLE:
                return self._verify_cycle(memo, reads)
            if read is not None and read.state:
                self._refresh(read)
            if read is None or read.fingerprint != fingerprint:
                self.causes[memo] = read
                return False
        if dirty:
            dirty.marked.clear()
        elif memo.stored_reads or len(reads) >= MANY_READS:
            memo.read_fingerprints = fingerprints(reads)  # Share the reads' own bytes objects, to save memory.
            self._link(memo, reads)
        return True

    def _verify_cycle(self, memo: Memo, reads: list[Memo]) -> bool:
        """The cycle's outside reads are unchanged, so it is valid unless a member has since been recomputed."""
        members = reads[memo.read_fingerprints.index(ON_CYCLE) :]
        for member in members:
            if not is_on_the_same_cycle(member, memo):
                self.causes[memo] = member
                return False
        for member in members:
            member.state = CLEAN
            self._link(member, reads)
        return True

    def _link(self, memo: Memo, reads: Iterable[Memo]) -> None:
        before, memo.reads, memo.stored_reads = memo.reads, tuple(reads), ()
        # A cycle is verified whole.
        is_tracked = len(memo.reads) >= MANY_READS and not memo.query.on_cycle
        memo.dirty = DirtyDependencies(memo.reads) if is_tracked else None
        if before != memo.reads:
            for read in before:
                read.readers.discard(memo)
            for read in memo.reads:
                read.readers.add(memo)

    def _set_result(self, memo: Memo, value: object, reads: dict[Memo, None]) -> None:
        data = encode(value)
        if self.overlay:
            self.overlay.remember(memo)
        memo.value, memo.fingerprint, memo.state = value, xxh3_128_digest(data), CLEAN
        memo.read_fingerprints = fingerprints(reads)
        self._link(memo, reads)
        if self._memo_store:
            # With many unsaved memos, encoding again at the save is cheaper than holding both forms until then.
            memo.data = b"" if memo.query.is_input or len(self._memo_store.unsaved) > BATCH else data
            if not self.overlay:
                self._memo_store.unsaved[memo] = None
