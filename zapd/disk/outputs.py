"""Keeping what the compiler writes from replacing a source or a manifest."""

import os
import re
from contextlib import closing, suppress
from pathlib import Path
from typing import Final

from zapd.disk.scan import Scanner
from zapd.protocol import LOCK, MANIFESTS, SOURCE_FOLDERS, SOURCE_SUFFIXES, UsageError

BINARY_MAGIC: Final = (b"\x7fELF", b"\xcf\xfa\xed\xfe", b"MZ", b"\0asm")
C_SUFFIXES: Final = (".c", ".h")
SNIFFED_BYTES: Final = 1 << 16
SCRIPT_LINE: Final = re.compile(rb"^#!.*\bzap\b|\bdef(?:p|macro|module)? +\w.*\bdo\s*$", re.MULTILINE)


def protect_sources(output: Path, target: Path | None, what: str) -> None:
    """Raises if `output` is, or leads to, a source or a manifest, of `target` or of any other program."""
    head = b""
    with suppress(OSError):
        if output.is_file():
            with output.open("rb") as file:
                head = file.read(SNIFFED_BYTES)
    if head.startswith(BINARY_MAGIC):
        return
    places = (Path(os.path.realpath(output.parent), output.name), Path(os.path.realpath(output)))
    if any(_is_source(place, head) for place in places) or (target and _is_read_by(target, output)):
        raise UsageError(
            f"The {what} cannot be written over {output}, a source or a manifest. Choose another place with -o."
        )


def _is_source(path: Path, head: bytes) -> bool:
    if path.name.lower() in (*MANIFESTS, LOCK):
        return True
    if path.suffix.lower() in SOURCE_SUFFIXES:
        return os.path.lexists(path) or any(map(_is_source_folder, path.parents))
    if path.suffix.lower() in C_SUFFIXES:
        return os.path.lexists(path)
    return not path.suffix and bool(SCRIPT_LINE.search(head.replace(b"\0", b"")))  # Without NULs, UTF-16 matches too.


def _is_source_folder(folder: Path) -> bool:
    return folder.name in SOURCE_FOLDERS and any((folder.parent / name).exists() for name in MANIFESTS)


def _is_read_by(target: Path, output: Path) -> bool:
    """A script may have any name, and so may what a source links to."""
    if not os.path.exists(output):
        return False
    sources = [target]
    if target.is_dir():
        with closing(Scanner(target, False)) as scanner:
            sources = [target / name for name in (*scanner.scan().stamps, *MANIFESTS)]
    return any(os.path.exists(source) and output.samefile(source) for source in sources)
