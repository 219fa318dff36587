"""The memo graph: running queries, marking what an input's change may reach, and verifying what is marked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from operator import attrgetter
from struct import Struct
from typing import TYPE_CHECKING, Any, Final

import msgspec
from xxhash import xxh3_128_digest

from cache.commons import Commons
from cache.memo import (
    CLEAN,
    DIGEST_SIZE,
    MARKED,
    ON_CYCLE,
    RUNNING,
    UNDECODED,
    VERIFYING,
    VOID,
    Cycle,
    Memo,
    MustRun,
    Wide,
)
from cache.query import Query, encode, query_named
from cache.store import Store

if TYPE_CHECKING:
    from cache.overlay import Overlay

MANY_READS: Final = 48
BULKY: Final = 256  # A result of this many bytes is stored apart, so that verifying its memo does not read it.
APART: Final = b"="
GARBAGE_ALLOWANCE: Final = 2000
REVISIONS_KEPT: Final = 8
SURVIVORS: Final = b"survivors"  # The store's record of how many memos the last collection left.
_decode_record = msgspec.msgpack.Decoder(tuple[str, bytes, bytes, bytes, bytes, bytes]).decode
_state, _fingerprint = attrgetter("state"), attrgetter("fingerprint")


@cache
def _splitter(size: int) -> Callable[[bytes], tuple[bytes, ...]]:
    return Struct(f"{DIGEST_SIZE}s" * (size // DIGEST_SIZE)).unpack


def _digests(joined: bytes) -> Iterable[bytes]:
    if len(joined) < MANY_READS * DIGEST_SIZE:
        return _splitter(len(joined))(joined)
    return [joined[start : start + DIGEST_SIZE] for start in range(0, len(joined), DIGEST_SIZE)]


class Database:
    def __init__(self, store: Store | None = None, commons: Commons | None = None) -> None:
        self.executed: Counter[str] = Counter()
        self._store = store
        self._commons = commons
        self._by_key: dict[tuple[Query, tuple[Any, ...]], Memo] = {}
        self._by_id: dict[bytes, Memo] = {}
        self._unsaved: dict[Memo, None] = {}  # In the order in which they finished.
        self.revision = 0  # Rises whenever an input changes.
        self._roots: dict[Memo, int] = {}  # Asked for from outside, each with the last revision in which it was.
        self._survivors = 0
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
            self._roots[memo] = self.revision
        if memo.value is UNDECODED:
            self._decode(memo)
        return memo.value

    def _decode(self, memo: Memo) -> None:
        data = memo.data or (self._store and self._store.get(APART + memo.id))
        if data and (memo.data or xxh3_128_digest(data) == memo.fingerprint):
            memo.value, memo.data = memo.query.decode_result(data), b""
            return
        try:  # The store has lost it. Its reads are as they were, so it comes out the same.
            memo.state = VOID
            self._refresh(memo)
        finally:
            memo.state = CLEAN

    def set(self, accessor: Callable[..., Any], key: tuple[Any, ...], value: object) -> None:
        query = accessor.__dict__["query"]
        memo = self._by_key.get((query, key)) or self._find(query, key)
        if self.overlay and self.overlay.covers(memo, value):
            return
        self.lift_overlay()
        if memo.state != CLEAN or memo.fingerprint != xxh3_128_digest(encode(value)):  # Else there is nothing to save.
            self._assign(memo, value)

    def lift_overlay(self) -> None:
        """Returns to the inputs that `set` gave, and to the results that they had."""
        if self.overlay:
            self.overlay.lift()

    def _assign(self, memo: Memo, value: object) -> None:
        before = memo.fingerprint
        self._finish(memo, value, {})
        if memo.fingerprint != before:
            self.revision += 1
            self._mark_readers([memo])

    def _mark_readers(self, pending: list[Memo]) -> None:
        for changed in pending:
            for reader in changed.readers:
                if reader.wide:
                    reader.wide.marked.add(changed)
                if reader.state == CLEAN:
                    reader.state = MARKED
                    pending.append(reader)

    @property
    def unsaved(self) -> int:
        return len(self._unsaved)

    def save(self) -> bool:
        """Writes what has run since the last save, as one batch. Returns whether it also collected garbage."""
        size, store = len(self._by_id), self._store
        if store and store.attached:
            if store.times_emptied != self._times_emptied:
                self._times_emptied = store.times_emptied
                self.lift_overlay()
                self._unsaved.update({memo: None for memo in self._by_id.values() if memo.fingerprint})
            if self._unsaved:
                self._give_to_commons()
                store.put(self._take_records())
            # Processes that each do little must not let the store grow for ever between them.
            size = max(size, store.count() // 2)
            self._survivors = self._survivors or int(store.get(SURVIVORS) or 0)
        collecting = False
        if size > 2 * self._survivors + GARBAGE_ALLOWANCE and self._roots:
            collecting = self._survivors > 0  # A first build has no garbage, and only gives the measure.
            self._survivors = self._collect() if collecting else size
            if store:
                store.put({SURVIVORS: b"%d" % self._survivors})
        if store:
            store.stop_reading()
        return collecting

    def _give_to_commons(self) -> None:
        if commons := self._commons:
            for memo in [memo for memo in self._unsaved if commons.mark in memo.coded_key]:
                is_constant = not isinstance(memo.reads, bytes) and all(r.id in commons.records for r in memo.reads)
                if is_constant and memo.id not in commons.records and (data := memo.coded_value()):
                    commons.add(memo.id, memo.record(data))
            commons.save()

    def _take_records(self) -> dict[bytes, bytes]:
        records = {}
        for memo in self._unsaved:
            data = memo.coded_value()
            # One on a cycle could not be computed again by itself.
            if apart := len(data) >= BULKY and not memo.query.on_cycle:
                records[APART + memo.id] = data
            records[memo.id] = memo.record(b"" if apart else data)
            if apart or memo.value is not UNDECODED:
                memo.data = b""
        self._unsaved.clear()
        return records

    def _collect(self) -> int:
        """Forgets, here and in the store, all that recent requests could not reach. Returns how much is left."""
        self.lift_overlay()
        # Each query ages by itself, so that a run of checks does not push out what the last build needed.
        revisions: dict[Query, set[int]] = {}
        for memo, revision in self._roots.items():
            revisions.setdefault(memo.query, set()).add(revision)
        oldest = {query: sorted(asked)[-REVISIONS_KEPT:][0] for query, asked in revisions.items()}
        self._roots = {memo: revision for memo, revision in self._roots.items() if revision >= oldest[memo.query]}
        pending = [*self._roots, *filter(self._was_set, self._by_id.values())]
        live = set(pending)
        for memo in pending:
            if not isinstance(memo.reads, bytes):
                pending += [read for read in memo.reads if read not in live]
                live.update(memo.reads)
        for memo in self._by_id.values():
            if memo in live:
                memo.readers &= live
            else:  # With no cycles left among them, they are freed at once.
                memo.reads, memo.readers, memo.wide = (), set(), None
        self._by_id = {memo.id: memo for memo in live}
        self._by_key = {key: memo for key, memo in self._by_key.items() if memo in live}
        self._unsaved = {memo: None for memo in self._unsaved if memo in live}
        self.causes = {memo: cause for memo, cause in self.causes.items() if memo in live}
        if self._store:
            self._store.keep_only(lambda key: len(key) < DIGEST_SIZE or key[-DIGEST_SIZE:] in self._by_id)
        return len(live)

    def _was_set(self, memo: Memo) -> bool:
        """Whether it is an input that would not come back by itself."""
        return memo.query.is_input and memo.state == CLEAN and memo.value != memo.query.body(self, *memo.arguments())

    def audit(self, work: Callable[[Database], object]) -> list[Memo]:
        """Does the work again from the inputs alone, and returns the memos here that disagree with it."""
        clean = Database()
        for (query, key), memo in self._by_key.items():
            if query.is_input and memo.state == CLEAN:
                clean._finish(clean._find(query, key), memo.value, {})
        work(clean)
        pairs = ((self._by_id.get(identity), memo) for identity, memo in clean._by_id.items())
        return [own for own, memo in pairs if own and own.state == memo.state and own.fingerprint != memo.fingerprint]

    def knows(self, accessor: Callable[..., Any], key: tuple[Any, ...]) -> bool:
        """Whether a query has ever had a result for this key, here or in the store."""
        query = accessor.__dict__["query"]
        return bool((self._by_key.get((query, key)) or self._find(query, key)).fingerprint)

    def adopt(self, record: bytes) -> None:
        """Takes a result from a copy of this database, if it is news and all that it read is the same here."""
        path, coded_key, fingerprint, identities, seen, data = _decode_record(record)
        query, by_id = query_named(path), self._by_id
        identity = xxh3_128_digest(query.coded_path + coded_key)
        memo = by_id.get(identity) or by_id.setdefault(identity, Memo(query, coded_key, identity))
        if memo.state == CLEAN:
            return
        if query.is_input or seen.endswith(ON_CYCLE):  # A cycle's members must finish together.
            return self._refresh(memo)
        reads = [read for read in map(self._with_id, _digests(identities)) if read]
        for read in filter(_state, reads):
            if read.state == MARKED:  # The copy only verified it, and so did not send it.
                self._refresh(read)
        if not any(map(_state, reads)) and b"".join(map(_fingerprint, reads)) == seen:
            memo.value, memo.data, memo.fingerprint, memo.seen, memo.state = UNDECODED, data, fingerprint, seen, CLEAN
            self._link(memo, reads)
            self.executed[query.name] += 1
            self.causes[memo] = self._unsaved[memo] = None

    def _find(self, query: Query, key: tuple[Any, ...]) -> Memo:
        coded = encode(key)
        identity = xxh3_128_digest(query.coded_path + coded)
        memo = self._by_id.get(identity) or self._load(identity) or Memo(query, coded, identity)
        memo.key = key
        self._by_key[query, key] = self._by_id[identity] = memo
        return memo

    def _with_id(self, identity: bytes) -> Memo | None:
        return self._by_id.get(identity) or self._load(identity)

    def _load(self, identity: bytes) -> Memo | None:
        record = self._store.get(identity) if self._store else None
        common = None
        if record is None and self._commons and self._store and self._store.attached:
            record = common = self._commons.records.get(identity)
        if record is None:
            return None
        path, coded_key, fingerprint, reads, seen, data = _decode_record(record)
        memo = self._by_id[identity] = Memo(query_named(path), coded_key, identity)
        if not memo.query.is_input:
            memo.state, memo.fingerprint, memo.reads, memo.seen, memo.data = MARKED, fingerprint, reads, seen, data
        if common:
            self._unsaved[memo] = None  # So that the store is complete by itself.
        return memo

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
                if marked and self._still_holds(memo):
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
            self._finish(memo, memo.query.body(self, *memo.arguments()), reads)
        except Cycle as cycle:
            if memo is not next(iter(cycle.members)):
                raise
            reads.update(cycle.reads)
            self._fall_back(cycle, reads)
        finally:
            self._stack.pop()
            if memo.state >= VERIFYING:
                memo.state, memo.wide = VOID, None

    def _fall_back(self, cycle: Cycle, reads: dict[Memo, None]) -> None:
        """The members read one another, so that they are marked, verified and collected together."""
        values = [fallback(self, *member.arguments()) for member, fallback in cycle.members.items()]
        seen = b"".join(map(_fingerprint, reads)) + ON_CYCLE * len(values)
        reads.update(dict.fromkeys(cycle.members))
        for member, value in zip(cycle.members, values):
            self._finish(member, value, reads)
            member.seen = seen

    def _still_holds(self, memo: Memo) -> bool:
        """Checks the reads in order, so that none is run for a key that an earlier change made meaningless."""
        reads, seen, wide = memo.reads, memo.seen, memo.wide
        pairs: Iterable[tuple[Memo | None, bytes]]
        if wide:
            positions = sorted(map(wide.positions.__getitem__, wide.marked))
            pairs = [(wide.reads[at], seen[at * DIGEST_SIZE : (at + 1) * DIGEST_SIZE]) for at in positions]
        else:
            pairs = zip(map(self._with_id, _digests(reads)) if isinstance(reads, bytes) else reads, _digests(seen))
        verified: list[Memo] = []
        for read, fingerprint in pairs:
            if fingerprint == ON_CYCLE:
                return self._cycle_holds(memo, verified, [read, *(member for member, _ in pairs)])
            if read is not None and read.state:
                self._refresh(read)
            if read is None or read.fingerprint != fingerprint:
                self.causes[memo] = read
                return False
            verified.append(read)
        if wide:
            wide.marked.clear()
        elif isinstance(reads, bytes) or len(reads) >= MANY_READS:
            self._link(memo, verified)
        return True

    def _cycle_holds(self, memo: Memo, reads: list[Memo], members: list[Memo | None]) -> bool:
        """What led round the cycle is unchanged. It closes again, unless a member has gone another way since."""
        same = (memo.read_ids(), memo.seen)
        waiting = [m for m in members if m and (m is memo or m.state == MARKED and (m.read_ids(), m.seen) == same)]
        if waiting != members:
            self.causes[memo] = next(member for member in members if member not in waiting)
            return False
        for member in waiting:
            member.state = CLEAN
            self._link(member, reads + waiting)
        return True

    def _link(self, memo: Memo, reads: Iterable[Memo]) -> None:
        before, memo.reads = memo.reads, tuple(reads)
        # A cycle is verified whole.
        memo.wide = Wide(memo.reads) if len(memo.reads) >= MANY_READS and not memo.query.on_cycle else None
        if isinstance(before, bytes) or before != memo.reads:
            if not isinstance(before, bytes):
                for read in before:
                    read.readers.discard(memo)
            for read in memo.reads:
                read.readers.add(memo)

    def _finish(self, memo: Memo, value: object, reads: dict[Memo, None]) -> None:
        data = encode(value)
        if self.overlay:
            self.overlay.remember(memo)
        memo.value, memo.fingerprint, memo.state = value, xxh3_128_digest(data), CLEAN
        memo.seen = b"".join([read.fingerprint for read in reads])
        self._link(memo, reads)
        if self._store:
            memo.data = b"" if memo.query.is_input else data
            if not self.overlay:
                self._unsaved[memo] = None
