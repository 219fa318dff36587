"""Fetched commits, in the user's cache folder: `packages/COMMIT/` has a `listing`, and the `files` that it lists.

A checkout appears by a rename, and holds no link. Nothing in it is believed: the listing is checked against the lock,
and each file against the listing when it is read.
"""

import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from itertools import chain
from pathlib import Path
from typing import Final

from zapd.disk.file_names import is_hidden
from zapd.folders import locked, package_store, plain_file
from zapd.packages.listing import content_hash, decode_listing
from zapd.packages.sources import COMMIT

LISTING, FILES = "listing", "files"
DRAFT_PREFIX: Final = ".draft-"
DRAFT_SECONDS: Final = 24 * 60 * 60  # A draft that is older was left by a process that was killed.


class DamagedCheckout(Exception):
    """It is missing, or is not what its hash says."""


def _read_plain(path: Path) -> bytes:
    try:
        with open(path, "rb", opener=plain_file) as file:
            return file.read() or b""
    except OSError:
        raise DamagedCheckout from None


class Checkout:
    def __init__(self, folder: Path, expected_hash: str) -> None:
        if content_hash(encoded := _read_plain(folder / LISTING)) != expected_hash:
            raise DamagedCheckout
        listing = decode_listing(encoded)
        copies, self.broken_links = listing.copies()
        self.root = Path(os.path.realpath(folder), FILES)
        self.digests = {**listing.files, **{path: listing.files[original] for path, original in copies.items()}}

    def read(self, path: str) -> bytes:
        if sha256(data := _read_plain(self.root / path)).hexdigest() != self.digests[path]:
            raise DamagedCheckout
        return data

    def is_whole(self) -> bool:
        """Reads every file. One that was added counts too, since a C compiler might include it."""
        try:
            for path in self.digests:
                self.read(path)
        except DamagedCheckout:
            return False
        for folder, folders, files in os.walk(self.root):
            links = [name for name in folders if os.path.islink(f"{folder}/{name}")]
            names = (name for name in (*files, *links) if not is_hidden(name))  # An editor may leave a swap file.
            paths = (os.path.relpath(f"{folder}/{name}", self.root) for name in names)
            if any(path not in self.digests for path in paths):
                return False
        return True


class PackageStore:
    def __init__(self, environment: Mapping[str, str] = os.environ) -> None:
        self.folder = package_store(environment).absolute()

    def listing_path(self, commit: str) -> Path:
        return self.folder / commit / LISTING

    def open(self, commit: str, expected_hash: str) -> Checkout:
        return Checkout(self.folder / commit, expected_hash)

    def open_verified(self, commit: str, expected_hash: str) -> Checkout | None:
        with suppress(DamagedCheckout):
            if (checkout := self.open(commit, expected_hash)).is_whole():
                return checkout
        return None

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """An empty folder beside the checkouts, which is removed afterwards."""
        self.folder.mkdir(parents=True, exist_ok=True)
        for old in self.folder.glob(f"{DRAFT_PREFIX}*"):
            with suppress(OSError):
                if time.time() - old.lstat().st_mtime > DRAFT_SECONDS:
                    shutil.rmtree(old)
        folder = tempfile.mkdtemp(prefix=DRAFT_PREFIX, dir=self.folder)
        try:
            yield Path(folder)
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def install(self, written: Path, commit: str, written_hash: str) -> None:
        """Moves a checkout here from a draft. One that is here and whole stays, since others may be reading it."""
        with locked(self.folder):
            if not self.open_verified(commit, written_hash):
                with suppress(FileNotFoundError):
                    os.rename(self.folder / commit, written.with_name("replaced"))
                os.rename(written, self.folder / commit)

    def _checkouts(self) -> list[Path]:
        """`ZAP_CACHE_DIR` may already have had a `packages/`, whose other entries are the user's."""
        return [entry for entry in self.folder.glob("*") if re.fullmatch(COMMIT, entry.name)]

    def size(self) -> int:
        total = 0
        for folder, _, files in chain.from_iterable(map(os.walk, self._checkouts())):
            with suppress(OSError):
                total += sum(os.lstat(f"{folder}/{name}").st_size for name in files)
        return total

    def clear(self) -> None:
        """Each checkout is removed by one rename, and a fetch that is under way keeps its draft."""
        if self.folder.is_dir():
            with self.draft() as discarded, locked(self.folder):
                for checkout in self._checkouts():
                    checkout.rename(discarded / checkout.name)
