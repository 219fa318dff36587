"""Putting a binary in its place by a rename, which leaves a running copy alone and never shows half a binary."""

import mmap
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Final

BLOCK: Final = 1 << 16
EXECUTABLE: Final = 0o777  # The umask takes from this.


class Installer:
    """An update changes little of a binary, so the previous one is copied while Zig works, and then patched."""

    def __init__(self) -> None:
        self._image = bytearray()  # The last binary.
        self._drafted: Path | None = None

    @contextmanager
    def drafting(self, output: Path) -> Iterator[None]:
        """Writes the draft for an `install` within the block."""
        try:
            if self._image:
                with suppress(OSError):  # `install` tries again, and reports it.
                    self._draft(output)
            yield
        finally:
            self._discard(output)

    def install(self, binary: Path, output: Path) -> None:
        with open(binary, "rb") as source, mmap.mmap(source.fileno(), 0, access=mmap.ACCESS_READ) as new:
            try:
                if self._drafted != output or len(new) != len(self._image):
                    self._image = bytearray(new)
                    self._draft(output)
                else:
                    self._patch(_partial(output), new)
                _partial(output).replace(output)
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(output)) from None
            finally:
                self._discard(output)

    def _draft(self, output: Path) -> None:
        self._discard(output)
        _write_draft([self._image], output)
        self._drafted = output

    def _patch(self, partial: Path, new: mmap.mmap) -> None:
        with open(partial, "r+b") as draft, memoryview(new) as view:
            for start in range(0, len(new), BLOCK):
                if not self._image.startswith(view[start : start + BLOCK], start):
                    self._image[start : start + BLOCK] = block = new[start : start + BLOCK]
                    draft.seek(start)
                    draft.write(block)

    def _discard(self, output: Path) -> None:
        self._drafted = None
        _remove_draft(output)


def install_parts(parts: Sequence[bytes | bytearray], output: Path, mode: int = EXECUTABLE) -> None:
    try:
        _remove_draft(output)
        _write_draft(parts, output, mode)
        _partial(output).replace(output)
    except OSError as error:
        _remove_draft(output)
        raise OSError(error.errno, error.strerror, str(output)) from None


def _write_draft(parts: Sequence[bytes | bytearray], output: Path, mode: int = EXECUTABLE) -> None:
    output.parent.mkdir(parents=True, exist_ok=True)
    with open(_partial(output), "xb", opener=lambda path, flags: os.open(path, flags, mode)) as draft:
        if sys.platform == "linux":
            # With its blocks reserved, ext4 does not write the file out when it is renamed over another.
            with suppress(OSError):
                os.posix_fallocate(draft.fileno(), 0, sum(map(len, parts)))
        draft.writelines(parts)


def _remove_draft(output: Path) -> None:
    with suppress(OSError):
        _partial(output).unlink()


def _partial(output: Path) -> Path:
    return output.with_name(f".{output.name[:200]}.partial")
