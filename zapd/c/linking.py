"""From the [c] tables of a program's packages to what it is linked with."""

import os
from collections.abc import Sequence
from hashlib import sha256

from cache import Database
from cache.tiers import TieredCache
from codegen.driver.c_compiler import CompileErrors, CSource
from codegen.driver.linkage import Linkage, LinkFailure
from codegen.ir.instances import Extern
from zapd.c.errors import CErrors
from zapd.c.libraries import find_libc, find_library, must_be_found
from zapd.c.messages import compile_problem, link_errors, missing_library
from zapd.c.objects import CObjects
from zapd.c.observed_files import ObservedFiles
from zapd.c.table import CTable, Entry
from zapd.problems import FileProblem


class CBuild:
    """The objects and libraries for one target, as the files were at one `version`. Raises `CErrors`."""

    def __init__(
        self, tables: Sequence[CTable], target: str, files: ObservedFiles, objects: CObjects, cache: TieredCache
    ) -> None:
        self._is_native = not target or target.startswith("native-native")
        self._libraries = {entry.text: entry for table in reversed(tables) for entry in table.libraries}
        self._sources: dict[str, Entry] = {}
        self._objects: dict[str, bytes] = {}
        self._problems: list[FileProblem] = []
        self._compile(tables, target, objects, cache)
        self._flags: list[str] = []
        contents = [files.digest(path) for path in self._find_libraries(files)]
        if self._problems:
            raise CErrors(list(dict.fromkeys(self._problems)), ())
        compiled = {name: sha256(data).digest() for name, data in self._objects.items()}
        self._digest = sha256(repr((compiled, self._flags, contents)).encode()).digest()

    def _compile(self, tables: Sequence[CTable], target: str, objects: CObjects, cache: TieredCache) -> None:
        listed = {
            CSource(table.root, entry.text, tuple(folder.text for folder in table.include), target): (table, entry)
            for table in tables
            for entry in table.sources
        }
        for number, (source, made) in enumerate(objects.objects(list(listed), cache).items()):
            table, entry = listed[source]
            if isinstance(made, CompileErrors):
                self._problems += (compile_problem(table, entry, message) for message in made.messages)
            else:
                name = f"c_source_{number}.{'obj' if '-windows' in target else 'o'}"
                self._sources[name], self._objects[name] = entry, made

    def _find_libraries(self, files: ObservedFiles) -> list[str]:
        found = [find_libc(files)] if self._is_native else []
        for name, entry in self._libraries.items():
            found.append(path := find_library(files, name) if self._is_native else None)
            if path:
                self._flags += ["--library-directory", os.path.dirname(path)]
            elif self._is_native and must_be_found(name):
                self._problems.append(missing_library(entry, True))
            self._flags += ["--library", name]  # As two words, no name can spell another flag.
        return [path for path in found if path]

    def linkage(self, externs: Sequence[Extern]) -> Linkage:
        return Linkage(self._objects, tuple(self._flags), frozenset(each.symbol for each in externs), self._digest)

    def errors(self, db: Database, failure: LinkFailure, externs: Sequence[Extern]) -> CErrors:
        return link_errors(db, failure, externs, self._sources, self._libraries, self._is_native)
