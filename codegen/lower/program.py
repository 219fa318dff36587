"""Which instances a program needs, and the limit that stops a generic function from needing endless ones."""

from collections.abc import Iterable
from typing import Final

from cache import Database, query
from cache.record import Record
from codegen.ir.instances import Instance, Overload
from codegen.ir.walk import references
from codegen.lower.functions import ir
from queries.diagnostics import Diagnostic
from queries.hir.check import hir
from queries.places import Place
from queries.types.graph import Type

MAX_TYPE_GROWTH: Final = 64  # Instances of one function, each needed by the last, with ever larger type arguments.


class Uses(Record, frozen=True):
    instances: tuple[Instance, ...]


@query
def uses(db: Database, instance: Instance) -> Uses:
    return Uses(references(ir(db, instance).body))


def reachable_instances(db: Database, roots: Iterable[Instance]) -> tuple[tuple[Instance, ...], tuple[Diagnostic, ...]]:
    """The roots and all that they use. With a diagnostic the list is not complete, and nothing may be built."""
    found: dict[Instance, None] = {}
    # Each entry carries, for the generic functions on the path to it, their largest size yet and how often it grew.
    pending: list[tuple[Instance, dict[object, tuple[int, int]]]] = [(root, {}) for root in roots]
    while pending:
        instance, growth = pending.pop()
        if instance in found:
            continue
        found[instance] = None
        if isinstance(instance, Overload) and (instance.type_arguments or instance.local_bindings):
            size = sum(type.size for type in _arguments(instance))
            largest, times = growth.get((instance.function, instance.local), (0, 0))
            if size > largest:
                if times == MAX_TYPE_GROWTH:
                    return tuple(found), (_endless(db, instance),)
                growth = growth | {(instance.function, instance.local): (size, times + 1)}
        pending += [(used, growth) for used in uses(db, instance).instances if used not in found]
    return tuple(found), ()


def _arguments(instance: Overload) -> list[Type]:
    return [*instance.type_arguments, *(type for _, type in instance.local_bindings)]


def _endless(db: Database, instance: Overload) -> Diagnostic:
    function = hir(db, instance.function)
    local = function.locals[instance.local] if instance.local >= 0 else None
    clause = (local or function).clauses[0]
    return Diagnostic(
        "limit",
        f"`{local.name if local else function.id.name}` is needed at ever larger types",
        Place(function.file, clause.item, clause.name_span),
        notes=(f"A generic function is compiled once for each type, and this one grew {MAX_TYPE_GROWTH} times.",),
        hint="make the recursive call at the same type, or describe the nesting with a recursive type",
    )
