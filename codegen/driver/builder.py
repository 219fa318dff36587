"""From generated Zig text to a binary, touching only what changed."""

import os
import shutil
from pathlib import Path

from codegen.driver.zig import ResidentZig, ZigError, build_once


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_ctime_ns


class Builder:
    """Builds in one folder with one set of flags. The caller holds the project's lock."""

    def __init__(self, folder: Path, flags: list[str], resident: bool) -> None:
        self._folder = folder
        self._flags = flags
        self._resident = resident
        self._zig: ResidentZig | None = None
        self._written: dict[str, str] = {}
        self._claim: tuple[int, int] | None = None
        self._installed: dict[Path, tuple[int, int] | None] = {}

    def build(self, files: dict[str, str], output: Path) -> None:
        if self._claim is None or self._claim != _identity(self._folder / "claim"):
            self._adopt_folder()
        if self._write(files):
            self._installed.clear()
        if (current := _identity(output)) and self._installed.get(output) == current:
            return
        binary = self._compile(files)
        # A rename leaves a running copy alone, and nobody sees half a binary.
        output.parent.mkdir(parents=True, exist_ok=True)
        partial = output.with_name(f".{output.name}.{os.getpid()}")
        try:
            shutil.copy(binary, partial)
            partial.replace(output)
        finally:
            partial.unlink(missing_ok=True)
        self._installed[output] = _identity(output)

    def _adopt_folder(self) -> None:
        """Forgets what we knew of the folder, since another process has used it or it was deleted."""
        self.close()
        self._installed.clear()
        self._folder.mkdir(parents=True, exist_ok=True)
        sources = [*self._folder.glob("*.zig"), *self._folder.glob("runtime/*.zig")]
        self._written = {str(path.relative_to(self._folder)): path.read_text("utf-8", "replace") for path in sources}
        (self._folder / "claim").write_text(str(os.getpid()))
        self._claim = _identity(self._folder / "claim")

    def _write(self, files: dict[str, str]) -> bool:
        if files == self._written:
            return False
        claim, self._claim = self._claim, None  # If a write fails, the next build reads the folder again.
        for name in self._written.keys() - files.keys():
            (self._folder / name).unlink(missing_ok=True)
        for name, text in files.items():
            if self._written.get(name) != text:
                path = self._folder / name
                path.parent.mkdir(exist_ok=True)
                # A new inode, so that Zig sees a change of the same size within one tick of the clock.
                path.with_suffix(".new").write_text(text, "utf-8")
                path.with_suffix(".new").replace(path)
        self._written, self._claim = dict(files), claim
        return True

    def _compile(self, files: dict[str, str]) -> Path:
        if self._resident:
            try:
                self._zig = self._zig or ResidentZig(self._folder, self._flags)
                binary = self._zig.update()
                if binary.exists():
                    return binary
            except (ZigError, OSError):
                pass
        self._adopt_folder()
        self._write(files)
        return build_once(self._folder, self._flags)

    def close(self) -> None:
        if self._zig:
            self._zig.close()
            self._zig = None
