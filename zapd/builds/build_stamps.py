"""Remembering what each binary was built from, so that a new process need not run Zig to find it up to date."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from xxhash import xxh3_64_digest, xxh3_128, xxh3_128_digest

from cache import Store
from codegen.driver.builder import Identity, identity_of
from codegen.options import Options


class Build(NamedTuple):
    """All that decides a binary, and its place."""

    kind: str  # The name of its folder in `build/zig/`.
    files: dict[str, str]
    options: Options
    output: Path
    umask: int | None


def _stamp(build: Build) -> bytes:
    sizes = [(name, len(text)) for name, text in build.files.items()]
    digest = xxh3_128(repr((build.options, identity_of(build.output), build.umask, sizes)).encode())
    for text in build.files.values():
        digest.update(text.encode())
    return digest.digest()


def _contents(output: Path) -> bytes:
    """A crash of the machine can leave a new file's name without its contents."""
    return xxh3_128_digest(output.read_bytes())


def _key(build: Build) -> bytes:
    return xxh3_64_digest(build.kind.encode())


class BuildStamps:
    """One for each kind of binary, kept in the store, whose checksums tie them to this user and this compiler."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._unsaved: dict[str, tuple[Build, Identity | None]] = {}

    def record(self, build: Build) -> None:
        self._unsaved[build.kind] = build, identity_of(build.output)

    def is_fresh(self, build: Build) -> bool:
        if self._unsaved.get(build.kind) == (build, identity_of(build.output)):
            return True
        with suppress(OSError):
            kept = self._store.get(_key(build))
            if kept and kept.startswith(stamp := _stamp(build)) and kept == stamp + _contents(build.output):
                self.record(build)
                return True
        return False

    def save(self) -> None:
        """Reads each binary, which is too slow for every edit."""
        for build, identity in self._unsaved.values():
            with suppress(OSError):
                stamp = _stamp(build) + _contents(build.output)
                if identity_of(build.output) == identity:
                    self._store.put({_key(build): stamp})
        self._unsaved.clear()
