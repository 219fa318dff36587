"""The tests and doctests of a file, for an editor to offer to run."""

from __future__ import annotations

from queries.ide.documents import Answer, Sources
from queries.ide.symbols import function_symbol, places_of
from queries.ids import package_of_file, qualified_name
from queries.inputs import settings
from queries.modules.index import module_file
from queries.places import Place
from queries.scopes.roots import test_functions
from queries.syntax.files import file_doctests


def runnables(sources: Sources, file: str) -> Answer:
    """Each has the name that `zap test` gives it."""
    if package_of_file(file):
        return {"tests": []}
    sources.repaired(file)
    db, found = sources.db, []
    for test in test_functions(db) if settings(db).script or file.startswith("test/") else ():
        if module_file(db, test.module) == file:
            found.append((qualified_name(test.module, test.name), "test", places_of(db, function_symbol(db, test))[0]))
    for doctest in file_doctests(db, file).doctests:
        found.append((doctest.title, "doctest", Place(file, doctest.clause.item, doctest.clause.span)))
    tests = [{"name": name, "kind": kind, **sources.range(place)} for name, kind, place in found]
    return {"tests": sorted(tests, key=lambda test: test["line"])}
