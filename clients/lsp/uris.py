"""File URIs. Editors escape them differently, so they are compared as paths and answered as the editor spelt them."""

import os
import re
from typing import Final
from urllib.parse import quote, unquote_to_bytes

_FILE_URI: Final = re.compile(r"file:(?://(?:localhost)?(?=/)|(?!//))(/.*)", re.IGNORECASE | re.DOTALL)


def path_of(uri: str) -> str | None:
    """None unless the URI names a file on this machine."""
    found = _FILE_URI.fullmatch(uri)
    data = unquote_to_bytes(found[1].encode(errors="replace")) if found else b""
    return os.path.normpath(os.fsdecode(b"/" + data.lstrip(b"/"))) if data and b"\0" not in data else None


def document_key(uri: str) -> str:
    """The same for every spelling of one URI."""
    return path_of(uri) or uri


class Spellings:
    """How the editor last wrote each path, and each folder above it."""

    def __init__(self) -> None:
        self._uris: dict[str, str] = {}

    def learn(self, uri: str) -> None:
        while path := path_of(uri):
            self._uris[path] = uri = uri.rstrip("/")
            uri = uri.rpartition("/")[0]

    def uri(self, key: str) -> str:
        """The URI for a `document_key`."""
        if not key.startswith("/"):
            return key
        folder, unknown = key, ""
        while folder and folder not in self._uris:
            folder, _, name = folder.rpartition("/")
            unknown = f"/{quote(os.fsencode(name))}{unknown}"
        return self._uris.get(folder, "file://") + unknown
