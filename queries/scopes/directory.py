"""Which modules declare a name, for the hints of error messages.

An index of the files' text says where to look, so a misspelt name makes no other file be parsed. It misses a name that
a macro computes, as in `def unquote(name)`.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Final

from cache import Database, query
from queries.ids import LIBRARY, ModuleId, PackageId, library_module
from queries.inputs import direct_dependencies, package_files
from queries.library import LIBRARY_MODULES, library_files
from queries.macros.items import calls_macros
from queries.modules.index import declared_modules, module_file, package_index
from queries.scopes.signature import signature, type_names
from queries.syntax.files import source_text

_DECLARED_NAME: Final = re.compile(r"(?:def|type|opaque)[ \t]+([\w?]+!?)")
_Names = Callable[[Database, ModuleId], Iterable[str]]


@query
def public_functions(db: Database, module: ModuleId) -> tuple[str, ...]:
    heads = signature(db, module).heads
    return tuple(name for name in heads if any(head.keyword == "def" for head in heads[name]))


@query
def spelt_declarations(db: Database, file: str) -> dict[str, bool]:
    """Each word that follows `def`, `type` or `opaque`, and whether it is below a `quote`."""
    text = source_text(db, file)
    first_quote = text.find("quote")
    return {found[1]: 0 <= first_quote < found.start() for found in _DECLARED_NAME.finditer(text)}


@query
def files_by_declaration(db: Database, package: PackageId) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for file in package_files(db, package):
        for name in spelt_declarations(db, file):
            found.setdefault(name, []).append(file)
    return found


@cache
def _library_modules_by_declaration() -> dict[str, list[ModuleId]]:
    found: dict[str, list[ModuleId]] = {}
    for module, file in LIBRARY_MODULES.items():
        for name in set(_DECLARED_NAME.findall(library_files()[file])):
            found.setdefault(name, []).append(library_module(module))
    return found


def _library_owners(db: Database, name: str, names: _Names) -> Iterator[ModuleId]:
    return (module for module in _library_modules_by_declaration().get(name, ()) if name in names(db, module))


def _owners(db: Database, package: PackageId, name: str, names: _Names) -> Iterator[ModuleId]:
    """Those that spell it out, then those that have it from a macro, then the library's. Each is found lazily."""
    packages = () if package == LIBRARY else (package, *direct_dependencies(db, package))
    found: list[ModuleId] = []
    may_be_quoted = False
    for file in (file for each in packages for file in files_by_declaration(db, each).get(name, ())):
        own = [module for module in declared_modules(db, file) if name in names(db, module)]
        may_be_quoted |= spelt_declarations(db, file)[name] and not own
        found += own
        yield from (module for module in own if module_file(db, module) == file)
    for module in (module for each in packages if may_be_quoted for module in package_index(db, each)):
        if module not in found and calls_macros(db, module) and name in names(db, module):
            yield module
    yield from _library_owners(db, name, names)


def function_owners(db: Database, package: PackageId, name: str) -> Iterator[ModuleId]:
    return _owners(db, package, name, public_functions)


def library_function_owners(db: Database, name: str) -> Iterator[ModuleId]:
    return _library_owners(db, name, public_functions)


def type_owners_in_reach(db: Database, package: PackageId, name: str) -> Iterator[ModuleId]:
    return _owners(db, package, name, type_names)
