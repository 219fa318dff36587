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

from cache.files import plain_file

FIRST_MAP_SIZE: Final = 1 << 25  # It doubles when full. All of it counts against a limit on address space.
TRANSACTION_BYTES: Final = 16 << 20  # LMDB holds all that a transaction writes in memory.
LOCK_FILE_SIZE: Final = 8192
CHECKSUM_SIZE: Final = 8
CHECKPOINT: Final = b"checkpoint"
TOKEN_SIZE: Final = 8  # Each commit begins the checkpoint with random bytes, by which other processes notice it.


class MapLost(Exception):
    """LMDB gave up its map and found no room for a larger one. Any further use of it would crash."""


class Overtaken(Exception):
    """Another process has committed since this one last looked."""


class Store:
    """`version` names all that the records depend on. Until it is attached, a store holds nothing and takes nothing."""

    def __init__(self, folder: Path, version: bytes, map_size: int = FIRST_MAP_SIZE) -> None:
        self._folder = folder
        self._seed = xxh3_64_intdigest(version)
        self._map_size = map_size
        self._environment: lmdb.Environment | None = None
        self._reading: lmdb.Transaction | None = None
        self._seal = b""
        self._checkpoint: bytes | None = None  # As this process last saw or wrote it.
        self.is_followed = False  # Whether every commit since `follow` is ours, and no read has failed.
        self._is_frozen = False
        self.is_damaged = False
        self.has_failed = False  # Whether a commit since `follow` could not be written.

    def attach(self, may_empty: bool = True) -> None:
        """Opens the folder if it has a valid seal for this version. Otherwise it must be emptied first."""
        self.detach_if_changed()
        if self._environment is None and not self._is_frozen:
            with suppress(OSError, lmdb.Error), self._locked():
                if may_empty or self._is_sealed():
                    self._open()

    def release_pages(self) -> None:
        """Maps the file afresh. Each page that was read counts as the process's memory while it is mapped."""
        if self.attached:
            self.close()
            self.attach(may_empty=False)

    def detach_if_changed(self) -> None:
        """Closes a file that something else has written to, replaced or removed."""
        if not self._is_frozen and self._seal != self._current_seal():
            self.close()

    def get(self, key: bytes) -> bytes | None:
        if self._environment is None:
            self.is_followed = False
            return None
        try:
            if self._reading is None:
                self._reading = self._environment.begin()
                self.is_followed &= self._reading.get(CHECKPOINT) == self._checkpoint
            stored = self._reading.get(key)
        except lmdb.Error:
            self.report_damage()
            return None
        if stored is None:
            return None
        record = bytes(stored[CHECKSUM_SIZE:])
        if stored[:CHECKSUM_SIZE] == xxh3_64_digest(key + record, self._seed):
            return record
        self.report_damage()
        return None

    def report_damage(self) -> None:
        """After another process's commit, a missing record is no damage, since that process may have removed it."""
        self.is_damaged |= self.is_followed
        self.is_followed = False

    def follow(self) -> bytes:
        """Takes the latest commit as the one that this process builds on, and returns its checkpoint."""
        self.stop_reading()
        checkpoint = self.get(CHECKPOINT) or b""
        self.is_damaged = self.has_failed = False
        if self._reading is not None:
            with suppress(lmdb.Error):
                stored = self._reading.get(CHECKPOINT)
                self._checkpoint, self.is_followed = None if stored is None else bytes(stored), True
        return checkpoint[TOKEN_SIZE:]

    def is_unchanged(self) -> bool:
        """Whether no other process has committed since `follow`, and nothing has been lost."""
        if self._reading is None:
            self.get(b"any")  # Beginning a read compares the checkpoint.
        return self.is_followed

    def may_fork(self) -> bool:
        """Opens a read transaction, which a forked child can keep using. A child must not begin one itself."""
        self.get(b"any")
        return self._reading is not None or self._environment is None

    def freeze(self) -> None:
        """Makes a forked child keep to its parent's read transaction. It must never write."""
        self._is_frozen = True

    def stop_reading(self) -> None:
        """Reads share one snapshot until this call. While it lasts, no writer can reuse its pages."""
        if self._reading is not None and not self._is_frozen:
            self._reading.abort()
            self._reading = None

    def put(self, records: dict[bytes, bytes]) -> None:
        """Writes a few records that stand alone. Any that cannot be written are dropped."""
        rows = [self._row(*item) for item in records.items()]
        self._write(lambda transaction: transaction.cursor().putmulti(rows))

    def commit(self, records: dict[bytes, bytes], checkpoint: bytes) -> None:
        """Writes the records and then the checkpoint, and empties the dict. If it cannot, `is_followed` turns false."""
        rows: list[tuple[bytes, bytes]] = []
        size = 0
        for key in sorted(records):
            if size > TRANSACTION_BYTES:
                self._advance(lambda transaction: transaction.cursor().putmulti(rows), b"")
                rows.clear()
                size = 0
            rows.append(self._row(key, records.pop(key)))
            size += len(rows[-1][1])
        self._advance(lambda transaction: transaction.cursor().putmulti(rows), checkpoint)

    def keep_only(self, is_wanted: Callable[[bytes], bool]) -> None:
        """Deletes the other records, and clears the checkpoint."""

        def delete_others(transaction: lmdb.Transaction) -> None:
            for key in [key for key in map(bytes, transaction.cursor().iternext(values=False)) if not is_wanted(key)]:
                transaction.delete(key)

        self._advance(delete_others, b"")

    def _row(self, key: bytes, record: bytes) -> tuple[bytes, bytes]:
        return key, xxh3_64_digest(key + record, self._seed) + record

    def _advance(self, change: Callable[[lmdb.Transaction], object], checkpoint: bytes) -> None:
        """Makes a change and replaces the checkpoint in one transaction, unless another process has replaced it."""
        _, row = self._row(CHECKPOINT, os.urandom(TOKEN_SIZE) + checkpoint)

        def guarded(transaction: lmdb.Transaction) -> None:
            if transaction.get(CHECKPOINT) != self._checkpoint:
                raise Overtaken
            change(transaction)
            transaction.put(CHECKPOINT, row)

        if self.is_followed:
            self.is_followed = False
            with suppress(Overtaken):
                self.is_followed = self._write(guarded)
                self._checkpoint, self.has_failed = row, self.attached and not self.is_followed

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
            with open(self._folder / "seal", "rb", opener=plain_file) as file:
                return file.read(CHECKSUM_SIZE) == self._current_seal() != b""
        except OSError:
            return False

    def _write_seal(self) -> None:
        self._seal = self._current_seal()
        with open(self._folder / "seal", "wb", opener=plain_file) as file:
            file.write(self._seal)

    def _open(self) -> None:
        sealed = self._is_sealed()
        if not sealed:
            for path in list(self._folder.iterdir()):
                (shutil.rmtree if path.is_dir() and not path.is_symlink() else os.unlink)(path)
            # LMDB would leave it sparse, and touching a sparse page of a full disk is fatal.
            (self._folder / "lock.mdb").write_bytes(bytes(LOCK_FILE_SIZE))
        self._environment = lmdb.open(bytes(self._folder), map_size=self._map_size, metasync=False, readahead=False)
        self._environment.reader_check()  # A reader that was killed would keep old pages from being reused.
        self._seal = self._current_seal()
        if not sealed:
            self._write_seal()

    def _write(self, change: Callable[[lmdb.Transaction], object]) -> bool:
        if self._environment is None:
            return False
        self.stop_reading()
        with suppress(OSError, lmdb.Error), self._locked():
            self.detach_if_changed()
            if not self.attached and self._is_sealed():
                self._open()  # Another process wrote last.
            if self.attached:
                try:
                    _commit(self._environment, change)
                    return True
                except MapLost:
                    self.close()
                finally:
                    self._write_seal()
        return False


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
