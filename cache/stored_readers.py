"""The graph's reverse edges in the store, along which a change marks memos that have not been loaded."""

import struct
from collections import defaultdict
from collections.abc import Container, Iterable
from typing import Final

from cache.memo import ID_SIZE
from cache.store import Store

PREFIX: Final = b"<"
CHUNK_BYTES: Final = 120 * ID_SIZE
HEAD: Final = struct.Struct("<8sI")  # The epoch, and the number of full chunks. The newest readers follow.


def _chunk_key(identity: bytes, number: int) -> bytes:
    return PREFIX + number.to_bytes(4) + identity


def is_first_chunk(key: bytes) -> bool:
    return key == _chunk_key(key[-ID_SIZE:], 0)


def _split(joined: bytes) -> list[bytes]:
    return [joined[at : at + ID_SIZE] for at in range(0, len(joined), ID_SIZE)]


class StoredReaders:
    """Each memo has a short head, which a new reader rewrites, and chunks of older readers, which it does not.

    Edges are only added, until a collection. One that no longer holds costs a needless verification at most.
    """

    def __init__(self, store: Store, epoch: bytes) -> None:
        self._store = store
        self._epoch = epoch
        self.unsaved: defaultdict[bytes, list[bytes]] = defaultdict(list)
        self._queue: list[bytes] = []

    def _head(self, identity: bytes) -> tuple[int, bytes] | None:
        if head := self._store.get(PREFIX + identity):
            epoch, chunks = HEAD.unpack_from(head)
            if epoch == self._epoch:
                return chunks, head[HEAD.size :]
        return None

    def load(self, identity: bytes) -> list[bytes] | None:
        """Each once, though an edge may have been added twice. None if the store lacks any of them."""
        if not (head := self._head(identity)):
            return None
        chunks = [self._store.get(_chunk_key(identity, number)) or b"" for number in range(head[0])]
        return list(dict.fromkeys(_split(b"".join([*chunks, head[1]])))) if all(chunks) else None

    def take_records(self, most: int) -> dict[bytes, bytes]:
        self._queue = self._queue or sorted(self.unsaved, reverse=True)
        batch, self._queue[-most:] = self._queue[-most:], []
        records: dict[bytes, bytes] = {}
        for identity in batch:
            chunks, newest = self._head(identity) or (0, b"")
            added = self.unsaved.pop(identity)
            self._lay_out(identity, chunks, dict.fromkeys(_split(newest) + added) if newest else added, records)
        if not self.unsaved:
            self.unsaved.clear()  # This frees its table.
        return records

    def pruned(self, identities: Iterable[bytes], live: Container[bytes]) -> dict[bytes, bytes]:
        """The records that leave these memos with live readers only."""
        records: dict[bytes, bytes] = {}
        for identity in identities:
            if (readers := self.load(identity)) is not None:
                self._lay_out(identity, 0, filter(live.__contains__, readers), records)
        return records

    def _lay_out(self, identity: bytes, chunks: int, readers: Iterable[bytes], records: dict[bytes, bytes]) -> None:
        joined = b"".join(readers)
        if len(joined) > CHUNK_BYTES:
            records[_chunk_key(identity, chunks)], chunks, joined = joined, chunks + 1, b""
        records[PREFIX + identity] = HEAD.pack(self._epoch, chunks) + joined
