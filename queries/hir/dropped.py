"""Values that are computed and then dropped, which is nearly always a mistake."""

from collections.abc import Iterator
from typing import Final

from queries.hir import nodes as hir
from queries.syntax import nodes as ast
from queries.types.build import NEVER, NIL, atom
from queries.types.graph import Kind, Type

_ERROR: Final = atom("error")
_INERT: Final = (
    *(hir.Constant, hir.Read, hir.Tuple, hir.List, hir.Map, hir.Struct, hir.Field),
    *(hir.FunctionValue, hir.Operation, hir.Concat, hir.SizeOf),
)


def loops_in_tail_position(node: ast.Statement) -> Iterator[ast.For]:
    match node:
        case ast.For():
            yield node
        case ast.Block(_, statements) if statements:
            yield from loops_in_tail_position(statements[-1])
        case ast.Expansion(_, body):
            yield from loops_in_tail_position(body)
        case ast.If(_, _, then, otherwise):
            for branch in filter(None, (then, otherwise)):
                yield from loops_in_tail_position(branch)
        case ast.Case(arms=arms) | ast.Cond(arms=arms):
            for arm in arms:
                yield from loops_in_tail_position(arm.body)
        case ast.With(_, _, body, others):
            for branch in (body, *(arm.body for arm in others or ())):
                yield from loops_in_tail_position(branch)


def wants_no_list(wanted: Type) -> bool:
    """Whether a `for` that must have this type gives `nil`."""
    return NIL in wanted.members and all(member.kind not in (Kind.LIST, Kind.OPAQUE) for member in wanted.members)


def may_be_error(whole: Type) -> bool:
    pairs = (member for member in whole.members if member.kind == Kind.TUPLE and len(member.children) == 2)
    return any(_ERROR in pair.children[0].members for pair in pairs)


def suspects(value: hir.Expr) -> Iterator[hir.Expr]:
    """The expressions that give a dropped value, where that may be an error, or comes from no effect or from a call."""
    match value:
        case _ if value.type is NIL or value.type is NEVER or value.type.erroneous:
            return
        case hir.Block(_, _, body):
            yield from suspects(body[-1])
        case hir.If(_, _, branches, otherwise):
            for branch in (*(body for _, body in branches), otherwise):
                yield from suspects(branch)
        case hir.Case(arms=arms):
            for arm in arms:
                yield from suspects(arm.body)
        case hir.With(span=span, body=body, arms=arms):
            yield from suspects(body)
            for arm in arms:
                if arm.body.span != span or may_be_error(arm.body.type):  # With no `else`, it passes a failure on.
                    yield from suspects(arm.body)
        case hir.Assign() | hir.Primitive(name=hir.DBG):
            return
        case _ if value.span and (may_be_error(value.type) or isinstance(value, (*_INERT, hir.Call))):
            yield value
