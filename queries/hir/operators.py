"""Operators, which never convert. On a type that is not built in, they call a standard protocol."""

from msgspec.structs import replace

from queries.hir import nodes as hir
from queries.hir.advice import HANDLE_NIL, HANDLE_RESULT, mismatch_advice, payload_of, variable_advice
from queries.hir.arguments import untyped_number
from queries.hir.calls import awaits_its_type
from queries.hir.context import Checker, Problem
from queries.hir.library_calls import call_library
from queries.hir.literals import adapt, is_flexible
from queries.hir.nodes import ARITHMETIC
from queries.hir.protocol_calls import overloaded_operator
from queries.ids import NO_MODULE
from queries.syntax import nodes as ast
from queries.types.build import ANY_ATOM, BOOL, BYTES, I64, NEVER, NIL, STRING, atom, base_type, tuple_of, union
from queries.types.graph import Kind, Type
from queries.types.relations import is_subtype, visible_members

_OK, _FAILED = atom("ok"), atom("error")


def _operand_type(cx: Checker, operand: hir.Expr) -> Type:
    own = operand.type
    return own if own.kind == Kind.NUMBER else base_type(cx.reveal(own))


def check_unary(cx: Checker, node: ast.Unary, hint: Type | None) -> hir.Expr:
    if node.operator == "not":
        return hir.Operation(node.span, BOOL, "not", BOOL, (cx.check(node.operand, BOOL),))
    operand = cx.expr(node.operand, hint)
    number = _operand_type(cx, operand)
    if number.kind == Kind.NUMBER:
        return hir.Operation(node.span, number, "negate", number, (operand,))
    if number is NEVER:
        return operand
    if found := overloaded_operator(cx, "negate", [operand], node.span):
        return cx.fail(found, operand) if isinstance(found, Problem) else found
    if not number.erroneous:
        message = f"`-` negates numbers, but this is {cx.show(operand.type)}"
        advice = "Zap has no `--`; write `Enum.reject(left, &(&1 in right))`" * (number.kind == Kind.LIST)
        cx.error("type-mismatch", message, node.span, hint=advice or variable_advice(number))
    return cx.invalid(node.span, operand)


def check_binary(cx: Checker, node: ast.Binary, hint: Type | None) -> hir.Expr:
    operator, span = node.operator, node.span
    if operator in ("and", "or"):
        left, right = cx.check(node.left, BOOL), cx.check(node.right, BOOL)
        if operator == "and":
            return hir.If(span, BOOL, ((left, right),), hir.Constant(span, BOOL, "false"))
        return hir.If(span, BOOL, ((left, hir.Constant(span, BOOL, "true")),), right)
    if operator == "<>":
        return _concat(cx, node)
    hint = hint if operator in ARITHMETIC else None
    if awaits_its_type(cx, node.left) and not awaits_its_type(cx, node.right):
        right = cx.expr(node.right, hint)
        left = cx.expr(node.left, right.type)
    else:
        left = cx.expr(node.left, hint)
        is_literal = type(node.left) in (ast.Integer, ast.Float) and (hint or not awaits_its_type(cx, node.right))
        right = cx.expr(node.right, hint if is_literal else left.type)
    if left.type is not right.type:
        if is_flexible(left):
            left = cx.adopt(adapt(left, right.type, cx.home))
        if is_flexible(right) and not is_subtype(left.type, right.type, cx.home):
            right = cx.adopt(adapt(right, left.type, cx.home))
    if operator in ("==", "!="):
        return _equality(cx, node, left, right)
    one, other = _operand_type(cx, left), _operand_type(cx, right)
    if operator in ARITHMETIC and (never := untyped_number(cx, (left, right), span)):
        return never
    shared = one if one is other or other is NEVER else other if one is NEVER else None
    shared = I64 if shared is NEVER else shared
    if shared is not None and _supports(operator, shared):
        return hir.Operation(span, shared if operator in ARITHMETIC else BOOL, operator, shared, (left, right))
    if cx.in_trial and operator in ARITHMETIC and _share_literals(one, other):
        for default, typed in ((left, other), (right, one)):
            if _is_default_of_empty(default):  # The next round has values of that type, which the default follows.
                return replace(cx.invalid(span), type=typed)
    if found := overloaded_operator(cx, operator, [left, right], span):
        return cx.fail(found, left, right) if isinstance(found, Problem) else found
    if not (one.erroneous or other.erroneous):
        message = f"`{operator}` cannot be used on {cx.show(left.type)} and {cx.show(right.type)}"
        is_bounded = operator != "rem" and any(bound.subject in (one, other) for bound in cx.env.assumptions)
        cx.error("type-mismatch", message, span, hint=_advice(operator, one, other, is_bounded))
    return cx.invalid(span, left, right)


def _share_literals(one: Type, other: Type) -> bool:
    return one.kind == other.kind == Kind.NUMBER and (one.label[0] == "f") == (other.label[0] == "f")


