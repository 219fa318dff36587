"""Recursion that needs a closer look: functions with no return type, and generic ones whose types grow.

A search from each such function would make an unannotated `main` depend on every body in the program. So a cycle is
looked for in one module at a time, and then among those modules only that call one another.
"""

from cache import Database, query
from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.graphs import cycles
from queries.hir.check import hir
from queries.hir.results import ANNOTATION_HINT, circular_constant_message, recursion_message
from queries.ids import ModuleId, in_library
from queries.places import Place
from queries.scopes.families import FunctionId
from queries.scopes.functions import module_functions
from queries.syntax.desugar import CONSTANT_SIGIL


class Caller(Record, frozen=True):
    function: FunctionId
    callees: tuple[FunctionId, ...]
    inferred: bool
    wrapping: tuple[FunctionId, ...]


@query
def call_graph(db: Database, module: ModuleId) -> tuple[Caller, ...]:
    """The library is left out, since it never calls back by name."""
    found = []
    for function in module_functions(db, module):
        checked = hir(db, function)
        callees = tuple([callee for callee in checked.callees if not in_library(callee.module)])
        if callees or checked.wrapping:
            found.append(Caller(function, callees, checked.inferred, checked.wrapping))
    return tuple(found)


def called_modules(db: Database, module: ModuleId) -> tuple[ModuleId, ...]:
    """Has `module` itself only if types may grow in it, so that it counts as a group and is looked into."""
    callers = call_graph(db, module)
    others = {callee.module for caller in callers for callee in caller.callees} - {module}
    return tuple(sorted(others | {module} if any(caller.wrapping for caller in callers) else others))


def _callers(db: Database, modules: tuple[ModuleId, ...]) -> dict[FunctionId, Caller]:
    return {caller.function: caller for module in modules for caller in call_graph(db, module)}


@query
def has_growing_cycle(db: Database, modules: tuple[ModuleId, ...]) -> bool:
    callers = _callers(db, modules)
    found = cycles({function: (*caller.callees, *caller.wrapping) for function, caller in callers.items()})
    return any(not cycle.isdisjoint(callers[function].wrapping) for cycle in map(set, found) for function in cycle)


@query
def recursive_functions(db: Database, modules: tuple[ModuleId, ...]) -> tuple[FunctionId, ...]:
    """Those with no return type that lead back to themselves within `modules`."""
    callers = _callers(db, modules)
    if not any(caller.inferred for caller in callers.values()):
        return ()
    found = cycles({function: caller.callees for function, caller in callers.items()})
    return tuple(sorted(function for cycle in found for function in cycle if callers[function].inferred))


def recursion_diagnostics(db: Database, modules: tuple[ModuleId, ...]) -> list[Diagnostic]:
    found = []
    for function in recursive_functions(db, modules):
        checked, message = hir(db, function), recursion_message(function.name, function.arity)
        places = [Place(checked.file, clause.item, clause.name_span) for clause in checked.clauses]
        if function.name.startswith(CONSTANT_SIGIL):
            found += [Diagnostic("constant", circular_constant_message(function.name), place) for place in places]
        else:
            found += [Diagnostic("needs-annotation", message, place, hint=ANNOTATION_HINT) for place in places]
    return found
