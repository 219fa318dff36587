"""Which compiler this is: what a cache must have been made by, and whether it has changed on disk since."""

import os
import sys
from contextlib import suppress
from typing import Final

import msgspec
from xxhash import xxh3_128

from codegen.driver.zig import zig_binary
from zapd.disk.scan import file_identity
from zapd.folders import secret_file
from zapd.protocol import INSTALLATION

PACKAGES: Final = ("cache", "queries", "codegen", "zapd")
SUFFIXES: Final = (".py", ".so", ".zap", ".zig", ".js")
SECRET_SIZE: Final = 16


def _own_files() -> list[str]:
    found = []
    for package in PACKAGES:
        for folder, folders, names in os.walk(os.path.join(INSTALLATION, package)):
            folders[:] = [name for name in folders if name != "__pycache__" and name[0] != "."]
            found += [os.path.join(folder, name) for name in names if name.endswith(SUFFIXES) and name[0] != "."]
    return sorted(found)


def _zig_files() -> list[str]:
    """Zig itself, and the record of its wheel, whose name holds the version."""
    try:
        binary = zig_binary()
    except FileNotFoundError:
        return []
    return [str(binary), *sorted(map(str, binary.parent.parent.glob("ziglang-*.dist-info")))]


class Version:
    def __init__(self) -> None:
        own, zig = _own_files(), _zig_files()
        self.identities = {path: file_identity(path) for path in (*own, *zig)}
        digest = xxh3_128(
            repr((sys.implementation.cache_tag, msgspec.__version__, [os.path.basename(path) for path in zig])).encode()
        )
        for path in own:
            with suppress(FileNotFoundError), open(path, "rb") as file:
                digest.update(os.fsencode(path.removeprefix(INSTALLATION)) + b"\0" + file.read() + b"\0")
        self.digest = digest.digest()

    def is_outdated(self) -> bool:
        """Whether the installed compiler is no longer the one that is running."""
        if all(file_identity(path) == known for path, known in self.identities.items()):
            return False
        installed = Version()
        if installed.digest == self.digest:
            self.identities = installed.identities
        return installed.digest != self.digest


def user_secret() -> bytes:
    """Seeds the cache's checksums, so that a cache that came with a clone is not believed."""
    path, secret = secret_file(), os.urandom(SECRET_SIZE)
    with suppress(OSError):
        if kept := path.read_bytes():  # It is never replaced, since it may be a file of the user's own.
            return kept
    with suppress(OSError):  # If it cannot be saved, the next process rebuilds the cache.
        path.parent.mkdir(parents=True, exist_ok=True)
        fresh = path.with_suffix(f".{os.getpid()}")
        fresh.touch(0o600)
        fresh.write_bytes(secret)
        fresh.replace(path)
    return secret
