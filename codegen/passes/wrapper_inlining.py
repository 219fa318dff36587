"""Replaces a call of a library function that only runs a primitive by that primitive.

    before                    after
    retain v                  x = @vector_get(v, i)
    x = Vector.get(v, i)

The library never changes, so this is safe in a development build, where the later passes then see the primitive.
"""

from msgspec.structs import replace

from cache import Database, query
from codegen.ir import nodes
from codegen.ir.instances import Instance, Overload
from codegen.ir.walk import map_lets, references
from codegen.lower.functions import ir
from queries.ids import in_library
from queries.primitives import PRIMITIVES


@query
def wrapped_primitive(db: Database, instance: Instance) -> str | None:
    function = ir(db, instance)
    match function.body:
        case (nodes.Let(result, nodes.Primitive(name, arguments)), nodes.Return(given)):
            is_pure = name in PRIMITIVES and not PRIMITIVES[name].does_io
            return name if is_pure and given == result and arguments == tuple(range(function.arity)) else None
    return None


def inline_wrappers(db: Database, function: nodes.Function) -> nodes.Function:
    callees = (callee for callee in references(function.body) if type(callee) is Overload)
    names: dict[Instance, str | None] = {c: wrapped_primitive(db, c) for c in callees if in_library(c.function.module)}

    def inlined(let: nodes.Let) -> nodes.Let:
        if type(call := let.value) is nodes.Call and (name := names.get(call.callee)):
            return nodes.Let(let.local, nodes.Primitive(name, call.arguments, call.site))
        return let

    return replace(function, body=map_lets(function.body, inlined)) if any(names.values()) else function
