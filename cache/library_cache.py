"""Records that many databases can use, in one entry of the shared folder: those of memos that depend on no input."""

from functools import cached_property
from hashlib import sha256
from typing import Final

import msgspec

from cache.shared_folder import SharedFolder

MAX_BYTES: Final = 4 << 20  # It is read whole.


def library_key(version: bytes) -> bytes:
    return sha256(b"library" + version).digest()


class LibraryCache:
    """Holds memos whose encoded keys contain `mark`. If two processes add to it at once, the later write wins."""

    def __init__(self, folder: SharedFolder, version: bytes, mark: bytes) -> None:
        self.mark = mark
        self._key = library_key(version)
        self._folder = folder
        self._size = 0
        self._changed = False

    @cached_property
    def records(self) -> dict[bytes, bytes]:
        data = self._folder.read(self._key) or b""
        self._size = len(data)
        return msgspec.msgpack.decode(data, type=dict[bytes, bytes]) if data else {}

    def add(self, key: bytes, record: bytes) -> None:
        if key not in self.records and self._size + len(record) <= MAX_BYTES:
            self.records[key] = record
            self._size += len(record)
            self._changed = True

    def save(self) -> None:
        if self._changed:
            self._changed = False
            self._folder.write({self._key: msgspec.msgpack.encode(self.records)})
