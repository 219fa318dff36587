"""The errors in doctests. They stop `zap test` alone, since a comment must never keep a program from being built."""

from collections.abc import Iterable

from msgspec.structs import replace

from cache import Database, query
from queries.diagnostics import Diagnostic
from queries.ids import ModuleId, package_of_file
from queries.modules.index import declared_modules, module_file
from queries.program import function_diagnostics
from queries.scopes.families import FunctionId
from queries.scopes.roots import has_doctests, modules_with_doctests
from queries.scopes.snippets import module_doctests
from queries.syntax.files import locate


def _errors(db: Database, doctest: FunctionId) -> list[Diagnostic]:
    found = module_doctests(db, doctest.module)[doctest.name].syntax_errors or function_diagnostics(db, doctest)
    return [each for each in found if each.severity == "error"]


def is_broken_doctest(db: Database, test: FunctionId) -> bool:
    return test.name in module_doctests(db, test.module) and bool(_errors(db, test))


@query
def module_doctest_errors(db: Database, module: ModuleId) -> tuple[Diagnostic, ...]:
    return tuple(error for name in module_doctests(db, module) for error in _errors(db, FunctionId(module, name, 0, 0)))


def _distinct_errors(db: Database, modules: Iterable[ModuleId]) -> tuple[Diagnostic, ...]:
    # A binding is checked again in each example below it, so one mistake may be found several times.
    found = (error for module in modules for error in module_doctest_errors(db, module))
    distinct: dict[object, Diagnostic] = {}
    for error in found:
        distinct.setdefault((error.message, locate(db, error.place)), error)
    return tuple(distinct.values())


@query
def doctest_errors(db: Database) -> tuple[Diagnostic, ...]:
    return _distinct_errors(db, modules_with_doctests(db))


def _as_warnings(errors: tuple[Diagnostic, ...]) -> tuple[Diagnostic, ...]:
    note = "this is a doctest, so `zap test` fails here"
    return tuple(replace(error, severity="warning", notes=(*error.notes, note)) for error in errors)


def doctest_warnings(db: Database) -> tuple[Diagnostic, ...]:
    """The errors as `zap check` and editors show them."""
    return _as_warnings(doctest_errors(db))


def file_doctest_warnings(db: Database, file: str) -> tuple[Diagnostic, ...]:
    modules = declared_modules(db, file) if has_doctests(db, file) and not package_of_file(file) else ()
    return _as_warnings(_distinct_errors(db, (module for module in modules if module_file(db, module) == file)))
