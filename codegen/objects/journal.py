"""The list of objects in a project's last binary, from which a new process starts."""

from contextlib import suppress
from hashlib import blake2b
from pathlib import Path
from typing import Final

import msgspec

from cache.files import plain_file
from cache.record import Record

SEAL_SIZE: Final = 64
MAX_BYTES: Final = 1 << 20


class Objects(Record, frozen=True):
    """Keys in the shared cache, oldest first."""

    groups: list[bytes]
    patches: list[bytes]


class Journal:
    """It only says where to look: each object names the digests of its functions. So it may be lost or out of date.

    `secret` seals it, so that a journal that came with a clone cannot bring another project's code into the binary.
    """

    def __init__(self, path: Path, secret: bytes) -> None:
        self._path = path
        self._secret = secret

    def _seal(self, data: bytes) -> bytes:
        return blake2b(self._secret + data, digest_size=SEAL_SIZE).digest()

    def read(self) -> Objects:
        with suppress(OSError), open(self._path, "rb", opener=plain_file) as file:
            seal, data = file.read(SEAL_SIZE), file.read(MAX_BYTES) or b""
            if seal == self._seal(data):
                return msgspec.msgpack.decode(data, type=Objects)
        return Objects([], [])

    def write(self, objects: Objects) -> None:
        data = msgspec.msgpack.encode(objects)
        with suppress(OSError):
            self._path.unlink(missing_ok=True)
            with open(self._path, "xb") as file:
                file.write(self._seal(data) + data)
