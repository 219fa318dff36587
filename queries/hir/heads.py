"""Whether the heads of an overload's unguarded clauses match every value of some argument types.

A caller must not depend on the callee's `hir`, so this works from the written patterns alone.
"""

from collections.abc import Sequence
from typing import cast

from queries.hir import nodes as hir
from queries.hir.coverage import Coverage
from queries.hir.literals import constant
from queries.hir.patterns import WILDCARD, bound_names
from queries.hir.segments import segment_format, text_constant
from queries.ids import NO_MODULE
from queries.scopes.annotations import resolve_type
from queries.scopes.names import Scope
from queries.scopes.variance import struct_type
from queries.syntax import nodes as ast
from queries.types.build import ERROR
from queries.types.graph import Type
from queries.types.tags import tag_of

_UNSURE = hir.Equals(hir.Read(0, ERROR, 0))


def covers(coverage: Coverage, heads: Sequence[Sequence[ast.Pattern]], arguments: Sequence[Type], scope: Scope) -> bool:
    rows = []
    tag = tag_of(arguments[0]) if arguments else None
    for head in heads:
        if tag is not None:
            first = head[0].elements[0] if type(head[0]) is ast.TuplePattern and head[0].elements else head[0]
            if type(first) is ast.Atom and first.name != tag:
                continue
        names = [name for pattern in head for name in bound_names(pattern)]
        if len(names) == len(set(names)):
            rows.append([_shape(pattern, scope) for pattern in head])
    return coverage.missing(arguments, rows) is None


def _segment_shape(segment: ast.Segment, scope: Scope) -> tuple[hir.Pattern, hir.SegmentFormat]:
    size = constant(segment.size, None, NO_MODULE) if isinstance(segment.size, ast.Integer) else _UNSURE.value
    text = text_constant(segment)
    part = hir.Equals(text) if text else _shape(cast(ast.Pattern, segment.value), scope)
    return part, segment_format(segment, None if segment.size is None else size)


def _shape(node: ast.Pattern, scope: Scope) -> hir.Pattern:
    match node:
        case ast.Bind() | ast.Wildcard() | ast.Invalid():
            return WILDCARD
        case ast.TuplePattern(_, elements):
            return hir.TuplePattern(tuple(_shape(element, scope) for element in elements))
        case ast.ListPattern(_, elements, rest):
            tail = None if rest is None else _shape(rest, scope)
            return hir.ListPattern(tuple(_shape(element, scope) for element in elements), tail)
        case ast.BothPattern(_, left, right):
            return hir.Both(_shape(left, scope), _shape(right, scope))
        case ast.TypedPattern(_, inner, written):
            return hir.Typed(resolve_type(scope, written), _shape(inner, scope))
        case ast.BytesPattern(_, segments):
            return hir.BytesPattern(tuple(_segment_shape(segment, scope) for segment in segments))
        case ast.MapPattern(_, ()):
            return hir.MapPattern(())
        case ast.StructPattern(span, name, fields) if (module := scope.find_module(name)) is not None:
            shapes = tuple((field.name, _shape(field.pattern, scope)) for field in fields)
            return hir.StructPattern(span, struct_type(scope.db, module) or ERROR, shapes)
    return hir.Equals(constant(node, None, NO_MODULE)) if isinstance(node, ast.Literal) else _UNSURE
