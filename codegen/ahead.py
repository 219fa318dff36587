"""Generating a module's code before it is known to be needed, so that modules can be taken in parallel."""

from contextlib import suppress
from typing import Final

from cache import Database
from codegen.ir.instances import Instance, Overload, all_type_arguments
from codegen.lower.reachability import uses
from codegen.options import DEVELOPMENT
from codegen.program import instrumented_function
from queries.ids import ModuleId
from queries.scopes.functions import module_functions, overload

# Generic functions may need one another without end, which is for the plan to find out.
MOST_INSTANCES: Final = 2000
LARGEST_TYPES: Final = 100


def generate_ahead(db: Database, module: ModuleId) -> None:
    """Its public functions, and what they need that is no other module's own."""
    declared = filter(None, (overload(db, function) for function in module_functions(db, module)))
    pending: list[Instance] = [Overload(each.id) for each in declared if each.public and not each.type_variables]
    seen = set(pending)
    with suppress(Exception):  # A fault is reported if the program turns out to need that function.
        for instance in pending:
            instrumented_function(db, instance, DEVELOPMENT.instrumentation())
            fresh = [used for used in uses(db, instance) if used not in seen and _belongs(used, module)]
            seen.update(fresh)
            pending += fresh[: max(MOST_INSTANCES - len(pending), 0)]


def _belongs(instance: Instance, module: ModuleId) -> bool:
    if not isinstance(instance, Overload):
        return True
    types = all_type_arguments(instance)
    return sum(held.size for held in types) <= LARGEST_TYPES if types else instance.function.module == module
