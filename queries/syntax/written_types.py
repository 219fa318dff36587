"""Facts about type syntax that need no name resolution."""

from collections.abc import Callable, Iterator, Sequence
from typing import assert_never

from queries.syntax import nodes
from queries.types import build
from queries.types.graph import Kind, Type

BUILT_IN = build.NUMBERS | {
    "Int": build.I64,
    "Float": build.F64,
    "String": build.STRING,
    "Atom": build.ANY_ATOM,
    "Bool": build.BOOL,
    "Nil": build.NIL,
    "Never": build.NEVER,
}
# Programs older than these types may have a struct of the same name, so these are looked up last.
NEWER_BUILT_IN = {"Bytes": build.BYTES}
CONTAINERS = {"Vector": Kind.VECTOR, "Set": Kind.SET}
_LITERALS: dict[type, Callable[..., Type]] = {
    nodes.Integer: lambda node: build.int_literal(node.digits),
    nodes.String: lambda node: build.string_literal(node.value),
    nodes.Atom: lambda node: build.atom(node.name),
    nodes.Boolean: lambda node: build.TRUE if node.value else build.FALSE,
    nodes.Nil: lambda node: build.NIL,
}


def literal_type(written: nodes.TypeExpr) -> Type | None:
    return _LITERALS[type(written)](written) if type(written) in _LITERALS else None


def type_parts(written: nodes.TypeExpr) -> Sequence[nodes.TypeExpr]:
    """The child types. A struct type has none, because it is nominal whatever fields are written in it."""
    match written:
        case nodes.NamedType(_, _, parts) | nodes.TupleType(_, parts) | nodes.UnionType(_, parts):
            return parts
        case nodes.ListType():
            return (written.element,)
        case nodes.MapType():
            return sum(written.entries, ())
        case nodes.FunctionType():
            return (*written.parameters, written.result)
        case nodes.StructType() | nodes.Integer() | nodes.String() | nodes.Atom() | nodes.Boolean() | nodes.Nil():
            return ()
        case nodes.Unquote() | nodes.Invalid():
            return ()
    assert_never(written)


def type_descendants(written: nodes.TypeExpr) -> Iterator[nodes.TypeExpr]:
    yield written
    for part in type_parts(written):
        yield from type_descendants(part)
