"""Fetching what a project lacks and writing its lock. It runs in the client, so that git can ask the user things."""

import os
import signal
import tempfile
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from zapd.disk.manifest import Manifest
from zapd.disk.rewriting import rewrite
from zapd.folders import locked
from zapd.packages.dependencies import Dependency
from zapd.packages.extraction import extract
from zapd.packages.git import GitError, ScratchRepository
from zapd.packages.lock import Lock, Pin, lock_text, read_lock
from zapd.packages.resolver import Resolution
from zapd.packages.sources import GitSource, describe_source
from zapd.packages.store import Checkout, PackageStore
from zapd.problems import FileProblem, ManifestError, PackageErrors
from zapd.protocol import LOCK, describe_error


class FetchOptions(NamedTuple):
    is_locked: bool = False
    is_offline: bool = False
    # For a terminal: a line that stays, since a prompt may follow it, and a line that is drawn over.
    announce: Callable[[str], None] | None = None
    show_progress: Callable[[str], None] | None = None


class _Fetcher:
    """A `Supplier`. A failed fetch ends the search, since with no network each would wait for its own timeout."""

    def __init__(self, root: Path, lock: Lock | None, unpinned: Collection[str], options: FetchOptions) -> None:
        self._root = root
        self._lock = lock
        self._pins = {name: pin for name, pin in lock.pins.items() if name not in unpinned} if lock else {}
        self._options = options
        self._store = PackageStore()
        self._newest: dict[GitSource, Pin] = {}  # So that packages of one repository get one commit.

    def will_read_manifest(self, folder: Path) -> None:
        """Nothing is remembered here, so no stamp is needed."""

    def checkout(self, dependency: Dependency, source: GitSource) -> tuple[Pin, Checkout]:
        name, revision = dependency.name, source.revision()
        pin = self._pins.get(name)
        if pin is None or pin.revision != revision:
            if self._options.is_locked:
                state = "has another source for" if pin else "lacks"
                problem = dependency.problem(f"{LOCK} {state} `{name}`, and --locked forbids changing it.")
                raise ManifestError(problem._replace(code=Lock.code))
            pin = self._newest.get(revision)
        if pin and (checkout := self._store.open_verified(pin.commit, pin.content_hash)):
            return pin, checkout
        if self._options.is_offline:
            is_there = pin and (self._store.folder / pin.commit).exists()
            state = f"in the cache folder does not match its hash in {LOCK}" if is_there else "has not been fetched"
            raise ManifestError(dependency.problem(f"`{name}` {state}, and --offline forbids fetching it."))
        try:
            pin = self._fetch(name, source, pin)
        except (GitError, OSError) as error:
            key = error.key if isinstance(error, GitError) else ""
            problem = dependency.problem(f"`{name}` cannot be fetched: {describe_error(error)}", key)
            raise PackageErrors([problem]) from None
        return pin, self._store.open(pin.commit, pin.content_hash)

    def _fetch(self, name: str, source: GitSource, pin: Pin | None) -> Pin:
        if self._options.announce:
            self._options.announce(f"Fetching {name} ({describe_source(source)})")
        with self._store.draft() as draft:
            repository = ScratchRepository(draft / "repository", self._root, self._options.show_progress)
            commit = repository.fetch(source, pin.commit if pin else "")
            found = Pin(source.revision(), commit, extract(repository, commit, draft / "checkout"))
            if pin and found != pin and self._lock:
                message = f"The content of `{name}` does not match its hash: the commit has {found.content_hash}."
                advice = f"Find out who changed {LOCK}. To accept what the repository has, run `zap update {name}`."
                raise PackageErrors([self._lock.pin_problem(name, f"{message} {advice}")])
            self._store.install(draft / "checkout", commit, found.content_hash)
        return found if pin else self._newest.setdefault(found.revision, found)


class Transaction:
    """One command's change to a project's lock, and perhaps to its manifest."""

    def __init__(self, root: Path, options: FetchOptions) -> None:
        self.root = root
        self._options = options
        self._lock = read_lock(root)
        self.pins: Mapping[str, Pin] = self._lock.pins if self._lock else {}

    def resolve(self, manifest: Manifest, unpinned: Collection[str] = ()) -> Resolution:
        """`unpinned` names the packages that take what their repositories have now."""
        found = Resolution(self.root, manifest, _Fetcher(self.root, self._lock, unpinned, self._options))
        if found.problems:
            raise PackageErrors(found.problems)
        return found

    def commit(self, pins: Mapping[str, Pin], manifest: tuple[Path, bytes] | None = None) -> None:
        """Writes both files or neither. An edited manifest always gets a lock."""
        if pins != self.pins and self._options.is_locked:
            name = min(name for name in {*pins, *self.pins} if pins.get(name) != self.pins.get(name))
            message = f"{LOCK} is out of date for `{name}`, and --locked forbids changing it."
            raise PackageErrors([self._lock.pin_problem(name, message) if self._lock else _lock_problem(message)])
        needs_lock = pins != self.pins or (manifest and not self._lock and not self._options.is_locked)
        with _signals_held(), _restored_on_failure(manifest[0] if manifest and needs_lock else None):
            if manifest:
                rewrite(str(manifest[0]), manifest[1])
            if needs_lock:
                self._write_lock(lock_text(pins).encode())

    def _write_lock(self, data: bytes) -> None:
        if self._lock:
            return rewrite(str(self.root / LOCK), data)
        with tempfile.TemporaryDirectory(prefix=".lock", dir=self.root) as folder:
            Path(folder, LOCK).write_bytes(data)
            os.replace(Path(folder, LOCK), self.root / LOCK)


def _lock_problem(message: str) -> FileProblem:
    return FileProblem("error", Lock.code, message, LOCK)


@contextmanager
def _signals_held() -> Iterator[None]:
    before = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM, signal.SIGHUP))
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _restored_on_failure(path: Path | None) -> Iterator[None]:
    before = path.read_bytes() if path else b""
    try:
        yield
    except OSError:
        with suppress(OSError):
            if path and path.read_bytes() != before:
                rewrite(str(path), before)
        raise


@contextmanager
def transaction(root: Path, options: FetchOptions) -> Iterator[Transaction]:
    """Commands on one project take turns. Whatever goes wrong is raised as `PackageErrors`."""
    try:
        with locked(root):
            yield Transaction(root, options)
    except ManifestError as error:
        raise PackageErrors([error.problem]) from None
    except OSError as error:
        file = os.path.relpath(str(error.filename or root / LOCK), root)
        file = LOCK if file.startswith(".") else file  # A draft's name means nothing to the user.
        raise PackageErrors(
            [FileProblem("error", "io", f"{file} cannot be written: {error.strerror}.", file)]
        ) from None


def fetch_and_lock(root: Path, options: FetchOptions) -> None:
    """What a build does first, if it must. No pin moves."""
    with transaction(root, options) as change:
        change.commit(change.resolve(Manifest(root)).pins)
