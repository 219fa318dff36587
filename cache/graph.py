"""The memos that are in memory, and the edges between them. The rest of the graph is loaded from the store on demand.

Nothing here runs a query. That is for `Database`.
"""

from collections.abc import Container, Sequence, Set
from typing import Any

from xxhash import xxh3_128_digest

from cache.memo import CLEAN, MARKED, Digests, Memo
from cache.memo_store import MemoStore
from cache.query import Query, encode


class MemoGraph:
    def __init__(self, memo_store: MemoStore | None) -> None:
        self._memo_store = memo_store
        self.by_id: dict[bytes, Memo] = {}
        self.by_key: dict[tuple[Query, tuple[Any, ...]], Memo] = {}  # This spares a fetch the encoding of its key.
        self._relies_on_store = False  # Whether some edges are only in the store.

    # Finding and loading memos

    def find(self, query: Query, key: tuple[Any, ...]) -> Memo:
        """For a key that `by_key` lacks."""
        encoded = encode(key)
        identity = xxh3_128_digest(query.encoded_path + encoded)
        memo = self.by_key[query, key] = self.by_id.get(identity) or self._load_or_create(query, encoded, identity)
        memo.key = key
        return memo

    def find_encoded(self, query: Query, encoded_key: bytes) -> Memo:
        identity = xxh3_128_digest(query.encoded_path + encoded_key)
        return self.by_id.get(identity) or self._load_or_create(query, encoded_key, identity)

    def _load_or_create(self, query: Query, encoded_key: bytes, identity: bytes) -> Memo:
        loaded = self._memo_store.load(identity) if self._memo_store and not query.is_input else None
        memo = self.by_id[identity] = loaded or Memo(query, encoded_key, identity)
        return memo

    def load_by_ids(self, identities: Sequence[bytes]) -> list[Memo | None]:
        """None stands for a memo that the store has lost."""
        found = list(map(self.by_id.get, identities))
        if self._memo_store and None in found:
            for position, identity in enumerate(identities):
                if found[position] is None and (loaded := self._memo_store.load(identity)):
                    found[position] = self.by_id[identity] = loaded
        return found

    def load_all(self) -> list[Memo]:
        """The loaded memos and all that they read, each with its reads loaded."""
        found = list(self.by_id.values())
        seen = set(found)
        for memo in found:
            if memo.stored_reads:
                reads = list(filter(None, self.load_by_ids(memo.stored_reads)))
                found += [read for read in reads if read not in seen]
                seen.update(reads)
        return found

    def read_ids(self, identity: bytes) -> Digests:
        """The ids of what a memo read. This does not load the memo."""
        if memo := self.by_id.get(identity):
            return memo.read_ids()
        return self._memo_store.load_read_ids(identity) if self._memo_store else ()

    def stored_value(self, memo: Memo) -> bytes:
        return self._memo_store.load_large_value(memo) if self._memo_store else b""

    # Marking

    def mark_readers(self, pending: list[Memo], unaffected: Container[Memo] = ()) -> None:
        """Marks every memo that can reach one of these, other than through one that is known to be unaffected."""
        for changed in pending:
            if not changed.has_all_readers:
                self._load_readers(changed)
            for reader in changed.readers:
                if reader.dirty:
                    reader.dirty.marked.add(changed)
                if reader.state == CLEAN and reader not in unaffected:
                    reader.state = MARKED
                    pending.append(reader)
        if self._memo_store:
            self._memo_store.touched.update(pending)
            self._check_store(self._memo_store)

    def _load_readers(self, memo: Memo) -> None:
        """Adds the readers that only the store knows of. One that has loaded its reads has already added itself."""
        assert self._memo_store
        memo.has_all_readers, identities = True, self._memo_store.load_reader_ids(memo)
        for identity, reader in zip(identities, self.load_by_ids(identities)):
            if reader is None:
                self._memo_store.note_missing_reader(identity)
            elif reader.stored_reads:
                memo.readers.add(reader)

    def _check_store(self, memo_store: MemoStore) -> None:
        if self._relies_on_store and not memo_store.is_in_step():
            self.stop_relying_on_store()

    def stop_relying_on_store(self) -> None:
        """If the store held some edges, this marks every memo, since a change can no longer follow those edges."""
        if not self._relies_on_store:
            return
        self._relies_on_store = False
        for memo in self.by_id.values():
            memo.has_all_readers, memo.dirty = True, None
            if memo.state == CLEAN and not memo.query.is_input:
                memo.state = MARKED

    # Dropping memos

    def keep_only_inputs(self, stored_inputs: Container[bytes]) -> None:
        """From now on, the other memos and their edges come from the store."""
        memos, self.by_id = self.by_id.values(), {}
        for memo in memos:
            memo.drop_edges()
            if memo.query.is_input and memo.fingerprint:
                memo.has_all_readers, self.by_id[memo.id] = memo.id not in stored_inputs, memo
        self.by_key = {key: memo for key, memo in self.by_key.items() if memo.id in self.by_id}
        self._relies_on_store = True

    def keep_only(self, live: Set[bytes]) -> set[Memo]:
        """Drops the other memos from memory and from the store, and returns those that were loaded."""
        dead = {memo for memo in self.by_id.values() if memo.id not in live}
        for memo in dead:
            memo.drop_edges()
            del self.by_id[memo.id]
        for memo in self.by_id.values():
            if not memo.readers.isdisjoint(dead):
                memo.readers = memo.readers - dead
        self.by_key = {key: memo for key, memo in self.by_key.items() if memo not in dead}
        if self._memo_store:
            self._memo_store.keep_only(live)
            self._check_store(self._memo_store)
        return dead
