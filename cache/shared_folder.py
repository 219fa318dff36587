"""The shared cache's entries on this machine: one checksummed file each, under a cap on their total size.

A file appears by a rename, so a process that is killed, or two that write at once, never leave half an entry. Nothing
depends on where the folder is. A file's modification time is the time of its last use.
"""

import fcntl
import os
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import Final, NamedTuple

import msgspec

from cache.files import plain_file

CHECKSUM_SIZE: Final = 32
LOW_WATER: Final = 0.8  # Eviction goes this far below the cap, so that it is seldom needed.
LOCK_ATTEMPTS: Final = 20
DRAFT_SUFFIX: Final = ".draft"
DRAFT_SECONDS: Final = 600  # A draft that is older was left by a process that was killed.


class StoredFile(NamedTuple):
    used: float
    size: int
    path: str


def _checksum(key: bytes, data: bytes) -> bytes:
    digest = sha256(key)
    digest.update(data)
    return digest.digest()


class SharedFolder:
    """Whatever cannot be read is absent, and whatever cannot be written is dropped."""

    def __init__(self, path: Path, max_bytes: int) -> None:
        self.path = path
        self.max_bytes = max_bytes
        self.unrecorded: Counter[str] = Counter()  # What `record` will add to the ledger.

    def _file(self, key: bytes) -> str:
        return f"{self.path}/{key[:1].hex()}/{key.hex()}"

    def read(self, key: bytes) -> bytes | None:
        try:
            with open(self._file(key), "rb", buffering=0, opener=plain_file) as file:
                checksum, data = file.read(CHECKSUM_SIZE), file.read() or b""
        except OSError:
            return None
        if checksum != _checksum(key, data):
            with suppress(OSError):
                os.unlink(self._file(key))
            return None
        self.touch(key)
        return data

    def touch(self, key: bytes) -> bool:
        """Marks an entry as just used, and returns whether it is there."""
        try:
            os.utime(self._file(key))
        except OSError:
            return os.path.exists(self._file(key))
        return True

    def write(self, entries: Mapping[bytes, bytes]) -> None:
        for key, data in entries.items():
            if len(data) > self.max_bytes:
                continue
            path = self._file(key)
            draft = f"{path}.{os.urandom(6).hex()}{DRAFT_SUFFIX}"
            try:
                os.makedirs(os.path.dirname(path), exist_ok=True)
                with open(draft, "xb") as file:
                    file.writelines((_checksum(key, data), data))
                os.replace(draft, path)
                self.unrecorded["bytes"] += CHECKSUM_SIZE + len(data)
            except OSError:
                with suppress(OSError):
                    os.unlink(draft)
        self.record()

    def record(self) -> None:
        """Brings the ledger up to date, and evicts if it says that the folder may be over its cap."""
        if self.unrecorded:
            with suppress(OSError), self._ledger() as ledger:
                is_size_known = "bytes" in ledger
                ledger.update(self.unrecorded)
                self.unrecorded.clear()
                if not is_size_known or ledger["bytes"] > self.max_bytes:
                    ledger["bytes"] = self._evict(self.max_bytes, int(self.max_bytes * LOW_WATER))

    def prune(self, kept_bytes: int) -> None:
        """Removes the entries that were used longest ago, until the rest fit in `kept_bytes`."""
        size = self._evict(kept_bytes, kept_bytes)
        with suppress(OSError), self._ledger() as ledger:
            ledger["bytes"] = size

    def totals(self) -> Counter[str]:
        """What all processes have recorded."""
        try:
            with open(self.path / "ledger", "rb", opener=plain_file) as file:
                return Counter(msgspec.json.decode(file.read() or b"", type=dict[str, int]))
        except (OSError, ValueError, msgspec.DecodeError):
            return Counter()

    def files(self) -> list[StoredFile]:
        found = []
        for first_byte in range(256):
            with suppress(OSError), os.scandir(f"{self.path}/{first_byte:02x}") as entries:
                for entry in entries:
                    with suppress(OSError):
                        status = entry.stat(follow_symlinks=False)
                        found.append(StoredFile(status.st_mtime, status.st_size, entry.path))
        return found

    def _evict(self, limit: int, goal: int) -> int:
        """Returns the size that is left."""
        files, abandoned = sorted(self.files()), time.time() - DRAFT_SECONDS
        size = sum(file.size for file in files)
        goal = goal if size > limit else limit
        for file in files:
            if size > goal or (file.path.endswith(DRAFT_SUFFIX) and file.used < abandoned):
                with suppress(OSError):
                    os.unlink(file.path)
                    size -= file.size
        return size

    @contextmanager
    def _ledger(self) -> Iterator[Counter[str]]:
        """The hit counts, and an upper estimate of the size. A process that holds it for long is not waited for."""
        self.path.mkdir(parents=True, exist_ok=True)
        descriptor = plain_file(f"{self.path}/ledger", os.O_RDWR | os.O_CREAT)
        try:
            _lock(descriptor)
            yield (ledger := self.totals())
            os.ftruncate(descriptor, os.pwrite(descriptor, msgspec.json.encode(dict(ledger)), 0))
        finally:
            os.close(descriptor)


def _lock(descriptor: int) -> None:
    for _ in range(LOCK_ATTEMPTS):
        with suppress(BlockingIOError):
            return fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        time.sleep(0.002)
    raise BlockingIOError
