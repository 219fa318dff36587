"""What a function can reach through its calls: input and output, and function values."""

from collections.abc import Iterable, Iterator

from cache import Database, query
from cache.record import Record
from queries.hir import nodes as hir
from queries.hir.check import hir as typed
from queries.hir.walk import nodes_of
from queries.primitives import PRIMITIVES
from queries.protocols.reached import given_functions
from queries.scopes.families import FunctionId, is_constant


class Effects(Record, frozen=True):
    """A function that does no I/O but `calls_values` is as pure as the functions that it is given."""

    does_io: bool
    calls_values: bool
    calls_c: bool = False  # It reaches an `extern`. This is left false where it does I/O as well.

    @property
    def needs_run_time(self) -> bool:
        return self.does_io or self.calls_c


class DirectEffects(Record, frozen=True):
    """What one body does itself, and what it calls or names."""

    effects: Effects
    callees: tuple[FunctionId, ...]


def reached_by(db: Database, node: hir.Node) -> tuple[Effects, list[FunctionId | int]]:
    """What a call or a function's name leads to. A bounded call leads to the implementations that it is given."""
    chains = node.dispatch.chains if isinstance(node, hir.Call | hir.FunctionValue) else ()
    callees: list[FunctionId | int] = []
    givens = []
    for target in (target for chain in chains for target in chain.targets):
        called = target.function if target.is_protocol_function and isinstance(target.function, FunctionId) else None
        callees += [] if called else [target.function]
        givens += [given_functions(db, bound, None if n else called) for n, bound in enumerate(target.bounds)]
    own = Effects(any(given.has_protocol_value for given in givens), any(given.has_variable for given in givens))
    return own, callees + [function for given in givens for function in given.functions]


def _direct_effects(db: Database, root: hir.Function | hir.LocalFunction) -> tuple[Effects, list[FunctionId | int]]:
    does_io = calls_values = False
    callees: dict[FunctionId | int, None] = {}
    for node in nodes_of(root):
        if isinstance(node, hir.Primitive):
            does_io = does_io or PRIMITIVES[node.name].does_io
        elif isinstance(node, hir.Call | hir.FunctionValue):
            own, further = reached_by(db, node)
            does_io, calls_values = does_io or own.does_io, calls_values or own.calls_values
            callees.update(dict.fromkeys(further))
        calls_values = calls_values or isinstance(node, hir.Apply)
    return Effects(does_io, calls_values), list(callees)


@query
def direct_effects(db: Database, function: FunctionId) -> DirectEffects:
    checked = typed(db, function)
    if checked.symbol:
        return DirectEffects(Effects(not checked.clauses[0].is_pure, False, True), ())
    own, callees = _direct_effects(db, checked)
    outside = (callee for callee in callees if isinstance(callee, FunctionId) and not is_constant(callee))
    return DirectEffects(own, tuple(sorted(outside)))


def _reached(db: Database, function: FunctionId, callers: dict[FunctionId, FunctionId]) -> Iterator[FunctionId]:
    """The function and all that it leads to, nearest first. A loop rather than a query, because calls form cycles."""
    order = [function]
    for caller in order:
        yield caller
        for callee in direct_effects(db, caller).callees:
            if callee != function and callee not in callers:
                callers[callee] = caller
                order.append(callee)


def _joined(parts: Iterable[Effects]) -> Effects:
    """Stops at the first I/O, so that a function with an effect depends on few others."""
    calls_values = calls_c = False
    for part in parts:
        if part.does_io:
            return Effects(True, False)
        calls_values, calls_c = calls_values or part.calls_values, calls_c or part.calls_c
    return Effects(False, calls_values, calls_c)


@query
def effects(db: Database, function: FunctionId) -> Effects:
    if is_constant(function):  # Reading one runs nothing.
        return Effects(False, False)
    return _joined(direct_effects(db, reached).effects for reached in _reached(db, function, {}))


def path_to_io(db: Database, function: FunctionId) -> list[FunctionId]:
    """The shortest chain of calls from a function that does I/O, or else calls C, to one that does so itself."""
    callers: dict[FunctionId, FunctionId] = {}
    does_io = effects(db, function).does_io
    reached = ((each, direct_effects(db, each).effects) for each in _reached(db, function, callers))
    path = [next(each for each, own in reached if (own.does_io if does_io else own.calls_c))]
    while path[-1] != function:
        path.append(callers[path[-1]])
    return path[::-1]


def effects_of(db: Database, function: hir.Function, callees: list[FunctionId | int]) -> Effects:
    parts, order = [], list(callees)
    for callee in order:
        if isinstance(callee, int):
            own, further = _direct_effects(db, function.locals[callee])
            order += [other for other in further if other not in order]
            parts.append(own)
        else:
            parts.append(effects(db, callee))
    return _joined(parts)
