"""Which code can run at compile time, and all that it needs.

Checking a function may need the very expansion that asks to run it. Each query here that takes an `asker` then gives
None, ahead of any other fallback on that cycle. The asker is in the key, so that only the expansion on the cycle is
refused.
"""

from collections.abc import Iterable

from cache import Database, query
from cache.record import Record
from codegen.ir.instances import Instance, Overload, reads_constant
from codegen.lower.reachability import reachable_instances
from queries.hir import nodes as hir
from queries.hir.check import hir as typed_function
from queries.hir.constant_values import constant_failure
from queries.hir.layers import candidates
from queries.hir.walk import nodes_of
from queries.ids import ModuleId
from queries.macros.checked_code import CheckedOverload
from queries.macros.value_types import StructShape
from queries.protocols.conformance import Context, Solver, Unmet
from queries.scopes.bounds import implied_by, protocol_parameters
from queries.scopes.families import FunctionId
from queries.scopes.fields import fields_of, types_within
from queries.scopes.variance import struct_type
from queries.types.build import protocol_value
from queries.types.graph import Type

Asker = tuple[ModuleId, str]  # A module, and an item of it that is being expanded.


class Linked(Record, frozen=True):
    """With no instances and no failure, some of the code has an error, which is reported where it is."""

    instances: tuple[Instance, ...]
    failure: str = ""


class _HasErrors(Exception):
    pass


def _nothing(_db: Database, *_key: object) -> None:
    return None


@query(on_cycle=_nothing, breaks_cycles=True)
def checked_overloads(
    db: Database, asker: Asker, modules: tuple[ModuleId, ...], name: str, arity: int, sees_private: bool
) -> tuple[CheckedOverload, ...] | None:
    return tuple(
        CheckedOverload(
            found.function.module,
            name,
            found.function.overload,
            found.type_variables,
            found.parameters,
            implied_by(db, found.bounds),
        )
        for found in candidates(db, modules, name, arity, sees_private)
        if isinstance(found.function, FunctionId)
    )


@query(on_cycle=_nothing, breaks_cycles=True)
def linked_for(db: Database, asker: Asker, roots: tuple[Overload, ...]) -> Linked | None:
    return linked(db, roots)


@query(on_cycle=_nothing, breaks_cycles=True)
def settled_struct(db: Database, asker: Asker, module: ModuleId) -> StructShape | None:
    declared = struct_type(db, module)
    if declared is None:
        return StructShape(protocol_value(module, ()), ()) if not protocol_parameters(db, module) else None
    fields = tuple(field.type for field in fields_of(db, declared))
    return None if _holds_error(db, [declared]) else StructShape(declared, fields)


@query(on_cycle=_nothing, breaks_cycles=True)
def within_bounds(
    db: Database, asker: Asker, overload: CheckedOverload, given: tuple[Type, ...]
) -> tuple[Type, ...] | None:
    solution = Solver(db, Context()).satisfy(overload.bounds, dict(zip(overload.type_variables, given)))
    return None if isinstance(solution, Unmet) else tuple(solution[name] for name in overload.type_variables)


@query
def linked(db: Database, roots: tuple[Overload, ...]) -> Linked:
    def require_no_errors(instance: Instance) -> None:
        if isinstance(instance, Overload):
            check = constant_failure if reads_constant(instance) else has_errors
            if check(db, instance.function):
                raise _HasErrors

    try:
        instances, diagnostics = reachable_instances(db, roots, require_no_errors)
    except _HasErrors:
        return Linked(())
    return Linked((), diagnostics[0].message) if diagnostics else Linked(instances)


@query
def has_errors(db: Database, function: FunctionId) -> bool:
    """Also counts a type that is faulty because of an error elsewhere, since lowering can take neither."""
    checked = typed_function(db, function)
    if not (checked.clauses or checked.is_protocol_function) or any(
        found.severity == "error" for found in checked.diagnostics
    ):
        return True
    types = {*checked.parameters, checked.result}
    types.update(held for local in checked.locals for held in (*local.parameters, local.result))
    for node in nodes_of(checked):
        if isinstance(node, hir.Invalid):
            return True
        types.add(node.type)
    return _holds_error(db, sorted(types, key=lambda held: held.digest))


def _holds_error(db: Database, types: Iterable[Type]) -> bool:
    return any(part.erroneous for part in types_within(db, types))
