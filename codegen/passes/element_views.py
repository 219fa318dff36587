"""Reads an element of a vector as a view, like a field, so that looking into it changes no count.

    before                     after
    row = @vector_get(t, i)    row = @vector_peek(t, i)
    x = @vector_get(row, j)    x = @vector_get(row, j)
    release row

An element that is still needed after a slot is vacated keeps a reference of its own.
"""

from bisect import bisect_right
from collections.abc import Iterator

from msgspec.structs import replace

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.layout import is_counted
from codegen.ir.walk import PROJECTIONS, map_lets, operands, reads
from codegen.passes.alias_analysis import PEEK, VACATING_PRIMITIVES


def _in_order(body: ir.Body) -> Iterator[ir.Statement]:
    for statement in body:
        yield from _in_order(statement.body) if isinstance(statement, ir.If | ir.Block) else (statement,)


def _is_get(value: ir.Value) -> bool:
    return isinstance(value, ir.Primitive) and value.name == "vector_get"


def view_elements(db: Database, function: ir.Function) -> ir.Function:
    ordered = list(_in_order(function.body))
    lets = [(position, let) for position, let in enumerate(ordered) if isinstance(let, ir.Let)]
    counted = [(position, let) for position, let in lets if is_counted(db, function.types[let.local])]
    vacating = VACATING_PRIMITIVES.values()
    hints = [position for position, let in lets if isinstance(let.value, ir.Primitive) and let.value.name in vacating]
    last_use = {local: position for position, statement in enumerate(ordered) for local in reads(statement)}
    views = set()
    for position, let in reversed(counted):
        end = last_use.get(let.local, position)
        if _is_get(let.value) and bisect_right(hints, position) == bisect_right(hints, end):
            views.add(let.local)
        if let.local in views or isinstance(let.value, (*PROJECTIONS, ir.Inject, ir.Seal)):
            parent = operands(let.value)[0]
            last_use[parent] = max(last_use[parent], end)

    def viewed(let: ir.Let) -> ir.Let:
        is_view = let.local in views and isinstance(let.value, ir.Primitive)
        return ir.Let(let.local, replace(let.value, name=PEEK)) if is_view else let

    return replace(function, body=map_lets(function.body, viewed)) if views else function
