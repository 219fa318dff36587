"""The calls of the standard protocols that operators stand for, and the making of a protocol's value."""

from typing import Final

from queries.hir import nodes as hir
from queries.hir.arguments import implementing_hint
from queries.hir.context import Checker, Problem
from queries.hir.dispatch import unmet_problem
from queries.hir.function_values import UNKNOWN
from queries.hir.library_calls import call_library
from queries.hir.literals import adapt
from queries.ids import ModuleId, library_module
from queries.library import OPERATOR_PROTOCOLS
from queries.places import Span
from queries.protocols.conformance import Conformance, Unmet
from queries.protocols.explanation import explain
from queries.scopes.dynamic_protocols import why_not_a_type
from queries.scopes.signature import protocol_declaration
from queries.syntax import nodes as ast
from queries.types.build import BOOL, protocol_value
from queries.types.constraints import Constraint
from queries.types.graph import Kind, Type
from queries.types.relations import is_subtype, visible_members, widest

_MAY_IMPLEMENT: Final = (Kind.STRUCT, Kind.OPAQUE, Kind.VARIABLE)


def overloaded_operator(cx: Checker, operator: str, operands: list[hir.Expr], span: Span) -> hir.Expr | Problem | None:
    """None if the operands have no one type that could have an implementation. A union is never split."""
    shared = widest([operand.type for operand in operands], cx.home)
    if (
        operator not in OPERATOR_PROTOCOLS
        or shared is None
        or shared.erroneous
        or cx.reveal(shared).kind not in _MAY_IMPLEMENT
    ):
        return None
    protocol, function = OPERATOR_PROTOCOLS[operator]
    found = cx.conformance(shared, library_module(protocol))
    if isinstance(found, Unmet):
        shown = "-" if operator == "negate" else operator
        code, reason, notes, hint = explain(cx.db, found, cx.show, f"`{shown}`")
        message = f"`{shown}` cannot be used on {' and '.join(cx.show(operand.type) for operand in operands)}"
        return Problem(code if code in ("", "limit") else "type-mismatch", message, span, (*notes[1:], reason), hint)
    call = call_library(cx, protocol, function, operands, span)
    return hir.Comparison(span, BOOL, operator, call) if protocol == "Ordered" and isinstance(call, hir.Call) else call


def _as_expected(cx: Checker, value: hir.Expr, protocol: ModuleId, hint: Type | None) -> tuple[hir.Expr, Type]:
    """The payload and its type, widened if that gives the protocol the arguments that are expected."""
    for member in visible_members(hint, cx.home) if hint else ():
        if member.is_protocol_value and member.module == protocol and UNKNOWN.label not in member.variables:
            wanted = implementing_hint(cx, value.type, Constraint(value.type, protocol, member.children))
            if wanted and isinstance(cx.conformance(wanted, protocol), Conformance):
                adapted = adapt(value, wanted, cx.home)
                if is_subtype(adapted.type, wanted, cx.home):
                    return cx.adopt(adapted), wanted
    return value, value.type


def check_protocol_value(cx: Checker, node: ast.ProtocolValue, hint: Type | None) -> hir.Expr:
    scope, name = cx.scope(), node.protocol.name
    protocol = scope.require_module(node.protocol)
    cx.absorb(scope)
    value = cx.expr(node.value, None)
    if protocol is None or value.type.erroneous:
        return cx.invalid(node.span, value)
    if protocol_declaration(cx.db, protocol) is None:
        advice = f"a struct is made with `%{name}{{...}}`, and a function is called as `{name}.name(...)`"
        return cx.fail(Problem("invalid-type", f"`{name}` is not a protocol", node.protocol.span, hint=advice), value)
    if reason := why_not_a_type(cx.db, protocol):
        problem = Problem("invalid-type", f"the protocol `{name}` has no values", node.protocol.span, (reason,))
        return cx.fail(problem, value)
    value, payload = _as_expected(cx, value, protocol, hint)
    found = cx.conformance(payload, protocol)
    if not isinstance(found, Conformance):
        return cx.fail(unmet_problem(cx, found, f"`{name}(...)`", node.span), value)
    if cx.implementation and found.type.variables and found.type.size > cx.implementation.head.subject.size:
        cx.wrapping.add(-1)  # The value's closures may lead back here, at this larger type.
    return hir.ProtocolValue(node.span, protocol_value(protocol, found.arguments), value, found.type)
