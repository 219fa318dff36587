"""The digests of the files that C depends on, which paths exist, and whether any of that has changed.

These are not inputs of the query engine, since nothing but the linker reads them.
"""

import os
import time
from hashlib import sha256
from typing import Final, NamedTuple

from xxhash import xxh3_128_digest

from zapd.disk.scan import SETTLING_NS, file_identity

Identity = tuple[int, int, int] | None
UNREADABLE: Final = b""


class _File(NamedTuple):
    identity: Identity
    digest: bytes
    recent_digest: bytes | None  # As a kept reply holds it, for a file that could change without its identity.


class _Folder(NamedTuple):
    identity: Identity
    is_recent: bool
    entries: dict[str, bool]  # Only those that were asked about.


def _is_recent(identity: Identity) -> bool:
    return identity is not None and identity[-1] >= time.time_ns() - SETTLING_NS


def _read_file(path: str) -> _File:
    identity = file_identity(path)
    is_recent = _is_recent(identity)
    try:
        if not os.path.isfile(path):
            return _File(identity, UNREADABLE, None)
        with open(path, "rb") as file:
            data = file.read()
    except OSError:
        return _File(identity, UNREADABLE, None)
    return _File(identity, sha256(data).digest(), xxh3_128_digest(data) if is_recent else None)


def _read_folder(path: str, names: list[str]) -> _Folder:
    identity = file_identity(path)
    return _Folder(identity, _is_recent(identity), {name: os.path.exists(f"{path}/{name}") for name in names})


class ObservedFiles:
    """Paths are absolute. An answer stays the same until `refresh`, which raises `version` if any has changed.

    Most paths that a header is sought at do not exist. They cost one look at their folder, however many they are.
    """

    def __init__(self) -> None:
        self.version = 0
        self._files: dict[str, _File] = {}
        self._folders: dict[str, _Folder] = {}

    def digest(self, path: str) -> bytes:
        if path not in self._files:
            self._files[path] = _read_file(path)
        return self._files[path].digest

    def exists(self, path: str) -> bool:
        folder, name = os.path.split(path)
        if folder not in self._folders:
            self._folders[folder] = _read_folder(folder, [])
        entries = self._folders[folder].entries
        if name not in entries:
            entries[name] = os.path.exists(path)
        return entries[name]

    def is_new_and_recent(self, path: str) -> bool:
        """Whether it may have changed a moment ago without that being noticed."""
        folder, name = os.path.split(path)
        is_known = path in self._files or (folder in self._folders and name in self._folders[folder].entries)
        return not is_known and _is_recent(file_identity(path))

    def refresh(self) -> bool:
        """Returns whether any file or folder may have been touched, even if no answer has changed."""
        was_touched = False
        for path, file in self._files.items():
            if file.recent_digest or file_identity(path) != file.identity:
                self._files[path], was_touched = _read_file(path), True
                self.version += self._files[path].digest != file.digest
        for path, folder in self._folders.items():
            if folder.is_recent or file_identity(path) != folder.identity:
                self._folders[path], was_touched = _read_folder(path, list(folder.entries)), True
                self.version += self._folders[path].entries != folder.entries
        return was_touched

    def forget(self) -> None:
        self._files, self._folders = {}, {}
        self.version += 1

    def identities(self) -> dict[str, Identity]:
        """Any thread may ask."""
        seen: list[tuple[str, _File | _Folder]] = [*self._folders.copy().items(), *self._files.copy().items()]
        return {path: state.identity for path, state in seen}

    def recent_digests(self) -> dict[str, bytes]:
        return {path: file.recent_digest for path, file in self._files.items() if file.recent_digest}

    def paths(self) -> list[str]:
        """Of the files whose contents matter. Any thread may ask."""
        return list(self._files)
