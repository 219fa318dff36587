"""Matching patterns at compile time."""

from collections.abc import Callable
from typing import Any

from queries.macros.lookup import MacroScope
from queries.macros.values import literal_value, map_lookup, same, split_list, struct_parts, type_name
from queries.syntax import nodes

Bindings = dict[tuple[str, str], Any]
ABSENT = object()


def matches(
    pattern: nodes.Pattern,
    value: Any,
    bound: Bindings,
    scope: MacroScope,
    evaluate: Callable[[nodes.Expr, MacroScope], Any],
) -> bool:
    if isinstance(pattern, nodes.Bind):
        key = pattern.name, pattern.mark
        if key in bound:
            return same(bound[key], value)
        bound[key] = value
        return True

    def inner(part: nodes.Pattern, piece: Any) -> bool:
        return matches(part, piece, bound, scope, evaluate)

    match pattern:
        case nodes.Wildcard():
            return True
        case nodes.Pin(span, name, mark):
            return same(evaluate(nodes.Name(span, name, mark), scope), value)
        case nodes.TuplePattern(_, parts):
            return type_name(value) == "tuple" and len(value) == len(parts) and all(map(inner, parts, value))
        case nodes.ListPattern(_, parts, rest):
            if type_name(value) != "List":
                return False
            for part in parts:
                cell = split_list(value)
                if cell is None or not inner(part, cell[0]):
                    return False
                value = cell[1]
            return split_list(value) is None if rest is None else inner(rest, value)
        case nodes.MapPattern(_, entries):
            found = ((part, map_lookup(value, evaluate(key, scope), ABSENT)) for key, part in entries)
            return type_name(value) == "Map" and all(piece is not ABSENT and inner(p, piece) for p, piece in found)
        case nodes.StructPattern(_, module, fields):
            if type_name(value) != "struct":
                return False
            owner, held = struct_parts(value)
            wanted = owner == scope.find_module(module)
            return wanted and all(field.name in held and inner(field.pattern, held[field.name]) for field in fields)
        case nodes.Unquote() | nodes.Invalid():
            return False
    return isinstance(pattern, nodes.Literal) and same(literal_value(pattern), value)
