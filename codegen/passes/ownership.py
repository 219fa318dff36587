"""Inserts retains and releases, so that each reference is given up at its last use.

A function owns its parameters. Calls, constructors and returns consume their operands; tests, operators and most
primitives only read them. A value that is consumed at its last use moves, and so stays unique for in-place update.
"""

from typing import Final

from codegen.ir import nodes as ir
from codegen.ir.walk import operands

UPDATING_PRIMITIVES: Final = frozenset(("map_put", "map_delete", "set_put", "set_delete", "vector_set", "vector_push"))
_CONSUMING: Final = frozenset(
    (ir.Make, ir.MakeList, ir.Inject, ir.Project, ir.Seal, ir.Open, ir.Closure, ir.Call, ir.Apply)
)
_PROJECTIONS: Final = frozenset((ir.Field, ir.Head, ir.Tail))
_EFFECTFUL: Final = frozenset((ir.Call, ir.Apply, ir.Primitive, ir.Operation))
Locals = set[ir.Local]


def with_ownership(function: ir.Function, counted: Locals) -> ir.Body:
    if not counted:
        return function.body
    body, live = _Ownership(counted).body(function.body)
    return (*_releases(counted.intersection(range(function.arity)) - live), *body)


def _releases(dead: Locals) -> list[ir.Statement]:
    return [ir.Release(local) for local in sorted(dead)]


class _Ownership:
    """Works backwards, with the set of counted locals that the code below still needs."""

    def __init__(self, counted: Locals) -> None:
        self._counted = counted
        self._needed_after: dict[int, Locals] = {}

    def body(self, body: ir.Body) -> tuple[ir.Body, Locals]:
        out: list[ir.Statement] = []
        live: Locals = set()
        for statement in reversed(body):
            if isinstance(statement, ir.Let):
                self._let(statement, live, out)
            elif isinstance(statement, ir.If):
                inner, needed = self.body(statement.body)
                out += _releases(needed - live)
                out.append(ir.If(statement.condition, statement.expected, (*_releases(live - needed), *inner)))
                live |= needed
            elif isinstance(statement, ir.Block):
                out += _releases(self._counted.intersection(statement.results) - live)
                self._needed_after[statement.label] = live.difference(statement.results)
                inner, live = self.body(statement.body)
                out.append(ir.Block(statement.label, statement.results, inner))
            else:
                out.append(statement)
                if isinstance(statement, ir.Break):
                    live = set(self._needed_after[statement.label])
                    self._consume(statement.values, live, out)
                elif isinstance(statement, ir.Return | ir.Panic):
                    self._consume(
                        (statement.value if isinstance(statement, ir.Return) else statement.message,), live, out
                    )
        out.reverse()
        return tuple(out), live

    def _let(self, statement: ir.Let, live: Locals, out: list[ir.Statement]) -> None:
        local, value = statement.local, statement.value
        form, used = type(value), operands(value)
        unused = local in self._counted and local not in live
        if unused and form not in _EFFECTFUL:
            return
        live.discard(local)
        updates = form is ir.Concat or (isinstance(value, ir.Primitive) and value.name in UPDATING_PRIMITIVES)
        consumed = len(used) if form in _CONSUMING else int(updates)
        read = self._counted.intersection(used[consumed:])
        out += _releases(read - live)
        live |= read
        if unused:
            out.append(ir.Release(local))
        elif form in _PROJECTIONS and local in self._counted:
            out.append(ir.Retain(local))
        out.append(statement)
        self._consume(used[:consumed], live, out)

    def _consume(self, used: tuple[ir.Local, ...], live: Locals, out: list[ir.Statement]) -> None:
        for local in used:
            if local in live:
                out.append(ir.Retain(local))
            elif local in self._counted:
                live.add(local)
