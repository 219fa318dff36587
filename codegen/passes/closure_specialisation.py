"""Calls a known closure directly, and specialises the functions that it is passed to.

    before                after
    f = Closure add(n)    List.map_with_add(list, n)
    List.map(list, f)

The specialised copy takes the captures in the closure's place, so a closure that does not escape is never allocated.
A capture that is a known closure too, as when a function wraps the one that it was given, goes the same way in turn.
"""

from typing import Final

from cache import Database, query
from cache.record import Record
from codegen.ir import nodes
from codegen.ir.instances import Instance, Specialised
from codegen.ir.walk import operands, statements
from codegen.lower.builder import Finish
from codegen.lower.functions import ir
from codegen.lower.rewriting import Rewriter
from queries.types.graph import Type

MAX_DEPTH: Final = 5  # Without a limit, closures that capture closures could be specialised for ever.


class EscapeInfo(Record, frozen=True):
    may_be_called: bool
    escapes: bool


def specialise_closures(db: Database, function: nodes.Function) -> nodes.Function:
    return _Specialiser(db, function).rewritten(function)


@query
def escape_info(db: Database, instance: Instance, parameter: int) -> EscapeInfo:
    """Whether a closure parameter is called or escapes, here or in any function that it is passed to.

    One that is captured escapes only if the closure that holds it does, or if that closure's code lets it.
    """
    called = escapes = False
    holders = [(instance, parameter)]
    for holder, local in holders:
        for statement in statements(ir(db, holder).body):
            match statement:
                case nodes.Let(_, nodes.Call(callee, arguments)):
                    passed = [(callee, index) for index, argument in enumerate(arguments) if argument == local]
                    holders += [other for other in passed if other not in holders]
                case nodes.Let(wrapper, nodes.Closure(code, captures)) if local in captures:
                    passed = [(code, index) for index, capture in enumerate(captures) if capture == local]
                    holders += [other for other in (*passed, (holder, wrapper)) if other not in holders]
                    called = True
                case nodes.Let(_, nodes.Apply(callee, arguments)):
                    called, escapes = called or callee == local, escapes or local in arguments
                case nodes.Let(_, value) if local in operands(value):
                    escapes = True
                case nodes.Break(_, values):
                    escapes |= local in values
                case nodes.Return(value):
                    escapes |= value == local
    return EscapeInfo(called, escapes)


def _depth(instance: Instance) -> int:
    return 1 + _depth(instance.original) if isinstance(instance, Specialised) else 0


class _Specialiser(Rewriter):
    def __init__(self, db: Database, function: nodes.Function) -> None:
        super().__init__(function.types[: function.arity])
        self._db = db

    def bind(self, type: Type, value: nodes.Value, finish: Finish | None) -> nodes.Local:
        if isinstance(value, nodes.Apply) and isinstance(closure := self.values.get(value.callee), nodes.Closure):
            value = nodes.Call(Specialised(closure.code, ()), (*closure.captures, *value.arguments), value.site)
        while isinstance(value, nodes.Call) and _depth(value.callee) < MAX_DEPTH:
            value, before = self._specialised(value), value
            if value is before:
                break
        return self.let(type, value)

    def _specialised(self, call: nodes.Call) -> nodes.Call:
        known: list[tuple[int, Instance]] = []
        arguments: list[nodes.Local] = []
        for index, argument in enumerate(call.arguments):
            closure = self.values.get(argument)
            if isinstance(closure, nodes.Closure):
                found = escape_info(self._db, call.callee, index)
                # A closure that escapes would be allocated again on every call.
                if found.may_be_called and not (found.escapes and closure.captures):
                    known.append((index, closure.code))
                    arguments += closure.captures
                    continue
            arguments.append(argument)
        return nodes.Call(Specialised(call.callee, tuple(known)), tuple(arguments), call.site) if known else call
