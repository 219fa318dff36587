"""Computes a key, a field or an element once, so that the passes for updates can tell that two are the same.

before                         after
row = @vector_get(t, i - 1)    key = i - 1
@vector_set(t, i - 1, new)     row = @vector_get(t, key)
                               @vector_set(t, key, new)
"""

from itertools import takewhile
from typing import Final

from msgspec.structs import replace

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.instances import Overload
from codegen.ir.layout import is_boxed
from codegen.ir.walk import PROJECTIONS, renamed, statements
from codegen.lower.builder import Finish
from codegen.lower.rewriting import DeduplicatingRewriter
from queries.ids import library_module
from queries.types.graph import Type

_READS: Final = ("vector_get", "vector_size", "map_fetch")
_MAP_GET: Final = (library_module("Map"), "get")


def number_values(db: Database, function: ir.Function) -> ir.Function:
    return _Numberer(db, function).rewritten(replace(function, body=_widen_scopes(function.body)))


def _widen_scopes(body: ir.Body) -> ir.Body:
    """Moves the values that a block starts with in front of it, so that they are still in scope after it."""
    out: list[ir.Statement] = []
    for statement in body:
        if isinstance(statement, ir.If | ir.Block):
            inner = _widen_scopes(statement.body)
            leading = list(takewhile(lambda each: isinstance(each, ir.Let), inner[:-2]))
            leading *= isinstance(statement, ir.Block)
            out += leading
            statement = replace(statement, body=inner[len(leading) :])
        out.append(statement)
    return tuple(out)


def value_numbers(function: ir.Function) -> dict[ir.Local, int]:
    """A number for each local. Those that have the same are equal, though neither need be in the other's scope."""
    numbers = {local: local for local in range(len(function.types))}
    first: dict[tuple[Type, ir.Value], ir.Local] = {}
    for let in sorted((each for each in statements(function.body) if isinstance(each, ir.Let)), key=lambda s: s.local):
        if isinstance(let.value, ir.Constant | ir.Operation | ir.Make | ir.Field):
            value = renamed(let.value, numbers, None)
            value = replace(value, site=None) if isinstance(value, ir.Operation) else value
            numbers[let.local] = first.setdefault((function.types[let.local], value), let.local)
    return numbers


def _reads_collection(value: ir.Primitive | ir.Call) -> bool:
    if isinstance(value, ir.Primitive):
        return value.name in _READS
    callee = value.callee
    return isinstance(callee, Overload) and (callee.function.module, callee.function.name) == _MAP_GET


class _Numberer(DeduplicatingRewriter):
    def __init__(self, db: Database, function: ir.Function) -> None:
        super().__init__(function.types[: function.arity])
        self._db = db

    def bind(self, type: Type, value: ir.Value, finish: Finish | None) -> ir.Local:
        # The first of two equal operations is the one that would panic, so their sites do not matter.
        if isinstance(value, ir.Operation) or (isinstance(value, ir.Primitive | ir.Call) and _reads_collection(value)):
            return self.let_once(type, value, replace(value, site=None))
        is_tuple = isinstance(value, ir.Make) and not is_boxed(self._db, type)
        if is_tuple or isinstance(value, (ir.Constant, *PROJECTIONS)):
            return self.let_once(type, value, value)
        return self.let(type, value)
