"""Finding a workspace's sources on disk, and the stamps that show when they change."""

from __future__ import annotations

import errno
import os
import stat
from pathlib import Path
from typing import TYPE_CHECKING, Final, NamedTuple

from xxhash import xxh3_128

from zapd.disk.file_names import is_hidden, misnamed_folders, why_ignored
from zapd.problems import FileProblem
from zapd.protocol import MANIFESTS, SOURCE_FOLDERS, SOURCE_SUFFIXES, printable_path

if TYPE_CHECKING:
    from zapd.disk.monitor import Monitor

Stamp = tuple[int, int, int, int]
Identity = tuple[int, int]
ZIP_MAGIC: Final = (b"PK\x03\x04", b"PK\x05\x06")
MANY_FILES: Final = 300  # Fewer take about a millisecond to look at.
MONITOR_ATTEMPTS: Final = 3
# A file changed this recently could change again without its stamp showing it.
SETTLING_NS: Final = 2_000_000_000


class Layout(NamedTuple):
    """What the manifests say there is to look at. A kept reply has it too, so that the client need not read them."""

    folders: tuple[tuple[str, str], ...] = ()  # The name and the folder of each path dependency.
    manifests: tuple[str, ...] = MANIFESTS  # With the lock, and whatever else decides which packages there are.


def _stamp(status: os.stat_result) -> Stamp:
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def stamp_of(path: str) -> Stamp | None:
    try:
        return _stamp(os.stat(path))
    except OSError:
        return None


