"""Finding this machine's libraries, so that a change to one is seen. For another machine, Zig has only its own."""

import os
import sys
from typing import Final

from zapd.c.observed_files import ObservedFiles

_MULTIARCH: Final = f"{os.uname().machine}-linux-gnu"
FOLDERS: Final = [
    *("/usr/local/lib64", "/usr/local/lib", f"/usr/local/lib/{_MULTIARCH}", "/opt/homebrew/lib"),
    *(f"{top}/{folder}" for top in ("/usr", "") for folder in (f"lib/{_MULTIARCH}", "lib64", "lib")),
]
# Zig supplies these itself, or takes them for parts of libc.
_BUILT_IN: Final = ("c", "m", "pthread", "dl", "rt", "util", "resolv", "xnet", "c++", "stdc++", "unwind", "gcc_s")
_ENDINGS: Final = (".dylib", ".a") if sys.platform == "darwin" else (".so", ".a")


def _first(files: ObservedFiles, names: list[str]) -> str | None:
    return next((path for folder in FOLDERS for name in names if files.exists(path := f"{folder}/{name}")), None)


def find_library(files: ObservedFiles, name: str) -> str | None:
    return None if name in _BUILT_IN else _first(files, [f"lib{name}{ending}" for ending in _ENDINGS])


def must_be_found(name: str) -> bool:
    """Elsewhere than on Linux, the system's libraries are in an SDK, which Zig finds by itself."""
    return sys.platform == "linux" and name not in _BUILT_IN


def find_libc(files: ObservedFiles) -> str | None:
    """A binary asks for the versions of symbols that this one has."""
    return _first(files, ["libc.so.6", "libc.so"])
