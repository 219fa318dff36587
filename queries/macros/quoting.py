"""Filling in a `quote`."""

from collections.abc import Callable
from typing import Any, Final, cast

from msgspec.structs import replace

from queries.macros.values import MacroFailure, describe, to_syntax, type_name
from queries.places import Span
from queries.syntax import nodes
from queries.syntax.printer import show
from queries.syntax.trees import AnyNode, rewrite_children

_SEQUENCES = (
    nodes.Call,
    nodes.List,
    nodes.Tuple,
    nodes.Block,
    nodes.ListPattern,
    nodes.TuplePattern,
    nodes.TupleType,
    nodes.NamedType,
)
_TYPE_FIELDS: Final[dict[type, tuple[str, ...]]] = {
    **dict.fromkeys((nodes.Assign, nodes.Arm, nodes.Step, nodes.Parameter, nodes.ConstantDeclaration), ("annotation",)),
    **dict.fromkeys((nodes.TypedPattern, nodes.SizeOf, nodes.FieldDeclaration, nodes.Implementation), ("type",)),
    nodes.Clause: ("result",),
    nodes.FieldType: ("type",),
    nodes.FunctionType: ("parameters", "result"),
    nodes.ListType: ("element",),
    nodes.MapType: ("entries",),
    nodes.NamedType: ("arguments",),
    nodes.TupleType: ("elements",),
    nodes.TypeDeclaration: ("body",),
    nodes.UnionType: ("members",),
}


def fill(
    node: nodes.Node, span: Span, mark: str, evaluate: Callable[[nodes.Unquote], Any], depth: int = 0
) -> nodes.Node:
    """Gives the template's names the mark and its nodes the call's span. What is unquoted keeps its own."""
    inner_depth = depth + isinstance(node, nodes.Quote) - isinstance(node, nodes.Unquote)

    def child(part: nodes.Node) -> nodes.Node | list[nodes.Node]:
        if not inner_depth and isinstance(part, nodes.UnquotedField):
            name = evaluate(part.name)
            if type_name(name) != "Atom":
                raise MacroFailure(f"a field's name is an atom, and {describe(name)} is not one")
            return nodes.Field(span, cast(nodes.Expr, child(part.subject)), name.name)
        if not inner_depth and isinstance(part, nodes.FieldValue) and not part.name:
            return _spliced_fields(evaluate(cast(nodes.Unquote, part.value)), span)
        if not inner_depth and isinstance(part, nodes.Segment) and getattr(part.value, "splicing", False):
            spread = fill(nodes.Tuple(span, (cast(nodes.Unquote, part.value),)), span, mark, evaluate)
            segment = cast(nodes.Segment, child(replace(part, value=nodes.Nil(span))))
            return [replace(segment, value=each) for each in cast(nodes.Tuple, spread).elements]
        if inner_depth or not isinstance(part, nodes.Unquote):
            return fill(part, span, mark, evaluate, inner_depth)
        value = evaluate(part)
        if not part.splicing:
            return to_syntax(value, span)
        alone = part is getattr(node, "rest", None) or part is getattr(node, "callee", None)
        if alone or not isinstance(node, _SEQUENCES) or type_name(value) != "List":
            raise MacroFailure("unquote_splicing takes a list, and spreads it among arguments or elements")
        return [to_syntax(element, span) for element in value]

    filled = rewrite_children(node, child)
    changes: dict[str, Any] = {name: span for name in ("span", "name_span") if hasattr(node, name)}
    if getattr(node, "mark", None) == "":
        changes["mark"] = mark
    if hasattr(filled, "pattern"):
        changes["pattern"] = _as_pattern(filled.pattern)
    for name in _TYPE_FIELDS.get(type(node), ()):
        changes[name] = _as_type(getattr(filled, name))
    return replace(filled, **changes)


def respan(node: AnyNode, span: Span) -> AnyNode:
    """Moves code to another item, without marking it."""
    moved = rewrite_children(node, lambda part: respan(part, span))
    return replace(moved, **{name: span for name in ("span", "name_span") if hasattr(node, name)})


def _spliced_fields(pairs: Any, span: Span) -> list[nodes.Node]:
    entries = list(pairs) if type_name(pairs) == "List" else [pairs]
    if type_name(pairs) != "List" or not all(
        type(e) is tuple and len(e) == 2 and type_name(e[0]) == "Atom" for e in entries
    ):
        raise MacroFailure("among a struct's fields, unquote_splicing takes a list of {name, value} pairs")
    return [nodes.FieldValue(span, name.name, to_syntax(value, span)) for name, value in entries]


def _as_type(node: Any) -> Any:
    """Unquoted syntax may arrive as an expression where a type, or a sequence of them, is wanted."""
    match node:
        case tuple():
            return tuple(map(_as_type, node))
        case nodes.Expansion(_, inner) | nodes.Ascription(_, inner):
            return _as_type(inner)
        case nodes.Name(span, name, mark):
            return nodes.NamedType(span, name, (), mark)
        case nodes.Tuple(span, elements):
            return nodes.TupleType(span, _as_type(elements))
        case nodes.List(span, (element,), None):
            return nodes.ListType(span, _as_type(element))
        case nodes.Map(span, entries):
            return nodes.MapType(span, _as_type(entries))
        case nodes.Struct(span, module, (), None):
            return nodes.StructType(span, module)
        case nodes.ProtocolValue(span, module, argument):
            return nodes.NamedType(span, module.name, (_as_type(argument),), module.mark)
    if node is not None and not isinstance(node, nodes.TypeExpr):
        raise MacroFailure(f"`{show(node)}` cannot be a type")
    return node


def _as_pattern(node: nodes.Node) -> nodes.Pattern:
    """Unquoted syntax arrives as an expression, even where a pattern is wanted."""
    match node:
        case nodes.Ascription(_, inner) | nodes.Expansion(_, inner):
            return _as_pattern(inner)
        case nodes.Name(span, name, mark):
            return nodes.Wildcard(span) if name == "_" else nodes.Bind(span, name, mark)
        case nodes.Tuple(span, elements) | nodes.TuplePattern(span, elements):
            return nodes.TuplePattern(span, tuple(map(_as_pattern, elements)))
        case nodes.List(span, elements, rest) | nodes.ListPattern(span, elements, rest):
            return nodes.ListPattern(span, tuple(map(_as_pattern, elements)), _as_pattern(rest) if rest else None)
        case nodes.Map(span, entries) | nodes.MapPattern(span, entries):
            return nodes.MapPattern(span, tuple((key, _as_pattern(value)) for key, value in entries))
        case nodes.Struct(span, module, fields, None):
            named = (nodes.FieldPattern(field.span, field.name, _as_pattern(field.value)) for field in fields)
            return nodes.StructPattern(span, module, tuple(named))
        case nodes.Bytes(span, segments) | nodes.BytesPattern(span, segments):
            return nodes.BytesPattern(span, tuple(replace(each, value=_as_pattern(each.value)) for each in segments))
        case nodes.BothPattern(span, left, right):
            return nodes.BothPattern(span, _as_pattern(left), _as_pattern(right))
        case nodes.PrefixPattern(span, prefix, rest) | nodes.Binary(span, "<>", nodes.String() as prefix, rest):
            return nodes.PrefixPattern(span, prefix, _as_pattern(rest))
    if not isinstance(node, nodes.Pattern):
        raise MacroFailure(f"`{show(cast(nodes.Expr, node))}` cannot be a pattern")
    return node
