"""`?`, as a `case` whose other clause returns: `f()?` becomes `case f() do {:ok, v} -> v; failure -> RETURN end`."""

from typing import Final

from queries.hir import nodes as hir
from queries.hir.context import Checker, Problem
from queries.places import Span, make_span, span_end
from queries.syntax import nodes as ast
from queries.types.build import NEVER, NIL, atom, tuple_of, union
from queries.types.graph import Kind, Type
from queries.types.relations import is_subtype, visible_members

OK: Final = atom("ok")
FAILED: Final = atom("failed")


def tagged(tag: str, value: hir.Expr) -> hir.Tuple:
    return hir.Tuple(0, tuple_of((atom(tag), value.type)), (hir.Constant(0, atom(tag), tag), value))


def check_try(cx: Checker, node: ast.Try, hint: Type | None) -> hir.Expr:
    operand = cx.expr(node.operand, hint and union((hint, tuple_of((OK, hint)))))
    if operand.type is NEVER or operand.type.erroneous:
        return operand if operand.type is NEVER else cx.invalid(node.span, operand)
    members = visible_members(operand.type, cx.home)
    pairs = [member for member in members if member.kind == Kind.TUPLE and len(member.children) == 2]
    payloads = [pair.children[1] for pair in pairs if is_subtype(OK, pair.children[0], cx.home)]
    if payloads:
        value = cx.declare("", union(payloads), None)
        success: hir.Pattern = hir.TuplePattern((hir.Equals(hir.Constant(0, OK, "ok")), hir.Bind(0, value)))
        failure = union(_without_ok(member) if member in pairs else member for member in members)
    else:
        kept = operand.type.members if NIL in operand.type.members else members
        value = cx.declare("", union(member for member in kept if member is not NIL), None)
        success, failure = hir.Bind(0, value), NIL if NIL in members else NEVER
    if failure is NEVER:
        message = f"`?` takes a value that may fail, but this is {cx.show(operand.type)}"
        hint_text = "it takes `{:ok, a}` beside other members, or a union with nil"
        if OK in members:
            message = f"`?` takes the value out of an `{{:ok, a}}`, but this is {cx.show(operand.type)}"
            hint_text = "return `{:ok, nil}` in place of `:ok`, or write `with :ok <- ... do`"
        return cx.fail(Problem("type-mismatch", message, node.span, hint=hint_text), operand)
    mark = make_span(span_end(node.span) - 1, span_end(node.span)) if not cx.is_expanded(node.span) else node.span
    function = cx.env.frame.function
    if function.result is not None and not is_subtype(failure, function.result, cx.home):
        message = f"this `?` may return {cx.show(failure)}, but the function returns {cx.show(function.result)}"
        cx.error("type-mismatch", message, mark, hint="add that to the return type, or handle it with a `case`")
    failed = cx.declare("", failure, None)
    leaving = leave(cx, cx.read(failed, 0), mark)
    if function is cx.top_frame:
        cx.returns_early = True
        leaving = hir.Block(0, NEVER, (hir.EntryFailure(mark, NIL, cx.read(failed, 0)), leaving))
    succeeds = hir.Arm(success, None, cx.read(value, 0))
    fails = hir.Arm(hir.Bind(0, failed) if payloads else hir.Typed(NIL, hir.Bind(0, failed)), None, leaving)
    return hir.Case(node.span, value.type, operand, (succeeds, fails) if payloads else (fails, succeeds))


def _without_ok(pair: Type) -> Type:
    tags = union(tag for tag in pair.children[0].members if tag is not OK)
    return NEVER if tags is NEVER else tuple_of((tags, pair.children[1]))


def leave(cx: Checker, failure: hir.Read, span: Span) -> hir.Expr:
    """Returns the failure from the function or, in a `for`, halts the innermost loop with it."""
    frame = cx.env.frame
    frame.failures.append(failure.type)
    return hir.Return(span, NEVER, tagged("halt", tagged(FAILED.label, failure)) if frame.around_loop else failure)
