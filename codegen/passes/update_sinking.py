"""Delays an update until the old collection, and any that it was taken from, has been read for the last time.

    before                        after
    a = @vector_set(v, i, x)      @vector_peek(v, i)
    y = @vector_get(v, i)         y = @vector_get(v, i)
    b = @vector_set(a, j, y)      a = @vector_set(v, i, x)
                                  b = @vector_set(a, j, y)

Otherwise the update would copy. A bounds check stays behind, so that a panic comes when it did before.
"""

from typing import Final

from msgspec.structs import replace

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.layout import is_counted, is_scalar
from codegen.ir.walk import operands, reads, statements
from codegen.passes.alias_analysis import PEEK
from queries.types.graph import Kind, Type

UPDATES: Final = frozenset(("vector_set", "vector_push", "map_put", "map_delete", "set_put", "set_delete"))
# These bound the time that one update takes in a long function.
MAX_SOURCES: Final = 16
MAX_DISTANCE: Final = 64


def sink_updates(db: Database, function: ir.Function) -> ir.Function:
    sinker = _Sinker(db, function)
    body = sinker.body(function.body)
    return replace(function, body=body, types=tuple(sinker.types))


def _compares_safely(key: Type) -> bool:
    """Comparing functions panics."""
    return is_scalar(key) or (key.kind == Kind.TUPLE and not key.cyclic and all(map(_compares_safely, key.children)))


class _Sinker:
    def __init__(self, db: Database, function: ir.Function) -> None:
        self._db = db
        self._instance = function.instance
        self.types = list(function.types)
        self._made_from: dict[ir.Local, list[ir.Local]] = {}
        results: dict[int, tuple[ir.Local, ...]] = {}
        for statement in statements(function.body):
            if isinstance(statement, ir.Let) and not self._is_update(statement.value):
                self._made_from[statement.local] = list(operands(statement.value))
            elif isinstance(statement, ir.Block):
                results[statement.label] = statement.results
            elif isinstance(statement, ir.Break):
                for result, value in zip(results[statement.label], statement.values):
                    self._made_from.setdefault(result, []).append(value)

    def _is_update(self, value: ir.Value) -> bool:
        if not isinstance(value, ir.Primitive) or value.name not in UPDATES:
            return False
        collection = self.types[value.arguments[0]]
        key = collection.children[0]
        return collection.kind == Kind.VECTOR or _compares_safely(key) or not is_counted(self._db, key)

    def _sources(self, collection: ir.Local) -> set[ir.Local]:
        """The collection, and the values that may hold it."""
        found = [collection]
        for local in found:
            earlier = [each for each in self._made_from.get(local, ()) if is_counted(self._db, self.types[each])]
            found += earlier[: MAX_SOURCES - len(found)]
        return set(found)

    def body(self, body: ir.Body) -> ir.Body:
        out = [replace(s, body=self.body(s.body)) if isinstance(s, ir.If | ir.Block) else s for s in body]
        for position in reversed(range(len(out))):
            if isinstance(update := out[position], ir.Let) and self._is_update(update.value):
                end = position + MAX_DISTANCE
                out[position:end] = self._sunk(update, out[position + 1 : end])
        return tuple(out)

    def _sunk(self, update: ir.Let, following: list[ir.Statement]) -> list[ir.Statement]:
        """What only stores the update's result, or updates it again, moves with it."""
        sources = self._sources(operands(update.value)[0])
        moved, passed = {update.local: update}, 0
        for count, statement in enumerate(following, 1):
            if self._must_stay_last(statement, following[count : count + 1]):
                break
            read = reads(statement)
            if read.isdisjoint(moved) and isinstance(statement, ir.Let | ir.If | ir.Block):
                passed = passed if read.isdisjoint(sources) else count
            elif isinstance(statement, ir.Let) and self._can_follow(statement.value, moved):
                moved[statement.local] = statement
            else:
                break
        if not passed:
            return [update, *following]
        stay: list[ir.Statement] = []
        delayed: list[ir.Statement] = []
        for statement in (update, *following[:passed]):
            if isinstance(statement, ir.Let) and statement.local in moved:
                stay += self._bounds_check(statement.value, moved)
                delayed.append(statement)
            else:
                stay.append(statement)
        return [*stay, *delayed, *following[passed:]]

    def _must_stay_last(self, statement: ir.Statement, rest: list[ir.Statement]) -> bool:
        """Whether it is a call that can become a jump, as long as nothing is moved behind it."""
        if not isinstance(statement, ir.Let) or not isinstance(statement.value, ir.Call | ir.Apply):
            return False
        return statement.value.callee == self._instance or rest == [ir.Return(statement.local)]

    def _can_follow(self, value: ir.Value, moved: dict[ir.Local, ir.Let]) -> bool:
        if isinstance(value, ir.Primitive) and value.name == "vector_set":
            return _same_size(value.arguments[0], moved) not in moved
        return isinstance(value, ir.Make | ir.Inject | ir.Seal) or self._is_update(value)

    def _bounds_check(self, value: ir.Value, moved: dict[ir.Local, ir.Let]) -> list[ir.Statement]:
        if not isinstance(value, ir.Primitive) or value.name != "vector_set":
            return []
        vector, index, element = value.arguments
        self.types.append(self.types[element])
        return [ir.Let(len(self.types) - 1, ir.Primitive(PEEK, (_same_size(vector, moved), index), value.site))]


def _same_size(vector: ir.Local, moved: dict[ir.Local, ir.Let]) -> ir.Local:
    """The earliest version of a vector from which only delayed `vector_set`s lead to this one."""
    while vector in moved and isinstance(value := moved[vector].value, ir.Primitive) and value.name == "vector_set":
        vector = value.arguments[0]
    return vector
