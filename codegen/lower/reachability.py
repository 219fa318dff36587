"""Which instances a program needs, and the limits that stop a generic function from needing endless ones."""

from collections import Counter
from collections.abc import Callable, Container, Iterable
from typing import Final

from cache import Database, query
from codegen.ir.instances import Instance, Overload, all_type_arguments
from codegen.ir.walk import references
from codegen.lower.functions import ir
from queries.diagnostics import Diagnostic
from queries.hir.check import hir
from queries.places import Place
from queries.types.graph import MAX_TYPE_SIZE

MAX_TYPE_GROWTH: Final = 64  # Instances of one function, each needed by the last, with ever larger type arguments.
MAX_INSTANCES: Final = 10_000  # Generic instances that one ordinary function is the first to need.


@query
def uses(db: Database, instance: Instance) -> tuple[Instance, ...]:
    return references(ir(db, instance).body)


def reachable_instances(
    db: Database,
    roots: Iterable[Instance],
    visit: Callable[[Instance], None] = lambda _: None,
    known: Container[Instance] = (),
) -> tuple[tuple[Instance, ...], tuple[Diagnostic, ...]]:
    """The roots and all that they use. With a diagnostic the list is not complete, and nothing may be built.

    `visit` sees each instance before it is lowered. Those that are `known` are left out, with all that they use.
    """
    found: dict[Instance, None] = {}
    # Each entry carries the last function on the path to it that is not generic and, for the generic ones on that
    # path, their largest size yet and how often it grew.
    pending: list[tuple[Instance, Instance, dict[object, tuple[int, int]]]] = [(root, root, {}) for root in roots]
    needed_by: Counter[Instance] = Counter()
    while pending:
        instance, origin, growth = pending.pop()
        if instance in found or instance in known:
            continue
        found[instance] = None
        visit(instance)
        if isinstance(instance, Overload) and (instance.type_arguments or instance.local_bindings):
            size = sum(type.size for type in all_type_arguments(instance))
            largest, times = growth.get((instance.function, instance.local), (0, 0))
            if size > largest:
                growth = growth | {(instance.function, instance.local): (size, times + 1)}
                if times == MAX_TYPE_GROWTH or (times > 1 and size > MAX_TYPE_SIZE):
                    return tuple(found), (_limit(db, instance, "is needed at ever larger types"),)
            if any(type.size > MAX_TYPE_SIZE for type in all_type_arguments(instance)):
                return tuple(found), (_limit(db, instance, f"is needed at a type of over {MAX_TYPE_SIZE:,} parts"),)
            needed_by[origin] += 1
            if needed_by[origin] > MAX_INSTANCES and isinstance(origin, Overload):
                reason = f"needs generic functions at more than {MAX_INSTANCES:,} types"
                return tuple(found), (_limit(db, origin, reason),)
        elif isinstance(instance, Overload):
            origin = instance
        pending += [(used, origin, growth) for used in uses(db, instance) if used not in found]
    return tuple(found), ()


def _limit(db: Database, instance: Overload, reason: str) -> Diagnostic:
    function = hir(db, instance.function)
    local = function.locals[instance.local] if instance.local >= 0 else None
    clause = (local or function).clauses[0]
    return Diagnostic(
        "limit",
        f"`{local.name if local else function.id.name}` {reason}",
        Place(function.file, clause.item, clause.name_span),
        notes=("a generic function is compiled once for each type that it is used at",),
        hint="pass values on at the same type, or describe the nesting with a recursive type",
    )
