"""Records that many databases can use, in one small file: those of memos that depend on no input."""

import os
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Final

import msgspec
from xxhash import xxh3_64_digest, xxh3_64_intdigest

MAX_BYTES: Final = 4 << 20  # It is read whole.
CHECKSUM_SIZE: Final = 8


class LibraryCache:
    """Holds memos whose encoded keys contain `mark`. If two processes add to it at once, the later write wins."""

    def __init__(self, path: Path, version: bytes, mark: bytes) -> None:
        self.mark = mark
        self._path = path
        self._seed = xxh3_64_intdigest(version)
        self._size = 0
        self._changed = False

    @cached_property
    def records(self) -> dict[bytes, bytes]:
        with suppress(OSError):
            stored = self._path.read_bytes()
            if stored[:CHECKSUM_SIZE] == xxh3_64_digest(data := stored[CHECKSUM_SIZE:], self._seed):
                self._size = len(data)
                return msgspec.msgpack.decode(data, type=dict[bytes, bytes])
        return {}

    def add(self, key: bytes, record: bytes) -> None:
        if key not in self.records and self._size + len(record) <= MAX_BYTES:
            self.records[key] = record
            self._size += len(record)
            self._changed = True

    def save(self) -> None:
        if self._changed:
            self._changed = False
            data, fresh = msgspec.msgpack.encode(self.records), self._path.with_suffix(f".{os.getpid()}")
            with suppress(OSError):
                try:
                    fresh.write_bytes(xxh3_64_digest(data, self._seed) + data)
                    fresh.replace(self._path)
                finally:
                    fresh.unlink(missing_ok=True)
