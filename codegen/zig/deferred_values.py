"""Finds the tuples, structs and unions that can be written straight where they go.

Zig's own back end would build each in a variable, and then copy it in wide moves that have to wait for the narrow
ones that built it.
"""

from collections import Counter

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.layout import AGGREGATES, is_boxed, is_compact
from codegen.ir.walk import operands, statements
from queries.types.build import BOOL
from queries.types.graph import Kind, Type


def deferred_values(db: Database, function: ir.Function) -> dict[ir.Local, ir.Make | ir.Inject]:
    """Each is used once, in a place that gives Zig its type, and that Zig cannot look into at compile time."""
    types = function.types
    if not any(held.kind in AGGREGATES and held is not BOOL for held in set(types)):
        return {}
    built: dict[ir.Local, ir.Make | ir.Inject] = {}
    uses: Counter[ir.Local] = Counter()
    pending: list[ir.Local] = []
    for statement in statements(function.body):
        match statement:
            case ir.Let(local, value):
                uses.update(used := operands(value))
                if isinstance(value, ir.Make | ir.Inject) and _is_in_place(db, types[local]):
                    built[local] = value
                elif type(value) in (ir.Call, ir.Make):
                    pending += used
            case ir.Break(_, values):
                uses.update(values)
                pending += values
            case ir.Return(local):
                uses[local] += 1
                pending.append(local)
            case ir.Retain(local) | ir.Release(local) | ir.Dismantle(local) | ir.Link(local):
                uses[local] += 1
    deferred = {}
    for local in pending if built else ():
        if local in built and uses[local] == 1:
            deferred[local] = built[local]
            pending += operands(built[local])
    return deferred


def _is_in_place(db: Database, held: Type) -> bool:
    return held is not BOOL and not (is_compact(db, held) if held.kind == Kind.UNION else is_boxed(db, held))
