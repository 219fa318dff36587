"""Loading memos from the store, and saving them to it in batches."""

from collections.abc import Callable
from operator import attrgetter
from typing import Final

from xxhash import xxh3_128_digest

from cache.library_cache import LibraryCache
from cache.memo import MARKED, UNDECODED, Memo, decode_record
from cache.query import query_named
from cache.store import Store

LARGE_VALUE_BYTES: Final = (
    256  # A result of this many bytes is stored apart, so that verifying its memo does not read it.
)
BATCH: Final = 5000
LARGE_VALUE_PREFIX: Final = b"="
ID_SIZE: Final = 16  # The store's other keys are shorter.


class MemoStore:
    def __init__(self, store: Store, library_cache: LibraryCache | None) -> None:
        self.store = store
        self._library_cache = library_cache
        self.unsaved: dict[Memo, None] = {}  # In the order in which they finished.
        self._queue: list[Memo] = []

    def load(self, identity: bytes) -> Memo | None:
        record = own = self.store.get(identity)
        if record is None and self._library_cache and self.store.attached:
            record = self._library_cache.records.get(identity)
        if record is None:
            return None
        path, encoded_key, fingerprint, reads, seen, data = decode_record(record)
        memo = Memo(query_named(path), encoded_key, identity)
        if not memo.query.is_input:
            memo.state, memo.fingerprint, memo.data = MARKED, fingerprint, data
            memo.stored_reads, memo.read_fingerprints = reads, seen
        if own is None:
            self.unsaved[memo] = None  # So that the store is complete by itself.
        return memo

    def load_large_value(self, memo: Memo) -> bytes:
        """The encoded value, or empty if the store has lost it."""
        data = self.store.get(LARGE_VALUE_PREFIX + memo.id)
        return data if data and xxh3_128_digest(data) == memo.fingerprint else b""

    def write(self, must_pause: Callable[[], bool]) -> None:
        """Saves the unsaved memos. If `must_pause` is true between batches, the rest wait for a later call."""
        while self.unsaved and (len(self.unsaved) <= BATCH or not must_pause()):
            if not self._queue:
                if self._library_cache:
                    self._add_constants_to(self._library_cache)
                self._queue = sorted(self.unsaved, key=attrgetter("id"), reverse=True)  # So a batch touches few pages.
            batch, self._queue[-BATCH:] = self._queue[-BATCH:], []
            self.store.put(self._take_records(batch))

    def _take_records(self, batch: list[Memo]) -> dict[bytes, bytes]:
        records = {}
        for memo in filter(self.unsaved.__contains__, batch):
            del self.unsaved[memo]
            data = memo.encoded_value()
            # A cycle's member stays inline, since it could not be recomputed alone if its value were lost.
            if is_large := len(data) >= LARGE_VALUE_BYTES and not memo.query.on_cycle:
                records[LARGE_VALUE_PREFIX + memo.id] = data
            records[memo.id] = memo.record(b"" if is_large else data)
            if is_large or memo.value is not UNDECODED:
                memo.data = b""
        return records

    def _add_constants_to(self, library_cache: LibraryCache) -> None:
        for memo in [memo for memo in self.unsaved if library_cache.mark in memo.encoded_key]:
            is_constant = not memo.stored_reads and all(read.id in library_cache.records for read in memo.reads)
            if is_constant and memo.id not in library_cache.records and (data := memo.encoded_value()):
                library_cache.add(memo.id, memo.record(data))
        library_cache.save()

    def keep_only(self, live: dict[bytes, Memo]) -> None:
        self.unsaved, self._queue = {memo: None for memo in self.unsaved if memo.id in live}, []
        self.store.keep_only(lambda key: len(key) < ID_SIZE or key[-ID_SIZE:] in live)
