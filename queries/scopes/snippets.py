"""Functions that no module declares, and that run in a module's scope: doctests, and entries at the REPL.

Their names hold a space, so no code can call them.
"""

from typing import Final

from cache import Database, input_query, query
from cache.record import Record
from queries.ids import ModuleId
from queries.modules.index import module_file
from queries.syntax import nodes
from queries.syntax.doctests import DOCTEST_PREFIX, Doctest
from queries.syntax.files import file_doctests
from queries.types.graph import Type

ENTRY_PREFIX: Final = "entry "


class Snippet(Record, frozen=True):
    clause: nodes.Clause
    parameters: tuple[Type, ...] = ()  # Those of a REPL's bindings, which may have no spelling.


def is_snippet(name: str) -> bool:
    return name.startswith((DOCTEST_PREFIX, ENTRY_PREFIX))


@input_query
def repl_entry(db: Database, name: str) -> Snippet | None:
    return None


@query
def module_doctests(db: Database, module: ModuleId) -> dict[str, Doctest]:
    """By their functions' names."""
    file = module_file(db, module)
    found = file_doctests(db, file).doctests if file else ()
    return {doctest.clause.name: doctest for doctest in found if doctest.module == module}


def snippet(db: Database, module: ModuleId, name: str) -> Snippet | None:
    if name.startswith(ENTRY_PREFIX):
        return repl_entry(db, name)
    doctest = module_doctests(db, module).get(name)
    return Snippet(doctest.clause) if doctest else None
