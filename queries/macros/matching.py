"""Matching patterns in a macro's body."""

from collections.abc import Callable
from typing import Final, assert_never

from queries.macros.lookup import MacroScope, Variables
from queries.macros.segments import match_bytes
from queries.macros.value_types import MISFIT
from queries.macros.values import literal_value, map_lookup, same, split_list, struct_parts, type_name
from queries.primitives.values import Value
from queries.syntax import nodes

ABSENT: Final = object()


class Matcher:
    """Gathers the bindings of one row of patterns."""

    def __init__(
        self,
        scope: MacroScope,
        evaluate: Callable[[nodes.Expr, MacroScope], Value],
        fit: Callable[[Value, nodes.TypeExpr, MacroScope], Value],
    ) -> None:
        self.bound: Variables = {}
        self._scope = scope
        self._evaluate = evaluate
        self._fit = fit

    def selects(self, pattern: nodes.Pattern, annotation: nodes.TypeExpr | None, value: Value) -> bool:
        if annotation is not None:
            value = self._fit(value, annotation, self._scope)
        return value is not MISFIT and self.matches(pattern, value)

    def matches(self, pattern: nodes.Pattern, value: Value) -> bool:
        matches, scope = self.matches, self._scope
        match pattern:
            case nodes.Bind(_, name, mark):
                if (name, mark) in self.bound:
                    return same(self.bound[name, mark], value)
                self.bound[name, mark] = value
                return True
            case nodes.Wildcard():
                return True
            case nodes.Integer() | nodes.Float() | nodes.String() | nodes.Atom() | nodes.Boolean() | nodes.Nil():
                return same(literal_value(pattern), value)
            case nodes.TuplePattern(_, parts):
                return type_name(value) == "tuple" and len(value) == len(parts) and all(map(matches, parts, value))
            case nodes.ListPattern():
                return type_name(value) == "List" and self._list(pattern, value)
            case nodes.MapPattern(_, entries):
                found = ((part, map_lookup(value, self._evaluate(key, scope), ABSENT)) for key, part in entries)
                return type_name(value) == "Map" and all(held is not ABSENT and matches(p, held) for p, held in found)
            case nodes.StructPattern():
                return type_name(value) == "struct" and self._struct(pattern, value)
            case nodes.Pin(span, name, mark):
                return same(self._evaluate(nodes.Name(span, name, mark), scope), value)
            case nodes.ConstantName():
                return same(self._evaluate(pattern, scope), value)
            case nodes.BothPattern(_, left, right):
                return matches(left, value) and matches(right, value)
            case nodes.TypedPattern(_, inner, annotation):
                return self.selects(inner, annotation, value)
            case nodes.PrefixPattern(_, nodes.String(_, prefix), rest):
                return type(value) is str and value.startswith(prefix) and matches(rest, value[len(prefix) :])
            case nodes.BytesPattern():
                return type(value) is bytes and match_bytes(pattern, value, matches, self.size)
            case nodes.Unquote() | nodes.Invalid():
                return False
        assert_never(pattern)

    def size(self, node: nodes.Size) -> Value:
        """A segment's size, which may be a variable that this row has bound."""
        if isinstance(node, nodes.Name) and (node.name, node.mark) in self.bound:
            return self.bound[node.name, node.mark]
        return self._evaluate(
            nodes.Name(node.span, node.name, node.mark) if isinstance(node, nodes.Pin) else node, self._scope
        )

    def _list(self, pattern: nodes.ListPattern, value: Value) -> bool:
        for part in pattern.elements:
            cell = split_list(value)
            if cell is None or not self.matches(part, cell[0]):
                return False
            value = cell[1]
        return split_list(value) is None if pattern.rest is None else self.matches(pattern.rest, value)

    def _struct(self, pattern: nodes.StructPattern, value: Value) -> bool:
        owner, held = struct_parts(value)
        return owner == self._scope.find_module(pattern.module) and all(
            field.name in held and self.matches(field.pattern, held[field.name]) for field in pattern.fields
        )
