"""Copies a function statement by statement, so that a subclass can change what it likes on the way."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, NoReturn

from codegen.ir import nodes as ir
from codegen.ir.walk import renamed
from codegen.lower.builder import Builder, Finish, Join
from queries.ids import NO_MODULE
from queries.types.graph import Type


class Copy(NamedTuple):
    """One function being copied. `site` is blamed wherever it names none of its own."""

    function: ir.Function
    names: dict[ir.Local, ir.Local]
    joins: dict[int, Join]
    finish: Finish
    site: ir.Site


class Rewriter(Builder):
    """Takes functions from before the ownership passes. What becomes unreachable is dropped."""

    def __init__(self, parameters: Sequence[Type]) -> None:
        super().__init__(parameters, NO_MODULE)
        self.values: dict[ir.Local, ir.Value] = {}

    def rewritten(self, function: ir.Function) -> ir.Function:
        emit = partial(self.copy, function, range(function.arity), self.give)
        return self.function(function.instance, function.result, emit, function.captures)

    def copy(
        self, function: ir.Function, arguments: Sequence[ir.Local], finish: Finish, site: ir.Site = None
    ) -> NoReturn:
        self.copy_body(Copy(function, dict(enumerate(arguments)), {}, finish, site), function.body)

    def let(self, type: Type, value: ir.Value) -> ir.Local:
        local = super().let(type, value)
        self.values[local] = value
        return local

    def bind(self, type: Type, value: ir.Value, finish: Finish | None) -> ir.Local:
        """Emits a value. `finish` is given when all that remains is to return it."""
        return self.let(type, value)

    def copy_body(self, copy: Copy, body: ir.Body) -> NoReturn:
        names, types, last = copy.names, copy.function.types, body[-1]
        for statement in body:
            match statement:
                case ir.Let(local, value):
                    is_tail = isinstance(last, ir.Return) and last.value == local and statement is body[-2]
                    value = renamed(value, names, copy.site)
                    names[local] = self.bind(types[local], value, copy.finish if is_tail else None)
                case ir.If(condition, expected, inner):
                    known = self.values.get(names[condition])
                    if not isinstance(known, ir.Constant):
                        self.when(names[condition], expected, partial(self.copy_body, copy, inner))
                    elif (known.text == "true") == expected:
                        self.copy_body(copy, inner)
                case ir.Block(label, results, inner):
                    with Join(self, [types[result] for result in results]) as join:
                        copy.joins[label] = join
                        self.copy_body(copy, inner)
                    names.update(zip(results, join.results))
                case ir.Break(label, values):
                    copy.joins[label].jump(*(names[value] for value in values))
                case ir.Return(value):
                    copy.finish(names[value])
                case ir.Panic(message, site):
                    self.end(ir.Panic(names[message], site or copy.site))
        self.unreachable()


class DeduplicatingRewriter(Rewriter):
    """Eliminates common subexpressions: `let_once` reuses an equal value that is still in scope."""

    def __init__(self, parameters: Sequence[Type]) -> None:
        super().__init__(parameters)
        self._in_scope: dict[tuple[Type, ir.Value], ir.Local] = {}

    def copy_body(self, copy: Copy, body: ir.Body) -> NoReturn:
        outer = len(self._in_scope)
        try:
            super().copy_body(copy, body)
        finally:
            while len(self._in_scope) > outer:
                self._in_scope.popitem()

    def let_once(self, type: Type, value: ir.Value, key: ir.Value) -> ir.Local:
        if (type, key) not in self._in_scope:
            self._in_scope[type, key] = self.let(type, value)
        return self._in_scope[type, key]
