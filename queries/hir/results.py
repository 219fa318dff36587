"""The result type of an overload in which some clauses have no return type."""

from collections.abc import Sequence

from queries.hir import nodes as hir
from queries.hir.context import Checker
from queries.scopes.overloads import COHERENCE_HINT
from queries.syntax import nodes as ast
from queries.types.build import NEVER, union
from queries.types.graph import Type
from queries.types.relations import is_subtype

ANNOTATION_HINT = "add `:: Type` after the parameters"


def joined_result(
    cx: Checker, clauses: Sequence[ast.Clause], bodies: Sequence[hir.Clause], written: Type | None
) -> Type:
    """The inferred types join. That join and the `written` type must then lie one within the other."""
    inferred = union(body.body.type for clause, body in zip(clauses, bodies, strict=True) if clause.result is None)
    if written is None:
        return inferred
    if is_subtype(inferred, written, cx.home):
        return written
    if is_subtype(written, inferred, cx.home):
        return inferred
    so_far, stated, item = NEVER, NEVER, cx.item
    for clause, body in zip(clauses, bodies, strict=True):
        if clause.result is None:
            own, earlier, so_far = body.body.type, stated, union((so_far, body.body.type))
        else:
            own, earlier, stated = written, so_far, written
        if not is_subtype(so_far, stated, cx.home) and not is_subtype(stated, so_far, cx.home):
            cx.item = body.item
            message = f"this clause returns {cx.show(own)}, but an earlier one returns {cx.show(earlier)}"
            cx.error("incoherent-fallback", message, (clause.result or clause).span, hint=COHERENCE_HINT)
            break
    cx.item = item
    return written


def require_result_types(cx: Checker, clauses: Sequence[ast.Clause]) -> None:
    item = cx.item
    for clause in clauses:
        if clause.result is None:
            cx.item = clause.item or item
            message = recursion_message(clause.name, len(clause.parameters))
            cx.error("needs-annotation", message, clause.name_span, hint=ANNOTATION_HINT)
    cx.item = item


def recursion_message(name: str, arity: int) -> str:
    return f"`{name}/{arity}` is recursive, so its return type must be written"


def circular_constant_message(name: str) -> str:
    return f"the constant `{name}` is defined in terms of itself"
