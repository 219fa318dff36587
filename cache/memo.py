"""One query's result for one key, with what it read."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from operator import attrgetter
from typing import Any, Final, NamedTuple

import msgspec

from cache.query import Query, encode

# A marked memo may be out of date and must be verified. An invalid one must run.
CLEAN, MARKED, INVALID, VERIFYING, RUNNING = range(5)
UNDECODED: Final = object()
ID_SIZE: Final = 16
MANY_READS: Final = 48
Digests = tuple[bytes, ...]
decode_record = msgspec.msgpack.Decoder(tuple[str, bytes, bytes, Digests, Digests, bytes]).decode
_id, _fingerprint = attrgetter("id"), attrgetter("fingerprint")


def fingerprints(memos: Iterable[Memo]) -> Digests:
    return tuple(map(_fingerprint, memos))


class DirtyDependencies:
    """Lets a memo with very many reads, such as one about the whole project, verify only those that were marked."""

    __slots__ = ("marked", "_positions")

    def __init__(self) -> None:
        self.marked: set[Memo] = set()  # Since the memo was last clean.
        self._positions: dict[bytes, int] = {}

    def marked_reads(self, owner: Memo) -> list[tuple[Memo, bytes]]:
        """Each with the fingerprint that it had. An old edge from the store may have marked what is no longer read."""
        positions = self._positions = self._positions or dict(zip(owner.read_ids(), count()))
        found = {positions[read.id]: read for read in self.marked if read.id in positions}
        return [(found[at], owner.read_fingerprints[at]) for at in sorted(found)]


class Snapshot(NamedTuple):
    """A memo's result and reads at one time, from which `Database.restore` can put them back."""

    value: Any
    data: bytes
    fingerprint: bytes
    reads: tuple[Memo, ...]
    stored_reads: Digests
    read_fingerprints: Digests
    was_unsaved: bool


class Memo:
    __slots__ = (
        *("encoded_key", "data", "fingerprint", "id", "key", "query"),
        *("readers", "reads", "read_fingerprints", "state", "stored_reads", "value", "dirty"),
        *("has_all_readers", "is_marked_in_store"),
    )

    def __init__(self, query: Query, encoded_key: bytes, identity: bytes) -> None:
        self.query = query
        self.encoded_key = encoded_key
        self.id = identity
        self.key: tuple[Any, ...] | None = None
        self.state = INVALID
        self.value: Any = UNDECODED
        self.data = b""  # The encoded value, kept only until it is decoded or the store has it.
        self.fingerprint = b""
        self.reads: tuple[Memo, ...] = ()
        self.stored_reads: Digests = ()  # Their ids instead, in a memo from the store that has not loaded them.
        self.read_fingerprints: Digests = ()  # The fingerprints that the reads had.
        self.readers: set[Memo] = set()
        self.dirty: DirtyDependencies | None = None
        self.has_all_readers = True  # Otherwise the store knows of others.
        self.is_marked_in_store = False

    def set_reads(self, reads: Iterable[Memo]) -> None:
        """Also updates the reverse edges."""
        before, self.reads, self.stored_reads = self.reads, tuple(reads), ()
        self.track_reads()
        if before != self.reads:
            for read in before:
                read.readers.discard(self)
            for read in self.reads:
                read.readers.add(self)

    def drop_edges(self) -> None:
        """Dropped memos then form no reference cycles, so they are freed at once."""
        self.reads, self.readers, self.dirty = (), set(), None

    def track_reads(self) -> None:
        """To be called when the memo is clean. A cycle's member is left out, since a cycle is verified whole."""
        is_tracked = len(self.read_fingerprints) >= MANY_READS and not self.query.on_cycle
        self.dirty = DirtyDependencies() if is_tracked else None

    def arguments(self) -> tuple[Any, ...]:
        return self.query.decode_key(self.encoded_key) if self.key is None else self.key

    def encoded_value(self) -> bytes:
        """Empty for an input, whose value is never stored, and for a large value that has not been loaded."""
        if self.query.is_input:
            return b""
        return self.data or (b"" if self.value is UNDECODED else encode(self.value))

    def read_ids(self) -> Digests:
        return self.stored_reads or tuple(map(_id, self.reads))

    def record(self, data: bytes) -> bytes:
        return encode(
            (self.query.path, self.encoded_key, self.fingerprint, self.read_ids(), self.read_fingerprints, data)
        )
