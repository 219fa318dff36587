"""Loading memos from the store, and saving them to it in batches.

The last transaction of a save writes a checkpoint, which names an epoch and promises this of the epoch's records: each
is listed among the readers of all that it read, and each that is not marked is right for the stored inputs. So a memo
can be believed without loading what it read.

The other transactions of a long save clear the checkpoint. If the process is killed there, the next one finds no
promise and begins a new epoch. A record of any other epoch counts as marked, and is verified by fingerprint.
"""

import os
from collections.abc import Callable, Set
from operator import attrgetter
from typing import Final

from xxhash import xxh3_128_digest

from cache.library_cache import LibraryCache
from cache.memo import CLEAN, ID_SIZE, MARKED, UNDECODED, Digests, Memo, decode_record
from cache.query import query_named
from cache.store import Store
from cache.stored_inputs import StoredInputs
from cache.stored_readers import StoredReaders, is_first_chunk

LARGE_VALUE_BYTES: Final = 256  # A result this long is stored apart, so that verifying its memo does not read it.
BATCH: Final = 5000
LARGE_VALUE_PREFIX: Final = b"="
EPOCH_SIZE: Final = 8
HEADER_SIZE: Final = EPOCH_SIZE + 1  # A record begins with its epoch, and whether it is marked.


class MemoStore:
    def __init__(self, store: Store, library_cache: LibraryCache | None) -> None:
        self.store = store
        self._library_cache = library_cache
        self._begin(b"", StoredInputs())

    def _begin(self, epoch: bytes, inputs: StoredInputs) -> None:
        self.epoch, self._inputs, self._readers = epoch, inputs, StoredReaders(self.store, epoch)
        self.unsaved: dict[Memo, None] = {}  # In the order in which they finished.
        self.touched: set[Memo] = set()  # Marked or verified since the last save.
        self._queue: list[Memo] = []
        self._owes_checkpoint = False

    def adopt_checkpoint(self) -> dict[bytes, bytes] | None:
        """Goes on with the stored epoch, and returns its inputs' fingerprints. None if there is no checkpoint."""
        epoch, inputs = self.store.follow(), StoredInputs()
        if not epoch or not inputs.load(self.store):
            return None
        self._begin(epoch, inputs)
        return inputs.fingerprints()

    def begin_epoch(self) -> None:
        self.store.follow()
        self._begin(os.urandom(EPOCH_SIZE), StoredInputs())

    def is_in_step(self) -> bool:
        """Whether the stored graph is the one that this process adopted or wrote."""
        return bool(self.epoch) and self.store.is_unchanged()

    def load(self, identity: bytes) -> Memo | None:
        stored = self.store.get(identity)
        record = stored and stored[HEADER_SIZE:]
        if record is None and self._library_cache and self.store.attached:
            record = self._library_cache.records.get(identity)
        if record is None:
            return None
        path, encoded_key, fingerprint, reads, seen, data = decode_record(record)
        memo = Memo(query_named(path), encoded_key, identity)
        if not memo.query.is_input:
            memo.state, memo.fingerprint, memo.data = MARKED, fingerprint, data
            memo.stored_reads, memo.read_fingerprints = reads, seen
        if stored and stored[:EPOCH_SIZE] == self.epoch and self.store.is_followed:
            memo.has_all_readers, memo.is_marked_in_store = False, bool(stored[EPOCH_SIZE])
            if memo.fingerprint and not memo.is_marked_in_store:
                memo.state = CLEAN
                memo.track_reads()
        elif memo.fingerprint:
            self.unsaved[memo] = None  # So that the epoch is complete by itself.
        return memo

    def load_large_value(self, memo: Memo) -> bytes:
        """The encoded value, or empty if the store has lost it."""
        data = self.store.get(LARGE_VALUE_PREFIX + memo.id)
        return data if data and xxh3_128_digest(data) == memo.fingerprint else b""

    def load_reader_ids(self, memo: Memo) -> list[bytes]:
        readers = self._readers.load(memo.id)
        if readers is None:
            self.store.report_damage()
        return readers or []

    def note_missing_reader(self, identity: bytes) -> None:
        """An edge may lead to a memo that was collected, but then its own edges have gone too."""
        if self._readers.load(identity) is not None:
            self.store.report_damage()

    def load_read_ids(self, identity: bytes) -> Digests:
        stored = self.store.get(identity)
        return decode_record(stored[HEADER_SIZE:])[3] if stored else ()

    @property
    def backlog(self) -> int:
        return len(self.unsaved) or len(self.touched) or len(self._readers.unsaved) or int(self._owes_checkpoint)

    @property
    def has_new_results(self) -> bool:
        """Otherwise the backlog is only marks, without which the stored graph is still whole and right."""
        return bool(self.unsaved) or self._owes_checkpoint

    def write(self, must_pause: Callable[[], bool]) -> None:
        """Saves memos, then marks, then edges. If `must_pause` is true between batches, the rest wait."""
        self.touched = {memo for memo in self.touched if (memo.state != CLEAN) != memo.is_marked_in_store}
        while self.backlog and self.is_in_step() and (self.backlog <= BATCH or not must_pause()):
            records = self._take_records() if self.unsaved else {}
            if not self.unsaved:
                self.unsaved, self._queue = {}, []  # An emptied dict keeps its size, and is slow to walk.
                records |= self._take_marks()
                if not self.touched:
                    records |= self._readers.take_records(BATCH)
            self._commit(records)

    def _commit(self, records: dict[bytes, bytes]) -> None:
        self._owes_checkpoint = False
        if self.backlog:
            self._owes_checkpoint = True
            self.store.commit(records, b"")
        else:
            self.store.commit(records | self._inputs.take_records(), self.epoch)

    def _take_records(self) -> dict[bytes, bytes]:
        if not self._queue:
            if self._library_cache:
                self._add_constants_to(self._library_cache)
            self._queue = sorted(self.unsaved, key=attrgetter("id"), reverse=True)  # So a batch touches few pages.
        batch, self._queue[-BATCH:] = self._queue[-BATCH:], []
        records = {}
        for memo in filter(self.unsaved.__contains__, batch):
            del self.unsaved[memo]
            self.touched.discard(memo)
            self._add_edges(memo)
            if memo.query.is_input:
                self._inputs.set(memo.id, memo.fingerprint)
            data = memo.encoded_value()
            # A cycle's member stays inline, since it could not be recomputed alone if its value were lost.
            if is_large := len(data) >= LARGE_VALUE_BYTES and not memo.query.on_cycle:
                records[LARGE_VALUE_PREFIX + memo.id] = data
            records[memo.id] = self._header(memo) + memo.record(b"" if is_large else data)
            if is_large or memo.value is not UNDECODED:
                memo.data = b""
        return records

    def _header(self, memo: Memo) -> bytes:
        memo.is_marked_in_store = memo.state != CLEAN
        return self.epoch + (b"\1" if memo.is_marked_in_store else b"\0")

    def _add_edges(self, memo: Memo) -> None:
        identity, readers = memo.id, self._readers.unsaved
        reads: Digests | Set[bytes] = memo.read_ids()
        if (stored := self.store.get(identity)) and stored[:EPOCH_SIZE] == self.epoch:
            reads = set(reads).difference(decode_record(stored[HEADER_SIZE:])[3])
        else:
            readers.setdefault(identity, [])  # Even an empty list is stored, so that a lost one is noticed.
        for read in reads:
            readers[read].append(identity)

    def _take_marks(self) -> dict[bytes, bytes]:
        records = {}
        for memo in [self.touched.pop() for _ in range(min(BATCH, len(self.touched)))]:
            if (stored := self.store.get(memo.id)) and stored[:EPOCH_SIZE] == self.epoch:
                records[memo.id] = self._header(memo) + stored[HEADER_SIZE:]
            elif memo.fingerprint:
                self.unsaved[memo] = None  # Its record has been lost.
        return records

    def _add_constants_to(self, library_cache: LibraryCache) -> None:
        for memo in [memo for memo in self.unsaved if library_cache.mark in memo.encoded_key]:
            is_constant = not memo.stored_reads and all(read.id in library_cache.records for read in memo.reads)
            if is_constant and memo.id not in library_cache.records and (data := memo.encoded_value()):
                library_cache.add(memo.id, memo.record(data))
        library_cache.save()

    def keep_only(self, live: Set[bytes]) -> None:
        """Unless the store is out of step, all must have been saved."""
        self.unsaved, self._queue = {memo: None for memo in self.unsaved if memo.id in live}, []
        self.touched = {memo for memo in self.touched if memo.id in live}
        much_read = []

        def is_wanted(key: bytes) -> bool:
            if len(key) > ID_SIZE + 1 and is_first_chunk(key):
                much_read.append(key[-ID_SIZE:])
            return len(key) < ID_SIZE or key[-ID_SIZE:] in live  # Only the keys of memos are that long.

        self.store.keep_only(is_wanted)
        for identity in self._inputs.fingerprints().keys() - live:
            self._inputs.remove(identity)
        self._commit(self._readers.pruned(much_read, live))
