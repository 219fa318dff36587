"""The fingerprints that the inputs had when the stored graph was saved."""

from typing import Final

import msgspec

from cache.store import Store

SHARDS: Final = 32  # An edit rewrites one.
_decode = msgspec.msgpack.Decoder(dict[bytes, bytes]).decode


def _key(shard: int) -> bytes:
    return b"inputs %d" % shard


class StoredInputs:
    def __init__(self) -> None:
        self._shards: list[dict[bytes, bytes]] = [{} for _ in range(SHARDS)]
        self._unsaved = set(range(SHARDS))

    def load(self, store: Store) -> bool:
        """Returns whether the store has them all."""
        for shard in range(SHARDS):
            if not (record := store.get(_key(shard))):
                return False
            self._shards[shard] = _decode(record)
        self._unsaved.clear()
        return True

    def fingerprints(self) -> dict[bytes, bytes]:
        return {identity: fingerprint for shard in self._shards for identity, fingerprint in shard.items()}

    def set(self, identity: bytes, fingerprint: bytes) -> None:
        self._shards[identity[0] % SHARDS][identity] = fingerprint
        self._unsaved.add(identity[0] % SHARDS)

    def remove(self, identity: bytes) -> None:
        del self._shards[identity[0] % SHARDS][identity]
        self._unsaved.add(identity[0] % SHARDS)

    def take_records(self) -> dict[bytes, bytes]:
        records = {_key(shard): msgspec.msgpack.encode(self._shards[shard]) for shard in self._unsaved}
        self._unsaved.clear()
        return records