def file_identity(path: str) -> tuple[int, int, int] | None:
    """Changes whenever the file is written or replaced."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_ctime_ns


def content_digest(path: Path | str) -> bytes:
    digest = xxh3_128()
    with open(path, "rb", buffering=0) as file:
        while data := file.read(1 << 18):
            digest.update(data)
    return digest.digest()


def _identity(path: str) -> Identity | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_dev, status.st_ino


def failure_reason(error: OSError) -> str | None:
    """None for a file that has vanished or a link that loops, since neither is an error."""
    return None if error.errno in (errno.ENOENT, errno.ENOTDIR, errno.ELOOP) else error.strerror


class Scan:
    """The sources on disk now, by their ids, and the reason for each that is left out."""

    def __init__(self, target: Path, is_script: bool) -> None:
        self.stamps: dict[str, Stamp] = {}
        self.unreadable: dict[str, str] = {}
        self.ignored: dict[str, str] = {}  # What has nearly the name of a source.
        self.layout = Layout()
        self.manifests: list[Stamp | None] = []
        if is_script:
            try:
                self.stamps[target.name] = _stamp(target.stat())
            except OSError as error:
                self.unreadable[target.name] = str(error.strerror)
        else:
            self.ignored.update(misnamed_folders(target))

    def warnings(self) -> list[FileProblem]:
        named = sorted((printable_path(file), reason) for file, reason in self.ignored.items())
        return [FileProblem("warning", "ignored-file", f"{name} is not compiled: {why}.", name) for name, why in named]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scan) and vars(self) == vars(other)


class Scanner:
    """Walks the project. In a large one, later scans stat only what inotify reports, until a folder changes."""

    def __init__(self, target: Path, is_script: bool, layout: Layout | None = None) -> None:
        self._target = target
        self._is_script = is_script
        self.layout = layout or Layout()
        # A dependency's test/ is not read. The client cannot import `queries.ids`, so this spells a file's id too.
        self.source_folders = {top: f"{target}/{top}" for top in SOURCE_FOLDERS}
        self.source_folders |= {f"{package}:lib": f"{folder}/lib" for package, folder in self.layout.folders}
        self._monitor: Monitor | None = None
        self._failed_monitors = 0
        self._last: Scan | None = None
        self._folders: dict[str, Identity | None] = {}
        self._links: set[str] = set()  # A link's target can change with no event.

    def path(self, name: str) -> str:
        """Of a source, or of a folder of them."""
        top, slash, rest = name.partition("/")
        return str(self._target) if self._is_script else f"{self.source_folders[top]}{slash}{rest}"

    def scan(self, manifests: list[Stamp | None] | None = None) -> Scan:
        """A caller that has read the manifests gives the stamps that they had then."""
        scan, last, self._last = Scan(self._target, self._is_script), self._last, None
        if not self._is_script:
            scan.layout = self.layout
            scan.manifests = manifests or [stamp_of(os.path.join(self._target, path)) for path in self.layout.manifests]
        if not self._is_script and not (last and self._update_from_events(last, scan)):
            self.close()
            if last and len(last.stamps) >= MANY_FILES and self._failed_monitors < MONITOR_ATTEMPTS:
                from zapd.disk.monitor import Monitor

                self._monitor = Monitor()
            scan.stamps, self._folders, self._links = {}, dict.fromkeys(self.source_folders), set()
            above = frozenset(filter(None, map(_identity, map(str, (self._target, *self._target.parents)))))
            for top, folder in self.source_folders.items():
                own = None if top in SOURCE_FOLDERS else _identity(os.path.dirname(folder))
                self._visit(scan, top, above | {own} if own else above)
            self._failed_monitors += bool(self._monitor and not self._monitor.working)
        self._last = scan
        return scan

    def close(self) -> None:
        if self._monitor:
            self._monitor.close()
            self._monitor = None

    def _update_from_events(self, last: Scan, scan: Scan) -> bool:
        touched = self._monitor.changes() if self._monitor else None
        if touched is None or last.unreadable or not touched.isdisjoint(self._folders):
            return False
        if any(_identity(self.path(folder)) != known for folder, known in self._folders.items()):
            return False
        if any("/" in name for name in last.ignored) or any(why_ignored(self.path(name)) for name in touched):
            return False
        scan.stamps = last.stamps.copy()
        for name in (touched | self._links) - self._folders.keys():
            scan.stamps.pop(name, None)
            self._links.discard(name)
            if not is_hidden(os.path.basename(name)):
                try:
                    if self._is_folder(scan, name):
                        return False
                except OSError as error:
                    if failure_reason(error):
                        return False
        return True

    def _is_folder(self, scan: Scan, name: str) -> bool:
        """Also records the entry if it is a source or a link."""
        path = self.path(name)
        if self._monitor and name.endswith(SOURCE_SUFFIXES) and os.path.isfile(path):
            self._monitor.watch(path, name)
        status = os.lstat(path)
        if stat.S_ISLNK(status.st_mode):
            self._links.add(name)
            status = os.stat(path)
        if stat.S_ISREG(status.st_mode) and name.endswith(SOURCE_SUFFIXES):
            scan.stamps[name] = _stamp(status)
            if self._monitor:
                self._monitor.require_local(path, status.st_dev)
        return stat.S_ISDIR(status.st_mode)

    def _visit(self, scan: Scan, folder: str, ancestors: frozenset[Identity]) -> None:
        path = self.path(folder)
        try:
            status = os.stat(path)
            identity = self._folders[folder] = (status.st_dev, status.st_ino)
            if identity in ancestors:
                return
            if self._monitor:
                self._monitor.require_local(path, status.st_dev)
                self._monitor.watch(path, folder)
            entries = list(os.scandir(path))
        except OSError as error:
            return _fail(scan, folder, error)
        is_own = folder.partition("/")[0] in SOURCE_FOLDERS
        for entry in entries:
            name = f"{folder}/{entry.name}"
            try:
                may_matter = name.endswith(SOURCE_SUFFIXES) or not entry.is_file(follow_symlinks=False)
                if may_matter and not is_hidden(entry.name) and self._is_folder(scan, name):
                    self._visit(scan, name, ancestors | {identity})
                elif name not in scan.stamps and is_own and (reason := why_ignored(entry.path)):
                    scan.ignored[name] = reason
            except OSError as error:
                _fail(scan, name, error)


def _fail(scan: Scan, name: str, error: OSError) -> None:
    if reason := failure_reason(error):
        scan.unreadable[name] = reason
