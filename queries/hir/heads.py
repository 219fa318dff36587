"""Whether the heads of an overload's unguarded clauses match every value of some argument types.

A caller must not depend on the callee's `hir`, so this works from the written patterns alone.
"""

from collections.abc import Callable, Sequence

from queries.hir import nodes as hir
from queries.hir.coverage import Coverage
from queries.hir.literals import constant
from queries.hir.patterns import WILDCARD, bound_names
from queries.ids import NO_MODULE, ModuleId
from queries.syntax import nodes as ast
from queries.types.build import ERROR, struct
from queries.types.graph import Type
from queries.types.tags import tag_of

FindModule = Callable[[ast.ModuleName], ModuleId | None]
_UNSURE = hir.Equals(hir.Read(0, ERROR, 0))


def covers(
    coverage: Coverage, heads: Sequence[Sequence[ast.Pattern]], arguments: Sequence[Type], find_module: FindModule
) -> bool:
    rows = []
    tag = tag_of(arguments[0]) if arguments else None
    for head in heads:
        if tag is not None:
            first = head[0].elements[0] if type(head[0]) is ast.TuplePattern and head[0].elements else head[0]
            if type(first) is ast.Atom and first.name != tag:
                continue
        names = [name for pattern in head for name in bound_names(pattern)]
        if len(names) == len(set(names)):
            rows.append([_shape(pattern, find_module) for pattern in head])
    return coverage.missing(arguments, rows) is None


def _shape(node: ast.Pattern, find_module: FindModule) -> hir.Pattern:
    match node:
        case ast.Bind() | ast.Wildcard() | ast.Invalid():
            return WILDCARD
        case ast.TuplePattern(_, elements):
            return hir.TuplePattern(tuple(_shape(element, find_module) for element in elements))
        case ast.ListPattern(_, elements, rest):
            tail = None if rest is None else _shape(rest, find_module)
            return hir.ListPattern(tuple(_shape(element, find_module) for element in elements), tail)
        case ast.MapPattern(_, ()):
            return hir.MapPattern(())
        case ast.StructPattern(span, name, fields) if (module := find_module(name)) is not None:
            shapes = tuple((field.name, _shape(field.pattern, find_module)) for field in fields)
            return hir.StructPattern(span, struct(module), shapes)
    return hir.Equals(constant(node, None, NO_MODULE)) if isinstance(node, ast.Literal) else _UNSURE
