"""One query's result for one key, with what it read."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import count
from operator import attrgetter
from typing import Any, Final, NamedTuple

import msgspec

from cache.query import Query, encode

# A marked memo may be out of date and must be verified. An invalid one must run.
CLEAN, MARKED, INVALID, VERIFYING, RUNNING = range(5)
UNDECODED: Final = object()
Digests = tuple[bytes, ...]
decode_record = msgspec.msgpack.Decoder(tuple[str, bytes, bytes, Digests, Digests, bytes]).decode
_id, _fingerprint = attrgetter("id"), attrgetter("fingerprint")


def fingerprints(memos: Iterable[Memo]) -> Digests:
    return tuple(map(_fingerprint, memos))


class DirtyDependencies:
    """Lets a memo with very many reads, such as one about the whole project, verify only those that were marked."""

    def __init__(self, reads: tuple[Memo, ...]) -> None:
        self._reads = reads
        self.marked: set[Memo] = set()  # Since the memo was last clean.

    @cached_property
    def _positions(self) -> dict[Memo, int]:
        return dict(zip(self._reads, count()))

    def marked_reads(self, read_fingerprints: Digests) -> list[tuple[Memo, bytes]]:
        return [
            (self._reads[at], read_fingerprints[at]) for at in sorted(map(self._positions.__getitem__, self.marked))
        ]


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
        self.stored_reads: Digests = ()  # Their ids instead, until a memo from the store is first verified.
        self.read_fingerprints: Digests = ()  # The fingerprints that the reads had.
        self.readers: set[Memo] = set()
        self.dirty: DirtyDependencies | None = None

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
