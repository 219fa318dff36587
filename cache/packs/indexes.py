"""Storing a project's indexes, and finding the one whose sources are most like those here.

An index is stored under the digest of all its sources. Pointers to it are stored under the digests of smaller and
smaller samples of them, down to none, and the latest writer of a pointer wins. So a checkout that differs in a few
files finds a close index by a large sample, and any other finds the project's latest.

When a checkout changes a file, it leaves a pointer from the old text to the old index. That serves when it returns to
a branch with a change in hand, or when the watcher sees a switch of branches half done.
"""

from collections.abc import Iterator
from functools import cached_property
from hashlib import sha256
from typing import Final, NamedTuple
from zlib import crc32

from cache.packs.encoding import Index, decode_index
from cache.query import encode
from cache.tiers import TieredCache

SAMPLES: Final = ((2, 0), (2, 1), (8, 0))  # The files whose names hash to this remainder, by this divisor.
FEW_FILES: Final = 16  # With no more than this, compiling is too quick for the choice of an index to matter.
MOST_REVISIONS: Final = 64


class Sources:
    """One state of a project's inputs. `project` tells it from other projects, and other versions of the compiler."""

    def __init__(self, project: bytes, files: dict[str, bytes], packages: dict[str, bytes] | None = None) -> None:
        """`packages` has the keys of `package_indexes.py`. Each such package counts as one file."""
        self.project = project
        self.packages = packages or {}
        self.files = files | self.packages if packages else files

    def _key(self, *parts: object) -> bytes:
        return sha256(encode((self.project, *parts))).digest()

    @cached_property
    def index_key(self) -> bytes:
        return self._key("index", self.files)

    def checkout_key(self, checkout: bytes) -> bytes:
        """The key of the pointer to the index that a checkout wrote last."""
        return self._key("checkout", checkout)

    def revision_keys(self, files: dict[str, bytes], others: dict[str, bytes]) -> list[bytes]:
        """For some of the `files` that `others` lacks, the key of a pointer to the last index that had that text."""
        return [self._key("revision", file) for file in sorted(files.items() - others.items())[:MOST_REVISIONS]]

    def pointer_keys(self) -> list[bytes]:
        keys = []
        if len(self.files) > FEW_FILES:
            hashed = [(crc32(file[0].encode()), file) for file in self.files.items()]
            for divisor, remainder in SAMPLES:
                keys.append(self._key(divisor, remainder, [file for n, file in hashed if n % divisor == remainder]))
        return [*keys, self._key("latest")]

    def files_in_common(self, index: Index) -> set[tuple[str, bytes]]:
        return self.files.items() & index.files.items()

    def is_near(self, index: Index) -> bool:
        return len(self.files) <= FEW_FILES or 2 * len(self.files_in_common(index)) >= len(self.files)


class Found(NamedTuple):
    key: bytes
    content: Index


def local_index(shared: TieredCache, key: bytes | None) -> Found | None:
    index = decode_index(data) if key and (data := shared.folder.read(key)) else None
    return Found(key, index) if key and index else None


def search(shared: TieredCache, sources: Sources) -> Iterator[Found]:
    """The folder's best guess, and then the server's. The folder's copy of the server's may be out of date."""
    pointers = sources.pointer_keys()
    for key in (sources.index_key, *map(shared.folder.read, pointers)):
        if found := local_index(shared, key):
            yield found
            break
    answers = shared.download([sources.index_key]) or shared.download(pointers)
    for key in dict.fromkeys([sources.index_key, *(answers[pointer] for pointer in pointers if pointer in answers)]):
        data = answers.get(key) if key == sources.index_key else shared.download([key]).get(key)
        if data and (index := decode_index(data)):
            yield Found(key, index)
            break
