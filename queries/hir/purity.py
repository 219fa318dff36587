"""Whether refinements are pure.

That is judged after `hir` rather than inside it, since a refinement may call the function that holds it.
"""

from cache import Database
from queries.diagnostics import Diagnostic
from queries.hir import nodes as hir
from queries.hir.effects import effects_of
from queries.hir.walk import nodes_of, targets_of
from queries.places import Place
from queries.scopes.structs import struct_fields
from queries.types.graph import Kind, Type, reachable


def _holds_function(db: Database, whole: Type) -> bool:
    order = reachable(whole)
    for part in order:
        if part.kind == Kind.STRUCT:
            order += [t for field in struct_fields(db, part.module) for t in reachable(field.type) if t not in order]
    return any(part.kind == Kind.FUNCTION for part in order)


def _impurity(db: Database, function: hir.Function, node: hir.Node) -> str:
    if isinstance(node, hir.Panic):
        return "panic"
    if isinstance(node, hir.Unwrap):
        return "use `!`, which may panic"
    if isinstance(node, hir.Call | hir.FunctionValue):
        callees = targets_of(node)
        reach = effects_of(db, function, callees)
        if reach.does_io:
            return f"use `{node.dispatch.name}`, which can reach input or output"
        if reach.calls_values:
            arguments = node.arguments if isinstance(node, hir.Call) else ()
            given = [argument.type for argument in arguments if not isinstance(argument, hir.FunctionValue)]
            given += [v.type for callee in callees if isinstance(callee, int) for v in function.locals[callee].captures]
            if any(_holds_function(db, held) for held in given):
                return f"use `{node.dispatch.name}` here, where it may call a function value"
    elif isinstance(node, hir.Apply) or (isinstance(node, hir.Read | hir.Field) and node.type.kind == Kind.FUNCTION):
        return "use a function value, which might do anything"
    return ""


def refinement_diagnostics(db: Database, function: hir.Function) -> list[Diagnostic]:
    found = []
    for item, guard in function.refinements:
        for node in nodes_of(guard):
            if reason := _impurity(db, function, node):
                place, hint = Place(function.file, item, node.span), "test it with an `if` in the body"
                found.append(Diagnostic("impure-refinement", f"a refinement cannot {reason}", place, hint=hint))
                break
    return found
