"""A workspace's C: its tables, the files that they lead to, and the last build for each target."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from cache.tiers import TieredCache
from zapd.c.errors import CErrors
from zapd.c.observed_files import ObservedFiles
from zapd.disk.scan import file_identity
from zapd.problems import FileProblem

if TYPE_CHECKING:
    from zapd.c.linking import CBuild
    from zapd.c.table import CTable
    from zapd.packages.package import Package


class CProject:
    def __init__(self, compiler: bytes) -> None:
        """`compiler` is a digest of this compiler and Zig's version."""
        self.files = ObservedFiles()
        self.tables: list[CTable] = []
        self.needs_fetch = False  # Whether a git package's C has been altered in the cache folder.
        self.compiled = 0  # How many sources have been compiled, until the caller resets it.
        self.before_compiling: Callable[[], None] = lambda: None
        self._compiler = compiler
        self._packages: Sequence[Package] = ()
        self._table_problems: list[FileProblem] = []
        self._path_problems: list[FileProblem] = []
        self._reported_version = 0
        self._builds: dict[str, tuple[int, CBuild]] = {}

    @property
    def problems(self) -> list[FileProblem]:
        return self._table_problems + self._path_problems

    def reconcile(self, packages: Sequence[Package]) -> bool:
        """Returns whether anything has changed."""
        are_new = [package.manifest for package in packages] != [package.manifest for package in self._packages]
        self._packages, self.needs_fetch = list(packages), False
        if are_new:
            self._read_tables(packages)
        if self.files.refresh() or are_new or not self.is_settled or self._path_problems:
            self._path_problems = [problem for table in self.tables for problem in self._check_paths(table)]
        if self._path_problems:
            self._path_problems = self._altered_packages() or self._path_problems
        has_changed, self._reported_version = not self.is_settled, self.files.version
        return has_changed

    def _read_tables(self, packages: Sequence[Package]) -> None:
        """The first package is the project, and only its warnings count."""
        tables, self._table_problems = [], []
        for package in packages:
            if isinstance(package.manifest.tables.get("c"), dict):
                from zapd.c.table import read_table

                table, problems = read_table(package.manifest, package.root)
                tables.append(table)
                is_own = package is packages[0]
                self._table_problems += (problem for problem in problems if is_own or problem.severity == "error")
        if tables != self.tables:
            self.tables = tables
            self.files.forget()

    def _check_paths(self, table: CTable) -> Iterator[FileProblem]:
        from zapd.c.table import path_problem

        for entries, is_folder in ((table.sources, False), (table.include, True)):
            for entry in entries:
                # Noted, so that a kept reply and the watcher see it come, go or change.
                (self.files.exists if is_folder else self.files.digest)(str(table.root / entry.text))
                if problem := path_problem(table, entry, is_folder):
                    yield problem

    def _altered_packages(self) -> list[FileProblem]:
        """Zig reads a git package's files by itself, so all of them are checked against its hash first."""
        found = []
        for package in self._packages:
            if package.fetched and "c" in package.manifest.tables and not package.fetched.checkout.is_whole():
                message = f"`{package.name}` does not match its hash in the cache folder. Run `zap build` to fetch it."
                found.append(package.manifest.problem("error", package.manifest.line_of("c"), message))
        self.needs_fetch = bool(found)
        return found

    def build(self, target: str, cache: TieredCache) -> CBuild:
        """Raises `CErrors`."""
        from zapd.c.linking import CBuild
        from zapd.c.objects import CObjects

        version, built = self._builds.get(target, (None, None))
        if built is None or version != self.files.version:
            if altered := self._altered_packages():
                raise CErrors(altered, ())
            objects, version = CObjects(self.files, self._compiler, self.before_compiling), self.files.version
            try:
                built = CBuild(self.tables, target, self.files, objects, cache)
            finally:
                self.compiled += objects.compiled
            self._builds[target] = version, built
        return built

    @property
    def is_settled(self) -> bool:
        """False if a file has changed since `reconcile`, so that what was built may be behind."""
        return self.files.version == self._reported_version

    def watched_paths(self) -> list[str]:
        """The sources and headers within the packages. Any thread may ask."""
        roots = tuple(f"{table.root}/" for table in self.tables)
        return [path for path in self.files.paths() if path.startswith(roots)]

    def may_have_changed(self) -> bool:
        """Any thread may ask."""
        return any(file_identity(path) != known for path, known in self.files.identities().items())
