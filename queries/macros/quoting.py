"""Filling in a `quote`."""

from collections.abc import Callable
from typing import Any, cast

from msgspec.structs import replace

from queries.macros.values import MacroFailure, to_syntax, type_name
from queries.places import Span
from queries.syntax import nodes
from queries.syntax.printer import show
from queries.syntax.trees import rewrite_children

_SEQUENCES = (nodes.Call, nodes.List, nodes.Tuple, nodes.Block, nodes.ListPattern, nodes.TuplePattern)


def fill(
    node: nodes.Node, span: Span, mark: str, evaluate: Callable[[nodes.Unquote], Any], depth: int = 0
) -> nodes.Node:
    """Gives the template's names the mark and its nodes the call's span. What is unquoted keeps its own."""
    inner_depth = depth + isinstance(node, nodes.Quote) - isinstance(node, nodes.Unquote)

    def child(part: nodes.Node) -> nodes.Node | list[nodes.Node]:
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
    return replace(filled, **changes)


def _as_pattern(node: nodes.Node) -> nodes.Pattern:
    """Unquoted syntax arrives as an expression, even where a pattern is wanted."""
    match node:
        case nodes.Ascription(_, inner):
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
        case nodes.BothPattern(span, left, right):
            return nodes.BothPattern(span, _as_pattern(left), _as_pattern(right))
        case nodes.PrefixPattern(span, prefix, rest) | nodes.Binary(span, "<>", nodes.String() as prefix, rest):
            return nodes.PrefixPattern(span, prefix, _as_pattern(rest))
    if not isinstance(node, nodes.Pattern):
        raise MacroFailure(f"`{show(cast(nodes.Expr, node))}` cannot be a pattern")
    return node
