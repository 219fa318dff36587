"""Where a binary can start: at the entry point, or at one of the tests."""

from cache import Database, query
from cache.record import Record
from queries.ids import SCRIPT, ModuleId, qualified_name, user_module
from queries.inputs import settings
from queries.modules.index import module_index
from queries.scopes.families import FunctionId, family
from queries.scopes.functions import module_functions
from queries.scopes.snippets import is_snippet, module_doctests
from queries.syntax.files import file_doctests
from queries.types.build import STRING, list_of


def may_be_root(function: FunctionId) -> bool:
    if function.owner:
        return False
    if is_snippet(function.name):
        return True
    return (function.name == "main" and function.arity < 2) or (
        function.name.startswith("test_") and not function.arity
    )


@query
def entry_point(db: Database) -> FunctionId | None:
    """A script with no `main` at its top level may have one in a module."""
    chosen, modules = settings(db), list(module_index(db))
    if chosen.script:
        modules.sort(key=lambda module: (module != SCRIPT, module != "Main"))
    elif chosen.main:
        modules = [user_module(chosen.main)]
    else:
        wanted = chosen.name.replace("_", "").replace("-", "").lower()
        modules = [module for module in modules if module.replace("_", "").lower() == wanted]
    for module in modules:
        for found in (*family(db, module, "main", 0).overloads, *family(db, module, "main", 1).overloads):
            fits = not found.bounds and all(parameter is list_of(STRING) for parameter in found.parameters)
            if fits and (found.public or module == SCRIPT):
                return found.id
    return None


@query
def test_functions(db: Database) -> tuple[FunctionId, ...]:
    modules = [module for module, file in module_index(db).items() if settings(db).script or file.startswith("test/")]
    named = [
        f for module in modules for f in module_functions(db, module) if f.name.startswith("test_") and not f.owner
    ]
    found = (family(db, f.module, f.name, 0).overloads[f.overload] for f in named if not f.arity)
    return tuple(each.id for each in found if each.public and not each.bounds)


@query
def has_doctests(db: Database, file: str) -> bool:
    return bool(file_doctests(db, file).doctests)


@query
def modules_with_doctests(db: Database) -> tuple[ModuleId, ...]:
    return tuple(module for module, file in module_index(db).items() if has_doctests(db, file))


@query
def doctest_titles(db: Database, module: ModuleId) -> dict[str, str]:
    return {name: doctest.title for name, doctest in module_doctests(db, module).items()}


class Suite(Record, frozen=True):
    """The tests, and then the doctests."""

    roots: tuple[FunctionId, ...]
    names: tuple[str, ...]


@query
def suite(db: Database) -> Suite:
    names = {test: qualified_name(test.module, test.name) for test in test_functions(db)}
    for module in modules_with_doctests(db):
        names |= {FunctionId(module, name, 0, 0): title for name, title in doctest_titles(db, module).items()}
    return Suite(tuple(names), tuple(names.values()))
