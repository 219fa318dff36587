"""What `derive` hands to a protocol's `__derive__` macro, and the implementation that it makes of the answer."""

from typing import Final, cast

from msgspec.structs import replace

from queries.ids import ModuleId
from queries.macros.quoting import respan
from queries.places import Span
from queries.primitives.values import atom
from queries.syntax import nodes
from queries.syntax.hygiene import make_mark
from queries.syntax.trees import AnyNode, rewrite_children

_DEFAULT_SERIAL: Final = "default"


def is_from_a_default(mark: str) -> bool:
    return mark.startswith(_DEFAULT_SERIAL)


def _in_module(node: AnyNode, mark: str) -> AnyNode:
    marked = rewrite_children(node, lambda part: _in_module(part, mark))
    return replace(marked, mark=mark) if getattr(node, "mark", None) == "" else marked


def derive_call(
    callee: nodes.QualifiedName, struct: nodes.StructDeclaration, module: ModuleId, span: Span
) -> nodes.Call:
    """The argument is `[{name, type, :none | {:some, default}}]`.

    A default's names are marked as the module's, so that the protocol's functions do not hide them.
    """

    def entry(field: nodes.FieldDeclaration) -> nodes.Expr:
        default: nodes.Expr = nodes.Atom(span, "none")
        if field.default is not None:
            value = _in_module(respan(field.default, span), make_mark(_DEFAULT_SERIAL, module))
            default = nodes.Tuple(span, (nodes.Atom(span, "some"), value))
        return nodes.Tuple(span, (nodes.Atom(span, field.name), cast(nodes.Expr, respan(field.type, span)), default))

    return nodes.Call(span, callee, (nodes.List(span, tuple(map(entry, struct.fields))),))


def derived_implementation(
    protocol: nodes.ModuleName, struct: nodes.StructDeclaration, members: nodes.Block, span: Span
) -> nodes.Implementation:
    """Each of the struct's parameters gets the protocol as a bound."""
    named = nodes.NamedType(span, protocol.name, (), protocol.mark)
    bounds = tuple(nodes.Bound(span, nodes.NamedType(span, each.name), named) for each in struct.parameters)
    return nodes.Implementation(span, named, None, bounds, members)


def derived_fields(call: nodes.Call) -> dict[object, str]:
    """The field that each value stands for: its name as an atom, and the `id` of its type's or default's node."""
    found: dict[object, str] = {}
    for entry in cast(nodes.List, call.arguments[0]).elements:
        name, written, default = cast(nodes.Tuple, entry).elements
        assert isinstance(name, nodes.Atom)
        parts = (written, *getattr(default, "elements", ())[1:])
        found |= dict.fromkeys((atom(name.name), *map(id, parts)), name.name)
    return found
