"""Checksummed records in LMDB. Whatever is damaged or foreign reads as absent.

LMDB trusts its own pages, and a damaged one kills the process that reads it. So each write ends by sealing the file:
noting its inode, size and times. A file that does not match its seal is thrown away unopened.
"""

import fcntl
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Final

import lmdb
from xxhash import xxh3_64_digest, xxh3_64_intdigest

FIRST_MAP_SIZE: Final = 1 << 25  # It doubles when full. All of it counts against a limit on address space.
TRANSACTION_BYTES: Final = 16 << 20  # LMDB holds all that a transaction writes in memory.
LOCK_FILE_SIZE: Final = 8192
CHECKSUM_SIZE: Final = 8


class MapLost(Exception):
    """LMDB gave up its map and found no room for a larger one. Any further use of it would crash."""


class Store:
    """`version` names all that the records depend on. Until it is attached, a store holds nothing and takes nothing."""

    def __init__(self, folder: Path, version: bytes, map_size: int = FIRST_MAP_SIZE) -> None:
        self._folder = folder
        self._seed = xxh3_64_intdigest(version)
        self._map_size = map_size
        self._environment: lmdb.Environment | None = None
        self._reading: lmdb.Transaction | None = None
        self._seal = b""
        self.times_emptied = 0

    def attach(self) -> None:
        """Opens the folder, and empties it unless it has a valid seal for this version."""
        self.detach_if_changed()
        if self._environment is None:
            with suppress(OSError, lmdb.Error), self._locked():
                self._open()

    def detach_if_changed(self) -> None:
        """Closes a file that something else has written to, replaced or removed."""
        if self._seal != self._current_seal():
            self.close()

    def get(self, key: bytes) -> bytes | None:
        if self._environment is None:
            return None
        try:
            if self._reading is None:
                self._reading = self._environment.begin()
            stored = self._reading.get(key)
        except lmdb.Error:
            return None
        if stored is None:
            return None
        record = bytes(stored[CHECKSUM_SIZE:])
        return record if stored[:CHECKSUM_SIZE] == xxh3_64_digest(key + record, self._seed) else None

    def may_fork(self) -> bool:
        """Opens a read transaction, which a forked child can keep using. A child must not begin one itself."""
        self.get(b"any")
        return self._reading is not None or self._environment is None

    def stop_reading(self) -> None:
        """Reads share one snapshot until this call. While it lasts, no writer can reuse its pages."""
        if self._reading is not None:
            self._reading.abort()
            self._reading = None

    def put(self, records: dict[bytes, bytes]) -> None:
        """Writes the records and empties the dict. Any that cannot be written are dropped, to be recomputed."""
        rows: list[tuple[bytes, bytes]] = []
        size = 0
        for key in sorted(records):
            record = records.pop(key)
            rows.append((key, xxh3_64_digest(key + record, self._seed) + record))
            size += len(record)
            if size > TRANSACTION_BYTES or not records:
                self._write(lambda transaction: transaction.cursor().putmulti(rows))
                rows.clear()
                size = 0

    def keep_only(self, is_wanted: Callable[[bytes], bool]) -> None:
        def delete_others(transaction: lmdb.Transaction) -> None:
            for key in [key for key in map(bytes, transaction.cursor().iternext(values=False)) if not is_wanted(key)]:
                transaction.delete(key)

        self._write(delete_others)

    @property
    def attached(self) -> bool:
        return self._environment is not None

    def count(self) -> int:
        return 0 if self._environment is None else int(self._environment.stat()["entries"])

    def close(self) -> None:
        self.stop_reading()
        if self._environment is not None:
            self._environment.close()
            self._environment = None

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Keeps other processes from seeing the file between a write and its seal."""
        folder = os.open(self._folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
        try:
            fcntl.flock(folder, fcntl.LOCK_EX)
            yield
        finally:
            os.close(folder)

    def _current_seal(self) -> bytes:
        try:
            data, lock = (os.lstat(f"{self._folder}/{name}.mdb") for name in ("data", "lock"))
        except OSError:
            return b""
        stamp = (data.st_ino, data.st_size, data.st_mtime_ns, data.st_ctime_ns, lock.st_ino, lock.st_mode, lock.st_size)
        return xxh3_64_digest(repr(stamp).encode(), self._seed)

    def _is_sealed(self) -> bool:
        try:
            with open(self._folder / "seal", "rb", opener=_not_through_a_link) as file:
                return file.read(CHECKSUM_SIZE) == self._current_seal() != b""
        except OSError:
            return False

    def _write_seal(self) -> None:
        self._seal = self._current_seal()
        with open(self._folder / "seal", "wb", opener=_not_through_a_link) as file:
            file.write(self._seal)

    def _open(self) -> None:
        sealed = self._is_sealed()
        if not sealed:
            self.times_emptied += 1
            for path in list(self._folder.iterdir()):
                (shutil.rmtree if path.is_dir() and not path.is_symlink() else os.unlink)(path)
            # LMDB would leave it sparse, and touching a sparse page of a full disk is fatal.
            (self._folder / "lock.mdb").write_bytes(bytes(LOCK_FILE_SIZE))
        self._environment = lmdb.open(bytes(self._folder), map_size=self._map_size, metasync=False, readahead=False)
        self._environment.reader_check()  # A reader that was killed would keep old pages from being reused.
        self._seal = self._current_seal()
        if not sealed:
            self._write_seal()

    def _write(self, change: Callable[[lmdb.Transaction], object]) -> None:
        if self._environment is None:
            return
        self.stop_reading()
        with suppress(OSError, lmdb.Error), self._locked():
            self.detach_if_changed()
            if not self.attached and self._is_sealed():
                self._open()  # Another process wrote last.
            if self.attached:
                try:
                    _commit(self._environment, change)
                except MapLost:
                    self.close()
                finally:
                    self._write_seal()


def _commit(environment: lmdb.Environment, change: Callable[[lmdb.Transaction], object]) -> None:
    while True:
        try:
            with environment.begin(write=True) as transaction:
                change(transaction)
            return
        except lmdb.MapFullError:
            try:
                environment.set_mapsize(environment.info()["map_size"] * 2)
            except lmdb.Error:
                raise MapLost from None


def _not_through_a_link(path: str, flags: int) -> int:
    return os.open(path, flags | os.O_NOFOLLOW, 0o666)
