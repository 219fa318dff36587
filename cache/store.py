"""Checksummed records in LMDB. Whatever is damaged or foreign reads as absent."""

import shutil
from collections.abc import Container
from contextlib import suppress
from pathlib import Path
from typing import Final

import lmdb
from xxhash import xxh3_64_digest, xxh3_64_intdigest

FIRST_MAP_SIZE: Final = 1 << 28
STAMP_FILE: Final = "stamp"


class Store:
    """`version` names all that the records depend on; a store of another version is emptied."""

    def __init__(self, folder: Path, version: bytes) -> None:
        self._folder = folder
        self._seed = xxh3_64_intdigest(version)
        self._stamp = xxh3_64_digest(version, self._seed)
        try:
            self._environment = self._open_existing()
        except (OSError, lmdb.Error):
            self._environment = self._open_empty()

    def _open(self) -> lmdb.Environment:
        return lmdb.open(str(self._folder), map_size=FIRST_MAP_SIZE, metasync=False, readahead=False)

    def _open_existing(self) -> lmdb.Environment:
        if (self._folder / STAMP_FILE).read_bytes() != self._stamp:
            raise lmdb.Error("another version")
        environment = self._open()
        # Reading a page past the end of a truncated file would kill the process.
        needed = (environment.info()["last_pgno"] + 1) * environment.stat()["psize"]
        if (self._folder / "data.mdb").stat().st_size < needed:
            environment.close()
            raise lmdb.Error("truncated")
        return environment

    def _open_empty(self) -> lmdb.Environment:
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder.mkdir(parents=True, exist_ok=True)
        (self._folder / STAMP_FILE).write_bytes(self._stamp)
        return self._open()

    def get(self, key: bytes) -> bytes | None:
        try:
            with self._environment.begin() as transaction:
                stored = transaction.get(key)
        except lmdb.Error:
            return None
        if stored is None:
            return None
        record = bytes(stored[8:])
        return record if stored[:8] == xxh3_64_digest(key + record, self._seed) else None

    def put(self, records: dict[bytes, bytes]) -> None:
        """Writes one batch. One that cannot be written is dropped, since all of it can be computed again."""
        rows = [(key, xxh3_64_digest(key + record, self._seed) + record) for key, record in sorted(records.items())]
        while True:
            try:
                with self._environment.begin(write=True) as transaction:
                    transaction.cursor().putmulti(rows)
                return
            except lmdb.MapFullError:
                self._environment.set_mapsize(self._environment.info()["map_size"] * 2)
            except lmdb.Error:
                (self._folder / STAMP_FILE).unlink(missing_ok=True)
                return

    def keep_only(self, keys: Container[bytes]) -> None:
        with suppress(lmdb.Error), self._environment.begin(write=True) as transaction:
            for key in [bytes(key) for key in transaction.cursor().iternext(values=False) if bytes(key) not in keys]:
                transaction.delete(key)

    def close(self) -> None:
        self._environment.close()
