"""Choosing clauses at compile time, where there are values and no types."""

from collections.abc import Callable
from typing import Any

from queries.macros.lookup import Scope
from queries.macros.values import literal_value, map_lookup, same, split_list, struct_parts, type_name
from queries.syntax import nodes
from queries.types.build import INTEGER_RANGES, NUMBERS

Bindings = dict[tuple[str, str], Any]
_BUILT_IN = {name: "i64" if name in INTEGER_RANGES else "f64" for name in NUMBERS} | {"Int": "i64", "Float": "f64"}
_BUILT_IN |= {name: name for name in ("String", "Bool", "Atom", "Nil", "Vector", "Set")}
_SHAPES: dict[type, str] = {nodes.MapType: "Map", nodes.StructType: "struct", nodes.FunctionType: "function"}
ABSENT = object()


def accepts(annotation: nodes.TypeExpr | None, value: Any) -> bool:
    """Whether the value can have this type. A name that is not built in takes anything."""
    match annotation:
        case None | nodes.Invalid():
            return True
        case nodes.NamedType():
            return _BUILT_IN.get(annotation.name) in (None, type_name(value))
        case nodes.UnionType():
            return any(accepts(member, value) for member in annotation.members)
        case nodes.TupleType():
            parts = annotation.elements
            return type_name(value) == "tuple" and len(value) == len(parts) and all(map(accepts, parts, value))
        case nodes.ListType():
            cell = split_list(value)
            return type_name(value) == "List" and (cell is None or accepts(annotation.element, cell[0]))
        case nodes.MapType() | nodes.StructType() | nodes.FunctionType():
            return _SHAPES[type(annotation)] == type_name(value)
    return same(literal_value(annotation), value)


def looseness(clause: nodes.Clause) -> int:
    """Orders clauses so that concrete types go before variables, and `i64` and `f64` before other widths."""
    names = [p.annotation.name for p in clause.parameters if isinstance(p.annotation, nodes.NamedType)]
    return sum(name not in ("i64", "f64") and name[0].islower() for name in names)


def matches(
    pattern: nodes.Pattern, value: Any, bound: Bindings, scope: Scope, evaluate: Callable[[nodes.Expr, Scope], Any]
) -> bool:
    def inner(part: nodes.Pattern, piece: Any) -> bool:
        return matches(part, piece, bound, scope, evaluate)

    match pattern:
        case nodes.Wildcard():
            return True
        case nodes.Bind(_, name, mark):
            if (name, mark) in bound:
                return same(bound[name, mark], value)
            bound[name, mark] = value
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
    return same(literal_value(pattern), value)
