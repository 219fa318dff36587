"""The list of a commit's files. Its SHA-256 is the content hash in `zap.lock`, so its bytes can never change.

It has one entry for each file and link, sorted by the bytes of their paths, and each entry ends with a NUL:

    file SHA256-IN-HEX PATH        link TARGET-IN-HEX PATH

Submodules, modes and times are left out.
"""

import os
import posixpath
from bisect import bisect_left
from collections.abc import Mapping
from hashlib import sha256
from typing import Final, NamedTuple

MAX_FILES: Final = 100_000
MAX_LINK_HOPS: Final = 16


class Listing(NamedTuple):
    files: Mapping[str, str]  # The SHA-256 of each, by its path.
    links: Mapping[str, str]  # The target of each.

    def encode(self) -> bytes:
        entries = {os.fsencode(path): f"file {digest} " for path, digest in self.files.items()}
        entries |= {os.fsencode(path): f"link {os.fsencode(target).hex()} " for path, target in self.links.items()}
        return b"".join(entries[path].encode() + path + b"\0" for path in sorted(entries))

    def _destination(self, path: str) -> str:
        for _ in range(MAX_LINK_HOPS):
            if path in self.links:
                path = posixpath.normpath(posixpath.join(posixpath.dirname(path), self.links[path]))
        return path

    def copies(self) -> tuple[dict[str, str], list[str]]:
        """Replaces each link with what it leads to, without asking the file system.

        Gives the file that each new path is a copy of, and the links that lead to nothing in the commit.
        """
        destinations = {link: self._destination(link) for link in self.links}
        copies = {link: path for link, path in destinations.items() if path in self.files}
        originals = {path: path for path in self.files} | copies
        paths, broken = sorted(originals), []
        for link, folder in destinations.items():
            inside = range(bisect_left(paths, f"{folder}/"), bisect_left(paths, f"{folder}0"))  # `0` follows `/`.
            if inside and not link.startswith(f"{folder}/") and len(copies) + len(inside) <= MAX_FILES:
                copies |= {link + paths[at].removeprefix(folder): originals[paths[at]] for at in inside}
            elif link not in copies:
                broken.append(link)
        return copies, broken


def content_hash(encoded: bytes) -> str:
    return f"sha256:{sha256(encoded).hexdigest()}"


def decode_listing(encoded: bytes) -> Listing:
    """For bytes whose hash has been checked."""
    entries = [entry.split(" ", 2) for entry in os.fsdecode(encoded).split("\0")[:-1]]
    files = {path: value for kind, value, path in entries if kind == "file"}
    return Listing(files, {path: os.fsdecode(bytes.fromhex(value)) for kind, value, path in entries if kind == "link"})
