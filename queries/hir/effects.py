"""What a function can reach through its calls: input and output, and function values."""

from cache import Database, query
from cache.record import Record
from queries.hir import nodes as hir
from queries.hir.check import hir as typed
from queries.hir.walk import nodes_of, targets_of
from queries.primitives import PRIMITIVES
from queries.scopes.families import FunctionId


class Effects(Record, frozen=True):
    does_io: bool
    calls_values: bool


class DirectEffects(Record, frozen=True):
    """What one body does itself, and what it calls or names."""

    effects: Effects
    callees: tuple[FunctionId, ...]


def _direct_effects(root: hir.Function | hir.LocalFunction) -> tuple[Effects, list[FunctionId | int]]:
    does_io = calls_values = False
    callees: dict[FunctionId | int, None] = {}
    for node in nodes_of(root):
        if isinstance(node, hir.Primitive):
            does_io = does_io or PRIMITIVES[node.name].does_io
        calls_values = calls_values or isinstance(node, hir.Apply)
        callees.update(dict.fromkeys(targets_of(node)))
    return Effects(does_io, calls_values), list(callees)


@query
def direct_effects(db: Database, function: FunctionId) -> DirectEffects:
    own, callees = _direct_effects(typed(db, function))
    return DirectEffects(own, tuple(sorted(callee for callee in callees if isinstance(callee, FunctionId))))


def _reached(db: Database, function: FunctionId) -> list[FunctionId]:
    """Everything at least one call away. A loop rather than a recursive query, because calls form cycles."""
    order = list(direct_effects(db, function).callees)
    seen = set(order)
    for caller in order:
        fresh = [callee for callee in direct_effects(db, caller).callees if callee not in seen]
        seen.update(fresh)
        order += fresh
    return order


def _joined(parts: list[Effects]) -> Effects:
    return Effects(any(part.does_io for part in parts), any(part.calls_values for part in parts))


@query
def effects(db: Database, function: FunctionId) -> Effects:
    return _joined([direct_effects(db, reached).effects for reached in (function, *_reached(db, function))])


def effects_of(db: Database, function: hir.Function, callees: list[FunctionId | int]) -> Effects:
    parts, order = [], list(callees)
    for callee in order:
        if isinstance(callee, int):
            own, further = _direct_effects(function.locals[callee])
            order += [other for other in further if other not in order]
            parts.append(own)
        else:
            parts.append(effects(db, callee))
    return _joined(parts)
