"""Running queries and verifying marked memos, and when the graph is taken from the store, saved and collected."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Final

from xxhash import xxh3_128_digest

from cache.collection import Collector
from cache.cycles import ON_CYCLE, Cycle, MustRun, is_on_the_same_cycle
from cache.graph import MemoGraph
from cache.library_cache import LibraryCache
from cache.memo import (
    CLEAN,
    INVALID,
    MANY_READS,
    MARKED,
    RUNNING,
    UNDECODED,
    VERIFYING,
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
    from cache.packs.exchange import Exchange

REQUESTS_BETWEEN_RETRIES: Final = 20  # After a write has failed, as on a full disk.
_state = attrgetter("state")


class Database:
    def __init__(self, store: Store | None = None, library_cache: LibraryCache | None = None) -> None:
        self.executed: Counter[str] = Counter()
        self._memo_store = MemoStore(store, library_cache) if store else None
        self._collector = Collector(store)
        self.graph = MemoGraph(self._memo_store)
        self.revision = 0  # Rises whenever an input changes.
        self._requests_since_failure = 0
        self._may_take_over = True  # A save begins a new epoch at most once for each request.
        # For each memo that ran: the changed read that made it, or else the memo that first asked for it.
        self.causes: dict[Memo, Memo | None] = {}
        self._stack: list[tuple[Memo, dict[Memo, None]]] = []
        self.overlay: Overlay | None = None
        self.packs: Exchange | None = None
        # Any thread may add to these. Each is called once, as the next query begins to be verified or run.
        self.interrupts: set[Callable[[], None]] = set()

    def fetch(self, query: Query, key: tuple[Any, ...]) -> Any:
        memo = self.graph.by_key.get((query, key)) or self.graph.find(query, key)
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
        if data := memo.data or self.graph.stored_value(memo):
            memo.value, memo.data = memo.query.decode_result(data), b""
            return
        try:  # The store lost the value. Its reads are unchanged, so running it again gives the same one.
            memo.state = INVALID
            self._refresh(memo)
        finally:
            memo.state = CLEAN
        if memo.value is UNDECODED:  # A pack had it.
            self._decode(memo)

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

    def is_current(self, accessor: Callable[..., Any], key: tuple[Any, ...]) -> bool:
        """Whether a query's result can be had without verifying or running anything."""
        return self._memo(accessor, key).state == CLEAN

    def lift_overlay(self) -> None:
        """Removes the overlay, if there is one, and restores the results that it replaced."""
        if self.overlay:
            self.overlay.lift()

    # The store

    def resume(self) -> None:
        """Takes up the stored graph, if this process has not yet or another has since changed it.

        Call it when the inputs are set. It marks from those that differ from the stored ones, and loads nothing else.
        """
        memo_store, self._may_take_over = self._memo_store, True
        if not memo_store or not memo_store.store.attached or memo_store.is_in_step():
            return
        store = memo_store.store
        if store.has_failed and (count := self._requests_since_failure) < REQUESTS_BETWEEN_RETRIES:
            self._requests_since_failure = count + 1
            return
        self._requests_since_failure = 0
        self.lift_overlay()
        may_adopt = not (store.is_damaged or store.has_failed or self._has_many_unsaved())
        stored_inputs = memo_store.adopt_checkpoint() if may_adopt else None
        if stored_inputs is not None:
            self._mark_from_changed_inputs(stored_inputs)
        if stored_inputs is None or not memo_store.is_in_step():
            self._take_over_store()

    def _has_many_unsaved(self) -> bool:
        assert self._memo_store
        return sum(not memo.query.is_input for memo in self._memo_store.unsaved) > BATCH

    def _mark_from_changed_inputs(self, stored_inputs: dict[bytes, bytes]) -> None:
        assert self._memo_store
        self.graph.keep_only_inputs(stored_inputs)
        self._collector.release_roots()
        self.causes = {}
        for memo in self.graph.load_by_ids(tuple(stored_inputs)):
            if memo is None:
                self._memo_store.store.report_damage()
            elif memo.state:  # Nobody has set it, so it has its default.
                self._refresh(memo)
        changed = [memo for memo in self.graph.by_id.values() if memo.fingerprint != stored_inputs.get(memo.id)]
        self._memo_store.unsaved = dict.fromkeys(changed)
        self.graph.mark_readers(changed)

    def _take_over_store(self) -> None:
        """Begins a new epoch, with the memos that are in memory."""
        assert self._memo_store
        self.graph.stop_relying_on_store()
        self._memo_store.begin_epoch()
        self._memo_store.unsaved = {memo: None for memo in self.graph.by_id.values() if memo.fingerprint}

    @property
    def loaded(self) -> int:
        return len(self.graph.by_id)

    @property
    def unsaved(self) -> int:
        return self._memo_store.backlog if self._memo_store else 0

    def save(self, must_pause: Callable[[], bool] = lambda: False) -> bool:
        """Writes what has run, been marked or been verified. Returns whether it also collected garbage."""
        memo_store = self._memo_store
        collecting = self._collector.is_due(len(self.graph.by_id))
        can_write = memo_store and memo_store.store.attached and not memo_store.store.has_failed
        if self.overlay and not self.overlay.has_pins and (collecting or (can_write and self.overlay.hides_unsaved)):
            self.lift_overlay()  # The store holds the graph beneath it.
        if memo_store and can_write and not self.overlay:
            # If another process has saved meanwhile, its graph stays, unless ours has many unsaved results.
            is_behind = self._may_take_over and not memo_store.is_in_step()
            if is_behind and (not memo_store.epoch or memo_store.store.is_damaged or self._has_many_unsaved()):
                self._may_take_over = False
                self._take_over_store()
            memo_store.write(must_pause)
            collecting &= not (memo_store.backlog and memo_store.is_in_step())
        if collecting := collecting and not self.overlay:
            self._collect()
        if memo_store:
            memo_store.store.stop_reading()
        return collecting

    def has_new_results(self) -> bool:
        return self._memo_store is not None and self._memo_store.has_new_results

    def is_saved(self) -> bool:
        """Whether a new process would find all of this database's results in the store, and believe them."""
        return self._memo_store is not None and not self.unsaved and self._memo_store.is_in_step()

    def _collect(self) -> None:
        """Drops the memos that no recent request can reach, from memory and from the store."""
        live = self._collector.survivors(filter(self._is_set_input, self.graph.by_id.values()), self.graph.read_ids)
        dead = self.graph.keep_only(live)
        self.causes = {memo: cause for memo, cause in self.causes.items() if memo not in dead}

    def _is_set_input(self, memo: Memo) -> bool:
        """Whether the memo is an input whose value differs from its default, and so cannot be recomputed."""
        return memo.query.is_input and memo.state == CLEAN and memo.value != memo.query.body(self, *memo.arguments())

    def audit(self, work: Callable[[Database], object]) -> list[Memo]:
        """Repeats the work in a fresh database with the same inputs, and returns our memos that disagree."""
        clean = Database()
        for (query, key), memo in self.graph.by_key.items():
            if query.is_input and memo.state == CLEAN:
                clean._set_result(clean.graph.find(query, key), memo.value, {})
        work(clean)
        pairs = zip(self.graph.load_by_ids(tuple(clean.graph.by_id)), clean.graph.by_id.values())
        finished = ((own, memo) for own, memo in pairs if own and own.state == memo.state == CLEAN)
        return [own for own, memo in finished if own.fingerprint != memo.fingerprint]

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
            unaffected: list[Memo] = []
            try:
                unaffected += filter(self._is_unaffected_firewall, memo.readers if self.overlay else ())
            finally:
                self.graph.mark_readers([memo], unaffected)

    def _is_unaffected_firewall(self, memo: Memo) -> bool:
        """Such a memo keeps the old fingerprint of its input, for which its result is right too."""
        query = memo.query
        if not query.is_firewall or memo.state != CLEAN:
            return False
        return xxh3_128_digest(encode(query.body(self, *memo.arguments()))) == memo.fingerprint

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
                memo.set_reads(snapshot.reads)
                memo.value, memo.data, memo.fingerprint, _, memo.stored_reads, memo.read_fingerprints, _ = snapshot
                memo.state = CLEAN if memo.query.is_input else MARKED
                memo.dirty = None  # Any of its reads may have changed since.
                restored.append(memo)
            if self._memo_store and (snapshot.was_unsaved or not snapshot.fingerprint):
                self._memo_store.unsaved[memo] = None
        self.graph.mark_readers(restored)

    # The interface for packs

    def fingerprint(self, accessor: Callable[..., Any], key: tuple[Any, ...]) -> bytes:
        """The fingerprint of an input's value. Like `peek`, this records no read."""
        return self._memo(accessor, key).fingerprint

    def peek(self, accessor: Callable[..., Any], key: tuple[Any, ...]) -> Any:
        return self.evaluated_memo(accessor, key).value

    def adopt(self, memo: Memo, expected: Iterable[tuple[Memo, bytes]], data: bytes) -> bool:
        """Gives a memo that is being refreshed this result, if the reads, taken in order, have these fingerprints."""
        reads = []
        for read, fingerprint in expected:
            if read.state:
                self._refresh(read)
            if read.fingerprint != fingerprint:
                self.causes[memo] = read
                return False
            reads.append(read)
        if self.overlay:
            self.overlay.remember(memo)
        elif self._memo_store:
            self._memo_store.unsaved[memo] = None
        memo.value, memo.data, memo.fingerprint = UNDECODED, data, xxh3_128_digest(data)
        memo.read_fingerprints = fingerprints(reads)
        memo.set_reads(reads)
        self.causes.pop(memo, None)
        return True

    # The interface for forked copies

    def prepare_fork(self) -> bool:
        """Returns whether a forked copy can work on this database and export its results."""
        return self._memo_store is not None and self._memo_store.store.may_fork()

    def start_exporting(self) -> None:
        """In a forked copy, leaves the results that are unsaved so far to the parent."""
        assert self._memo_store
        self._memo_store.unsaved = {}
        self.interrupts.clear()

    def abandon_running_queries(self) -> None:
        """In a forked copy that will never return to them."""
        running, self._stack = [memo for memo, _ in self._stack], []
        for memo in running:
            memo.state, memo.dirty = INVALID, None
        self.graph.mark_readers(running)
        self.interrupts.clear()

    def export_records(self) -> list[bytes]:
        """In a forked copy, the records of the memos that have run since the last call, each after its reads."""
        assert self._memo_store
        finished, self._memo_store.unsaved = self._memo_store.unsaved, {}
        return [memo.record(memo.encoded_value()) for memo in finished if memo in self.causes or memo.query.is_input]

    def import_record(self, record: bytes) -> None:
        """Takes a forked copy's result, unless the memo is current here or one of its reads differs here."""
        path, encoded_key, fingerprint, identities, read_fingerprints, data = decode_record(record)
        query = query_named(path)
        memo = self.graph.find_encoded(query, encoded_key)
        if memo.state == CLEAN:
            return
        if query.is_input or ON_CYCLE in read_fingerprints:  # A cycle's members must finish together.
            return self._refresh(memo)
        reads = list(filter(None, self.graph.load_by_ids(identities)))
        for read in filter(_state, reads):
            if read.state == MARKED:  # The copy only verified it, and so did not send it.
                self._refresh(read)
        if not any(map(_state, reads)) and (here := fingerprints(reads)) == read_fingerprints and self._memo_store:
            memo.value, memo.data, memo.fingerprint = UNDECODED, data, fingerprint
            memo.read_fingerprints, memo.state = here, CLEAN
            memo.set_reads(reads)
            self.executed[query.name] += 1
            self.causes[memo] = self._memo_store.unsaved[memo] = None

    # Verifying and running memos

    def _memo(self, accessor: Callable[..., Any], key: tuple[Any, ...]) -> Memo:
        query = accessor.__dict__["query"]
        return self.graph.by_key.get((query, key)) or self.graph.find(query, key)

    def _refresh(self, memo: Memo) -> None:
        while self.interrupts and not memo.query.is_input:  # Inputs are refreshed while the graph is not yet whole.
            self.interrupts.pop()()
        if memo.state >= VERIFYING:
            frames = self._stack[[running for running, _ in self._stack].index(memo) :]
            for member, _ in frames:
                if member.state == VERIFYING:
                    raise MustRun(member)
            raise Cycle([member for member, _ in frames], {read: None for _, reads in frames for read in reads})
        reads: dict[Memo, None] = {}
        marked, memo.state = memo.state == MARKED, VERIFYING
        self._stack.append((memo, reads))
        if memo.is_marked_in_store and self._memo_store:
            self._memo_store.touched.add(memo)
        try:
            try:
                if (marked and self._deep_verify(memo)) or (self.packs and self.packs.reuse(memo)):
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
                    self.causes.setdefault(memo, self._stack[-2][0] if len(self._stack) > 1 else None)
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
        dirty = memo.dirty
        reads: Any = self.graph.load_by_ids(memo.stored_reads) if memo.stored_reads and not dirty else memo.reads
        for read, fingerprint in dirty.marked_reads(memo) if dirty else zip(reads, memo.read_fingerprints):
            if read is not None and read.fingerprint is fingerprint and not read.state:
                continue  # Nearly every read ends here, and an edit verifies thousands.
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
            memo.set_reads(reads)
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
            member.set_reads(reads)
        if self._memo_store:
            self._memo_store.touched.update(members)
        return True

    def _set_result(self, memo: Memo, value: object, reads: dict[Memo, None]) -> None:
        data, takes_default = encode(value), memo.query.is_input and not memo.fingerprint
        if self.overlay:
            self.overlay.remember(memo)
        memo.value, memo.fingerprint, memo.state = value, xxh3_128_digest(data), CLEAN
        memo.read_fingerprints = fingerprints(reads)
        memo.set_reads(reads)
        if self._memo_store:
            # With many unsaved memos, encoding again at the save is cheaper than holding both forms until then.
            memo.data = b"" if memo.query.is_input or len(self._memo_store.unsaved) > BATCH else data
            if not self.overlay or takes_default:
                self._memo_store.unsaved[memo] = None
