"""The types of parameters that have no annotation."""

from collections.abc import Iterator, Sequence
from typing import assert_never

from queries.scopes.annotations import resolve_type
from queries.scopes.names import Scope
from queries.scopes.variance import struct_type
from queries.syntax import nodes
from queries.types import build
from queries.types.graph import Kind, Type, intern
from queries.types.relations import overlaps, visible_members

_IRREFUTABLE = (nodes.Bind, nodes.Wildcard, nodes.Pin, nodes.ConstantName)
_LITERAL_TYPES = {
    nodes.Integer: build.I64,
    nodes.Float: build.F64,
    nodes.String: build.STRING,
    nodes.PrefixPattern: build.STRING,
    nodes.BytesPattern: build.BYTES,
    nodes.Boolean: build.BOOL,
    nodes.Nil: build.NIL,
    nodes.Invalid: build.ERROR,
}


def can_match(scope: Scope, pattern: nodes.Pattern, whole: Type) -> bool:
    return isinstance(pattern, _IRREFUTABLE) or any(
        _matches(scope, pattern, m) for m in visible_members(whole, scope.module)
    )


def _matches(scope: Scope, pattern: nodes.Pattern, member: Type) -> bool:
    kind, label, parts = member.kind, member.label, member.children
    if kind in (Kind.ERROR, Kind.VARIABLE):
        return True
    match pattern:
        case nodes.Integer(_, digits):
            return (kind == Kind.NUMBER and label in build.INTEGER_RANGES) or member is build.int_literal(digits)
        case nodes.Float():
            return kind == Kind.NUMBER and label not in build.INTEGER_RANGES
        case nodes.String(_, value):
            return member in (build.STRING, build.string_literal(value))
        case nodes.Atom(_, name):
            return member in (build.ANY_ATOM, build.atom(name))
        case nodes.Boolean(_, truth):
            return member is (build.TRUE if truth else build.FALSE)
        case nodes.Nil():
            return member is build.NIL
        case nodes.TuplePattern(_, elements):
            alike = kind == Kind.TUPLE and len(parts) == len(elements)
            return alike and all(can_match(scope, element, part) for element, part in zip(elements, parts, strict=True))
        case nodes.ListPattern(_, elements):
            return kind == Kind.LIST and all(can_match(scope, element, parts[0]) for element in elements)
        case nodes.MapPattern(_, entries):
            return kind == Kind.MAP and all(can_match(scope, value, parts[1]) for _, value in entries)
        case nodes.BothPattern(_, left, right):
            return can_match(scope, left, member) and can_match(scope, right, member)
        case nodes.TypedPattern(_, inner, written):
            return overlaps(_quiet_type(scope, written), member, scope.module) and can_match(scope, inner, member)
        case nodes.PrefixPattern(_, nodes.String(_, prefix)):
            return member is build.STRING or (kind == Kind.STRING_LITERAL and label.startswith(prefix))
        case nodes.BytesPattern():
            return member is build.BYTES
        case nodes.StructPattern(_, module):
            return kind == Kind.STRUCT and scope.find_module(module) in (member.module, None)
        case nodes.Wildcard() | nodes.Bind() | nodes.Pin() | nodes.ConstantName() | nodes.Unquote() | nodes.Invalid():
            return True
    assert_never(pattern)


def _quiet_type(scope: Scope, written: nodes.TypeExpr) -> Type:
    """Its mistakes are reported when the pattern is checked."""
    return resolve_type(scope.quiet(), written)


def _telling_side(pattern: nodes.Node) -> nodes.Node:
    """Of `%User{} = user`, the side that spells a type."""
    if not isinstance(pattern, nodes.BothPattern):
        return pattern
    left = _telling_side(pattern.left)
    return _telling_side(pattern.right) if isinstance(left, _IRREFUTABLE) else left


def implied_type(scope: Scope, patterns: Sequence[nodes.Node], fresh: Iterator[Type]) -> Type:
    """The union of the types that these patterns imply. Bindings in one position share a variable from `fresh`."""
    patterns = list(map(_telling_side, patterns))
    members: list[Type] = []
    tuples: dict[int, list[tuple[nodes.Pattern, ...]]] = {}
    for pattern in patterns:
        if type(pattern) in _LITERAL_TYPES:
            members.append(_LITERAL_TYPES[type(pattern)])
        elif isinstance(pattern, nodes.TypedPattern):
            members.append(_quiet_type(scope, pattern.type))
        elif isinstance(pattern, nodes.Atom):
            members.append(build.atom(pattern.name))
        elif isinstance(pattern, nodes.TuplePattern):
            tuples.setdefault(len(pattern.elements), []).append(pattern.elements)
        elif isinstance(pattern, nodes.StructPattern):
            module = scope.find_module(pattern.module)
            own = (module and struct_type(scope.db, module)) or build.ERROR
            if not any(known.label == own.label for known in members):
                members.append(intern(own.kind, own.label, tuple(next(fresh) for _ in own.children)))
    for rows in tuples.values():
        members += _tuple_types(scope, rows, fresh)
    if lists := [pattern for pattern in patterns if isinstance(pattern, nodes.ListPattern)]:
        members.append(build.list_of(implied_type(scope, [e for pattern in lists for e in _elements(pattern)], fresh)))
    if maps := [pattern for pattern in patterns if isinstance(pattern, nodes.MapPattern)]:
        entries = [entry for pattern in maps for entry in pattern.entries]
        keys, values = (implied_type(scope, [entry[side] for entry in entries], fresh) for side in (0, 1))
        members.append(build.map_of(keys, values) if entries else build.map_of(next(fresh), next(fresh)))
    if any(isinstance(pattern, (*_IRREFUTABLE, nodes.Name)) for pattern in patterns):
        members.append(next(fresh))
    return build.union(members)


def _tuple_types(scope: Scope, rows: list[tuple[nodes.Pattern, ...]], fresh: Iterator[Type]) -> list[Type]:
    """Tuples with different tags stay apart, as in `{:ok, a} | {:error, b}`."""
    tagged: dict[str, list[tuple[nodes.Pattern, ...]]] = {}
    for row in rows:
        tagged.setdefault(row[0].name if row and isinstance(row[0], nodes.Atom) else "", []).append(row)
    groups = [rows] if "" in tagged else list(tagged.values())
    return [
        build.tuple_of([implied_type(scope, column, fresh) for column in zip(*group, strict=True)]) for group in groups
    ]


def _elements(pattern: nodes.ListPattern) -> tuple[nodes.Pattern, ...]:
    return pattern.elements + (_elements(pattern.rest) if isinstance(pattern.rest, nodes.ListPattern) else ())
