"""Questions about the whole project: its diagnostics, its functions and the cycles of calls among its modules."""

from collections.abc import Iterable
from typing import Final
from zlib import crc32

from msgspec.structs import astuple

from cache import Database, query
from queries.diagnostics import Diagnostic
from queries.graphs import cycles
from queries.hir.bounded_guards import bounded_guard_diagnostics
from queries.hir.check import hir
from queries.hir.constant_values import constant_diagnostics
from queries.hir.dbg import leftover_dbg_diagnostics
from queries.hir.purity import dropped_diagnostics, promise_diagnostics, refinement_diagnostics
from queries.hir.recursion import called_modules, has_growing_cycle, recursion_diagnostics
from queries.ids import ROOT_PACKAGE, ModuleId, PackageId
from queries.inputs import dependency_packages, package_files, settings
from queries.macros.items import with_origins
from queries.modules.index import declared_modules, module_file, module_index
from queries.protocols.coherence import implementation_diagnostics
from queries.scopes.declarations import declaration_diagnostics, item_diagnostics, placement_diagnostics
from queries.scopes.exports import Export, export_diagnostics, is_in_tests, shard_exports
from queries.scopes.families import FunctionId
from queries.scopes.functions import module_functions
from queries.scopes.import_cycles import cycle_diagnostics
from queries.syntax.files import locate, syntax_diagnostics

# Files are gathered in two steps, so that an edit revisits one shard's files and not the whole project's.
_SHARDS: Final = 64


def function_diagnostics(db: Database, function: FunctionId) -> tuple[Diagnostic, ...]:
    """The errors and warnings in one overload, its macro expansion included."""
    checked = hir(db, function)
    return (
        *checked.diagnostics,
        *refinement_diagnostics(db, checked),
        *promise_diagnostics(db, checked),
        *dropped_diagnostics(db, checked),
        *constant_diagnostics(db, checked),
        *bounded_guard_diagnostics(db, checked),
    )


@query
def file_diagnostics(db: Database, file: str) -> tuple[Diagnostic, ...]:
    found = [*syntax_diagnostics(db, file), *placement_diagnostics(db, file)]
    if any(diagnostic.code == "encoding" for diagnostic in found):
        return syntax_diagnostics(db, file)
    for module in declared_modules(db, file):
        if module_file(db, module) == file:
            own = [
                *declaration_diagnostics(db, module),
                *item_diagnostics(db, module),
                *implementation_diagnostics(db, module),
            ]
            for function in module_functions(db, module):
                own += function_diagnostics(db, function)
            found += with_origins(db, module, own + recursion_diagnostics(db, (module,)))
    distinct = dict.fromkeys(found)  # A public clause among private ones is checked in two overloads.
    return tuple(sorted(distinct, key=lambda diagnostic: astuple(locate(db, diagnostic.place))))


@query
def shard_diagnostics(db: Database, files: tuple[str, ...]) -> tuple[Diagnostic, ...]:
    return tuple(diagnostic for file in files for diagnostic in file_diagnostics(db, file))


@query
def shards(db: Database, package: PackageId) -> tuple[tuple[str, ...], ...]:
    found: dict[int, list[str]] = {}
    for file in package_files(db, package):
        found.setdefault(crc32(file.encode(errors="replace")) % _SHARDS, []).append(file)
    return tuple(map(tuple, found.values()))


@query
def shard_calls(db: Database, files: tuple[str, ...]) -> dict[ModuleId, tuple[ModuleId, ...]]:
    return {module: called_modules(db, module) for file in files for module in declared_modules(db, file)}


@query
def mutual_callers(db: Database, package: PackageId) -> tuple[tuple[ModuleId, ...], ...]:
    """The groups of modules whose calls lead from each to all the others. See `called_modules` for groups of one."""
    calls = {module: called for files in shards(db, package) for module, called in shard_calls(db, files).items()}
    return tuple(sorted(tuple(sorted(group)) for group in cycles(calls)))


@query
def project_exports(db: Database) -> tuple[Export, ...]:
    """By file, and then in the order that they are written."""
    found = (export for files in shards(db, ROOT_PACKAGE) for export in shard_exports(db, files))
    return tuple(sorted(found, key=lambda export: export.place.file))


@query
def exported_functions(db: Database) -> tuple[FunctionId, ...]:
    """What a library is built from: the project's own exports, without those in its tests."""
    return tuple(export.function for export in project_exports(db) if not is_in_tests(db, export))


def _package_diagnostics(db: Database, package: PackageId) -> list[Diagnostic]:
    found = [diagnostic for files in shards(db, package) for diagnostic in shard_diagnostics(db, files)]
    for modules in mutual_callers(db, package):
        if across := recursion_diagnostics(db, modules):
            reported = {(diagnostic.code, diagnostic.place) for diagnostic in found}
            found += [diagnostic for diagnostic in across if (diagnostic.code, diagnostic.place) not in reported]
    return [*found, *cycle_diagnostics(db, package)]


def _by_file(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    return tuple(sorted(diagnostics, key=lambda diagnostic: diagnostic.place.file))


@query
def package_errors(db: Database, package: PackageId) -> tuple[Diagnostic, ...]:
    """A dependency's warnings are for its author."""
    return _by_file(found for found in _package_diagnostics(db, package) if found.severity == "error")


@query
def dependency_errors(db: Database) -> tuple[Diagnostic, ...]:
    return tuple(error for package in dependency_packages(db) for error in package_errors(db, package))


@query
def project_diagnostics(db: Database) -> tuple[Diagnostic, ...]:
    """The dependencies' errors come first, since they may be the cause of the project's."""
    errors, own = dependency_errors(db), _package_diagnostics(db, ROOT_PACKAGE)
    return errors + _by_file([*own, *export_diagnostics(project_exports(db))])


@query
def _leftover_dbg(db: Database, files: tuple[str, ...]) -> tuple[Diagnostic, ...]:
    modules = (module for file in files for module in declared_modules(db, file) if module_file(db, module) == file)
    functions = (hir(db, function) for module in modules for function in module_functions(db, module))
    found = dict.fromkeys(warning for function in functions for warning in leftover_dbg_diagnostics(function))
    return tuple(sorted(found, key=lambda warning: astuple(locate(db, warning.place))))


def release_diagnostics(db: Database) -> tuple[Diagnostic, ...]:
    """The warnings that only a release build gives. Tests are not released."""
    found = (warning for files in shards(db, ROOT_PACKAGE) for warning in _leftover_dbg(db, files))
    return _by_file(each for each in found if settings(db).script or not each.place.file.startswith("test/"))


def project_functions(db: Database) -> list[FunctionId]:
    return [function for module in module_index(db) for function in module_functions(db, module)]


@query
def dependencies_may_grow(db: Database) -> bool:
    return any(_may_grow(db, package) for package in dependency_packages(db))


def _may_grow(db: Database, package: PackageId) -> bool:
    return any(has_growing_cycle(db, modules) for modules in mutual_callers(db, package))


def may_grow_without_end(db: Database) -> bool:
    """Whether some generic function calls its way back to itself with a larger type. Only instantiating it can tell."""
    return _may_grow(db, ROOT_PACKAGE) or dependencies_may_grow(db)
