"""The shared cache as a whole: the user's folder, and behind it perhaps a server."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from cache.shared_folder import SharedFolder

if TYPE_CHECKING:
    from cache.remote import Remote


class Hit(NamedTuple):
    data: bytes
    source: Literal["local", "remote"]


class TieredCache:
    """Immutable entries, each under the SHA-256 of all that determines it. No method raises, or gives damaged bytes.

    What comes from the server is kept in the folder too.
    """

    def __init__(self, folder: SharedFolder, url: str = "", may_upload: bool = False) -> None:
        self.folder = folder
        self.url = url
        self.may_upload = may_upload and bool(url)
        self._on_server: set[bytes] = set()

    @cached_property
    def _remote(self) -> Remote:
        from cache.remote import Remote

        return Remote(self.url)

    @property
    def _has_used_server(self) -> bool:
        return "_remote" in self.__dict__

    @property
    def problem(self) -> str:
        """What went wrong with the server, if anything did."""
        return self._remote.problem if self._has_used_server else ""

    def begin_command(self) -> None:
        if self.problem:
            self._on_server.clear()
        if self._has_used_server:
            self._remote.begin_command()

    def get(self, keys: Sequence[bytes]) -> Mapping[bytes, Hit]:
        """Ask for many at once: those that the folder lacks are fetched in parallel."""
        local = {key: data for key in keys if (data := self.get_local(key)) is not None}
        missing = [key for key in dict.fromkeys(keys) if key not in local]
        remote = self.download(missing)
        self.offer(local)  # The caller will not store what it has found.
        self.folder.unrecorded.update(remote=len(remote), misses=len(missing) - len(remote))
        self.folder.write(remote)
        hits = {key: Hit(data, "local") for key, data in local.items()}
        return hits | {key: Hit(data, "remote") for key, data in remote.items()}

    def get_local(self, key: bytes) -> bytes | None:
        data = self.folder.read(key)
        self.folder.unrecorded["local"] += data is not None
        return data

    def download(self, keys: Sequence[bytes]) -> dict[bytes, bytes]:
        """Asks the server alone and keeps no copy, which suits an entry that writers replace."""
        found = self._remote.download(keys) if self.url and keys else {}
        self._on_server.update(found)
        return found

    def put(self, entries: Mapping[bytes, bytes]) -> None:
        """Uploads, if there are any, go on in the background."""
        self.folder.write(entries)
        if self.may_upload:
            self._on_server.update(entries)
            self._remote.upload(entries)

    def offer(self, keys: Iterable[bytes]) -> None:
        """Uploads, in the background, those of the folder's entries that the server lacks."""
        if self.may_upload and (unknown := set(keys) - self._on_server):
            self._on_server |= unknown
            self._remote.offer(unknown, self.folder.read)

    def finish_uploads(self) -> None:
        if self._has_used_server:
            self._remote.finish_uploads()