def _is_default_of_empty(value: hir.Expr) -> bool:
    """As `Map.get(counts, key, 0)` is, in the first round of a fold from `%{}`."""
    if not isinstance(value, hir.Call) or not value.arguments:
        return False
    return NEVER in value.arguments[0].type.children and isinstance(value.arguments[-1], hir.Constant)


def _supports(operator: str, operand: Type) -> bool:
    if operand.kind == Kind.NUMBER:
        return operator != "rem" or operand.label[0] != "f"
    return operand in (STRING, BYTES) and operator not in ARITHMETIC


def _advice(operator: str, one: Type, other: Type, is_bounded: bool) -> str:
    if one.kind == other.kind == Kind.NUMBER and one is not other:
        if one is I64 and other.label[0] == "f":
            return mismatch_advice(one, other, NO_MODULE)
        return mismatch_advice(other, one, NO_MODULE)
    if Kind.VARIABLE in (one.kind, other.kind) and is_bounded:
        return "both operands must have one type, and a literal never has that of a type variable; pass the value in"
    if advice := variable_advice(one, other):
        return advice
    if operator == "/" and one.kind == Kind.FUNCTION:
        return "write `&name/arity`, or just the function's name"
    if operator == "+" and one is STRING:
        return "strings are joined with `<>`"
    if operator == "+" and one.kind == Kind.LIST:
        return "lists are joined with `++`"
    if any(payload_of("ok", each) is not NEVER for each in (one, other)):
        return HANDLE_RESULT
    if NIL in one.members or NIL in other.members:
        return HANDLE_NIL
    if operator in ARITHMETIC:
        return f"it takes two {'integers' if operator == 'rem' else 'numbers'} of one type"
    return "it takes two strings, or two numbers of one type; `compare` orders any values"


def _concat(cx: Checker, node: ast.Binary) -> hir.Expr:
    if awaits_its_type(cx, node.left) and not awaits_its_type(cx, node.right):
        right = cx.expr(node.right, None)
        left = cx.expr(node.left, right.type)
    else:
        left = cx.expr(node.left, None)
        right = cx.expr(node.right, left.type if awaits_its_type(cx, node.right) else None)
    if not (is_subtype(left.type, STRING, cx.home) and is_subtype(right.type, STRING, cx.home)):
        if is_subtype(left.type, BYTES, cx.home) and is_subtype(right.type, BYTES, cx.home):
            return call_library(cx, "Bytes", "concat", [left, right], node.span)
        if found := overloaded_operator(cx, "<>", [left, right], node.span):
            return cx.fail(found, left, right) if isinstance(found, Problem) else found
        message = f"`<>` joins two strings, not {cx.show(left.type)} and {cx.show(right.type)}"
        wrong = right.type if is_subtype(left.type, STRING, cx.home) else left.type
        lists = left.type.kind == Kind.LIST
        hint = "lists are joined with `++`" if lists else mismatch_advice(wrong, STRING, cx.home)
        cx.error("type-mismatch", message, node.span, hint=hint)
    return hir.Concat(node.span, STRING, (*(left.parts if isinstance(left, hir.Concat) else (left,)), right))


def _equality(cx: Checker, node: ast.Binary, left: hir.Expr, right: hir.Expr) -> hir.Expr:
    shared = left.type
    if is_subtype(left.type, right.type, cx.home):
        shared = right.type
    elif not is_subtype(right.type, left.type, cx.home):
        shared = union((left.type, right.type))
        if not is_subtype(shared, ANY_ATOM, cx.home):
            message = f"cannot compare {cx.show(left.type)} with {cx.show(right.type)}"
            hint = "the type of one side must lie within the other's"
            if left.type.kind == right.type.kind == Kind.NUMBER:
                hint = _advice(node.operator, left.type, right.type, False)
            cx.error("type-mismatch", message, node.span, hint=hint)
    return hir.Operation(node.span, BOOL, node.operator, shared, (left, right))


def check_unwrap(cx: Checker, node: ast.Unwrap, hint: Type | None) -> hir.Expr:
    operand = cx.expr(node.operand, hint and union((hint, tuple_of((_OK, hint)))))
    members = visible_members(operand.type, cx.home)
    tags = union((_OK, _FAILED))
    if all(m.kind == Kind.TUPLE and len(m.children) == 2 and is_subtype(m.children[0], tags, cx.home) for m in members):
        payload = union(m.children[1] for m in members if is_subtype(_OK, m.children[0], cx.home))
        return hir.Unwrap(node.span, payload, operand, True)
    if NIL in members:
        kept = operand.type.members if NIL in operand.type.members else members
        return hir.Unwrap(node.span, union(member for member in kept if member is not NIL), operand, False)
    if not operand.type.erroneous:
        message = f"`!` takes {{:ok, a}} | {{:error, e}} or a union with nil, but this is {cx.show(operand.type)}"
        cx.error("type-mismatch", message, node.span)
    return cx.invalid(node.span, operand)
