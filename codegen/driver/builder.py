"""From generated Zig text to a binary or an object, touching only what changed."""

import errno
import os
import shutil
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Final

from codegen.driver.installer import Installer
from codegen.driver.zig import ResidentZig, ZigError, build_once

Identity = tuple[int, int, int]
# A resident Zig never frees what an update replaces, in its memory or in its binary. It makes way for a new one once it
# has been given as much new text as the whole program has, and this much more.
CHURN_ALLOWANCE: Final = 1 << 19


def identity_of(path: Path | str) -> Identity | None:
    try:
        status = os.lstat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_ctime_ns


class Builder:
    """Builds in one folder with one set of flags. The caller holds the project's lock.

    It uses nothing in the folder that it did not put there itself: whatever else is found may have been left by a
    killed process, altered by hand, or brought by a clone.
    """

    def __init__(
        self,
        folder: Path,
        flags: list[str],
        resident: bool,
        command: str = "build-exe",
        inputs: Mapping[str, bytes] = {},
    ) -> None:
        """`inputs` are files that the flags name, such as C objects."""
        self._inputs = inputs
        self._folder = folder
        self._command = [command, *flags]
        self._resident = resident
        self._zig: ResidentZig | None = None
        self._written: dict[str, str] = {}
        self._identities: dict[str, Identity | None] = {}  # Of each file that we wrote in the folder.
        self._binary: Path | None = None  # It is None unless it was built from the files as written.
        self._churn = 0
        self.has_built = False
        self._installer = Installer()
        self._installed: dict[Path, Identity | None] = {}

    def begin(self, files: dict[str, str]) -> None:
        """Starts a resident Zig's update in the background, unless one is under way."""
        try:
            if not self._resident or (self._zig and self._zig.is_busy()):
                return
            if not self._is_safe_to_write() or (self._zig and not self._zig.alive):
                self._start_afresh()
            if self._zig is None or files != self._written:
                self._binary = None
                self._begin_update(files)
        except (ZigError, OSError):
            self._identities.clear()  # The next build starts afresh, and reports the error if it recurs.

    def build(self, files: dict[str, str], output: Path) -> None:
        is_behind = self._binary is None or files != self._written
        if is_behind:
            self.begin(files)
        with self._installer.drafting(output) if is_behind and self._zig else nullcontext():
            binary = self._bring_up_to_date(files)
            current = identity_of(output)
            if current is None or self._installed.get(output) != current:
                self._installer.install(binary, output)
                self._installed[output] = identity_of(output)
        self._limit_churn(files)

    def read(self, files: dict[str, str]) -> bytes:
        """Returns Zig's output. It is safe to cache, since this raises if anything else wrote in the folder."""
        if self._binary is None or files != self._written:
            self.begin(files)
        data = self._bring_up_to_date(files).read_bytes()
        if not self._is_untouched():
            raise self._interference()
        self._limit_churn(files)
        return data

    @property
    def is_running(self) -> bool:
        return self._zig is not None and self._zig.alive

    def _bring_up_to_date(self, files: dict[str, str]) -> Path:
        if not self._is_untouched():
            self._start_afresh()
        if self._binary is None or files != self._written:
            self._binary = None
            self._installed.clear()
            try:
                self._binary = self._compile(files)
            except BaseException:
                self._identities.clear()
                raise
            self._remember(self._binary)
            self.has_built = True
        return self._binary

    def _interference(self) -> OSError:
        return FileNotFoundError(errno.ENOENT, "It was changed during the build", str(self._folder))

    def _limit_churn(self, files: dict[str, str]) -> None:
        if self._churn > CHURN_ALLOWANCE and self._churn > CHURN_ALLOWANCE + sum(map(len, files.values())):
            self._restart_zig(files)

    def forget_installed(self) -> None:
        """Makes the next build write its output again, though nothing in it has changed."""
        self._installed.clear()

    def close(self) -> None:
        if self._zig:
            self._zig.close()
            self._zig = None

    def _remember(self, path: Path) -> None:
        self._identities[str(path)] = identity_of(path)

    def _is_untouched(self) -> bool:
        return bool(self._identities) and all(
            identity_of(path) == identity for path, identity in self._identities.items()
        )

    def _is_safe_to_write(self) -> bool:
        """Whether the folder and the binary are still ours. `build` looks at every other file while Zig works."""
        main, binary = str(self._folder / "main.zig"), str(self._zig and self._zig.binary)
        return main in self._identities and all(
            identity_of(p) == self._identities[p] for p in (main, binary) if p in self._identities
        )

    def _start_afresh(self) -> None:
        self.remove_folder()
        self._folder.mkdir()
        for name, data in self._inputs.items():
            with open(self._folder / name, "xb") as file:
                file.write(data)
            self._remember(self._folder / name)

    def remove_folder(self) -> None:
        self.close()
        self._written, self._identities, self._binary, self._churn = {}, {}, None, 0
        if self._folder.is_dir() and not self._folder.is_symlink():
            shutil.rmtree(self._folder)
        self._folder.unlink(missing_ok=True)

    def _write(self, files: dict[str, str]) -> None:
        for name in self._written.keys() - files.keys():
            (self._folder / name).unlink()
            del self._identities[str(self._folder / name)]
        for name, text in files.items():
            if self._written.get(name) != text:
                path = self._folder / name
                path.parent.mkdir(exist_ok=True)
                # A new inode, so that Zig sees a change of the same size within one tick of the clock.
                fresh = path.with_suffix(".new")
                with open(fresh, "x", encoding="utf-8") as file:
                    file.write(text)
                path.unlink(missing_ok=True)  # Were it renamed over, ext4 would write the new one out first.
                fresh.replace(path)
                self._remember(path)
                self._churn += len(text) if self._zig else 0
        self._written = dict(files)

    def _begin_update(self, files: dict[str, str]) -> ResidentZig:
        self._write(files)
        self._zig = self._zig or ResidentZig(self._folder, self._command)
        self._zig.begin_update()
        self._identities.pop(str(self._zig.binary), None)  # The update will change it.
        return self._zig

    def _restart_zig(self, files: dict[str, str]) -> None:
        """The new Zig does its first, slow update in the background."""
        try:
            self._start_afresh()
            self._begin_update(files)
        except OSError:
            self._identities.clear()

    def _compile(self, files: dict[str, str]) -> Path:
        if self._resident:
            if self._zig and not self._zig.alive:
                self._start_afresh()
            with suppress(ZigError, FileExistsError):
                if self._zig:
                    begun = self._zig.finish_update()
                    if files == self._written:
                        return begun
                return self._begin_update(files).finish_update()
        self._start_afresh()
        self._write(files)
        try:
            return build_once(self._folder, self._command)
        except ZigError:
            if self._is_untouched():
                raise
            raise self._interference() from None
