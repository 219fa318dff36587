"""Filling in a `quote`, and the syntax that `assert` stands for."""

from collections.abc import Callable
from typing import Any, cast

from msgspec.structs import replace

from queries.macros.trees import descendants, rewrite_children
from queries.macros.values import MacroFailure, list_items, to_syntax, type_name
from queries.places import Span
from queries.syntax import nodes
from queries.syntax.printer import show

_SEQUENCES = (nodes.Call, nodes.List, nodes.Tuple, nodes.Block, nodes.ListPattern, nodes.TuplePattern)
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


def fill(node: nodes.Node, span: Span, mark: str, evaluate: Callable[[nodes.Expr], Any], depth: int = 0) -> nodes.Node:
    """Gives the template's names the mark and its nodes the call's span. What is unquoted keeps its own."""
    inner_depth = depth + isinstance(node, nodes.Quote) - isinstance(node, nodes.Unquote)

    def child(part: nodes.Node) -> nodes.Node | list[nodes.Node]:
        if inner_depth or not isinstance(part, nodes.Unquote):
            return fill(part, span, mark, evaluate, inner_depth)
        value = evaluate(part.value)
        if not part.splicing:
            return to_syntax(value, span)
        alone = part is getattr(node, "rest", None) or part is getattr(node, "callee", None)
        if alone or not isinstance(node, _SEQUENCES) or type_name(value) != "List":
            raise MacroFailure("unquote_splicing takes a list, and spreads it among arguments or elements")
        return [to_syntax(element, span) for element in list_items(value)]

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
    if not isinstance(node, nodes.Pattern):
        raise MacroFailure(f"`{show(cast(nodes.Expr, node))}` cannot be a pattern")
    return node


def assertion(condition: nodes.Expr, span: Span, mark: str) -> nodes.Expr:
    """Panics unless the condition holds, showing its source and, for a comparison, both values."""
    statements: list[nodes.Statement] = []
    message: list[nodes.Expr] = [nodes.String(span, f"assertion failed: {show(condition)}")]
    if isinstance(condition, nodes.Binary) and condition.operator in COMPARISONS:
        sides = {"left": condition.left, "right": condition.right}
        for name, side in sides.items():
            # A side with no call stays in place, so that its literals take the other side's type.
            if any(isinstance(node, nodes.Call) for node in descendants(side)):
                statements.append(nodes.Assign(span, nodes.Bind(span, name, mark), None, side))
                sides[name] = nodes.Name(side.span, name, mark)
            shown = nodes.Call(span, nodes.Name(span, "inspect", mark), (sides[name],))
            message += [nodes.String(span, f"\n{name:>7}: "), shown]
        condition = replace(condition, **sides)
    failure = nodes.Block(span, (nodes.Panic(span, nodes.Interpolation(span, tuple(message))),))
    statements.append(nodes.If(span, condition, nodes.Block(span, (nodes.Nil(span),)), failure))
    return nodes.Block(span, tuple(statements))
