"""One query's result for one key, with what it read."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import count
from operator import attrgetter
from typing import Any, Final

import msgspec

from cache.query import Query, encode

# The states of a memo. One that is marked may be out of date; one that is void must run.
CLEAN, MARKED, VOID, VERIFYING, RUNNING = range(5)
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

    def marked_reads(self, seen: Digests) -> list[tuple[Memo, bytes]]:
        return [(self._reads[at], seen[at]) for at in sorted(map(self._positions.__getitem__, self.marked))]


class Memo:
    __slots__ = (
        *("coded_key", "data", "fingerprint", "id", "key", "query"),
        *("readers", "reads", "seen", "state", "stored_reads", "value", "dirty"),
    )

    def __init__(self, query: Query, coded_key: bytes, identity: bytes) -> None:
        self.query = query
        self.coded_key = coded_key
        self.id = identity
        self.key: tuple[Any, ...] | None = None
        self.state = VOID
        self.value: Any = UNDECODED
        self.data = b""  # The coded value, kept only until it is decoded or the store has it.
        self.fingerprint = b""
        self.reads: tuple[Memo, ...] = ()
        self.stored_reads: Digests = ()  # Their ids instead, until a memo from the store is first verified.
        self.seen: Digests = ()  # The fingerprints that the reads had.
        self.readers: set[Memo] = set()
        self.dirty: DirtyDependencies | None = None

    def arguments(self) -> tuple[Any, ...]:
        return self.query.decode_key(self.coded_key) if self.key is None else self.key

    def coded_value(self) -> bytes:
        """Empty for an input, of which only the name is kept, and for a value that only the store has."""
        if self.query.is_input:
            return b""
        return self.data or (b"" if self.value is UNDECODED else encode(self.value))

    def read_ids(self) -> Digests:
        return self.stored_reads or tuple(map(_id, self.reads))

    def record(self, data: bytes) -> bytes:
        return encode((self.query.path, self.coded_key, self.fingerprint, self.read_ids(), self.seen, data))
