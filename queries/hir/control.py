"""Expressions that branch or bind: `if`, `cond`, `case`, `with` and `=`."""

from collections.abc import Sequence

from queries.hir import nodes as hir
from queries.hir.context import Checker, Problem
from queries.hir.patterns import WILDCARD, check_patterns, check_selector, is_irrefutable
from queries.hir.rows import Remainder, Row, Rows
from queries.places import Span
from queries.syntax import nodes as ast
from queries.types.build import BOOL, NEVER, NIL, STRING, union
from queries.types.graph import Kind, Type
from queries.types.relations import visible_members


def check_if(cx: Checker, node: ast.If, hint: Type | None) -> hir.Expr:
    condition = cx.check(node.condition, BOOL)
    then = cx.expr(node.then, hint)
    otherwise = hir.Constant(node.span, NIL, "nil") if node.otherwise is None else cx.expr(node.otherwise, hint)
    return hir.If(node.span, union((then.type, otherwise.type)), ((condition, then),), otherwise)


def check_cond(cx: Checker, node: ast.Cond, hint: Type | None) -> hir.Expr:
    branches = [(cx.check(arm.condition, BOOL), cx.expr(arm.body, hint)) for arm in node.arms]
    joined = union(body.type for _, body in branches)
    otherwise: hir.Expr = hir.Panic(node.span, NEVER, hir.Constant(node.span, STRING, "no cond branch is true"))
    if len(branches) > 1 and isinstance(last := branches[-1][0], hir.Constant) and last.text == "true":
        otherwise = branches.pop()[1]
    return hir.If(node.span, joined, tuple(branches), otherwise)


def check_assign(cx: Checker, node: ast.Assign, _hint: Type | None) -> hir.Expr:
    if node.annotation is None:
        value = cx.expr(node.value, None)
        subject = value.type
    else:
        subject = cx.resolve(node.annotation)
        value = cx.check(node.value, subject)
    (pattern,) = check_patterns(cx, [node.pattern], [subject])
    total = is_irrefutable(pattern) or cx.coverage.missing([subject], [[pattern]]) is None
    return hir.Assign(node.span, subject, pattern, value, total)


def check_guard(cx: Checker, node: ast.Expr | None) -> hir.Expr | None:
    if node is None:
        return None
    guard = cx.check(node, BOOL)
    if not _is_plain(guard):
        cx.refinements.append((cx.item, guard))
    return guard


def _arms(
    cx: Checker, nodes: Sequence[ast.Arm], seen: Type, whole: Type, hint: Type | None
) -> tuple[tuple[hir.Arm, ...], list[Row] | None]:
    """The arms, and the rows that count for coverage; None when a faulty pattern leaves those in doubt."""
    outer, left, sound = cx.env, Remainder(cx, seen), True
    narrows = len(cx.reveal(seen).members) > 1
    arms = []
    rows = Rows()
    for node in nodes:
        cx.env = outer.child()
        before = cx.mistakes
        pattern = check_selector(cx, node, left.seen_by(node.pattern), whole)
        sound = sound and cx.mistakes == before
        if sound:
            rows.warn_if_hiding(cx, [seen], (pattern,), node.pattern.span)
        arms.append(hir.Arm(pattern, check_guard(cx, node.guard), cx.expr(node.body, hint)))
        if node.guard is None and sound:
            rows.add((pattern,))
            if node is not nodes[-1] and narrows:
                left.take(pattern, node.pattern)
    cx.env = outer
    return tuple(arms), rows.all if sound else None


def report_missing(
    cx: Checker, what: str, example: str, nodes: Sequence[ast.Arm | ast.LambdaClause], span: Span, rest: str = "_"
) -> None:
    guarded = any(node.guard is not None for node in nodes)
    cx.error(
        "non-exhaustive",
        f"{what} has no clause for `{example}`",
        span,
        notes=("a clause with an `if` covers nothing, because its refinement may be false",) if guarded else (),
        hint=f"add a clause for it, or end with `{rest} ->`",
    )


def check_case(cx: Checker, node: ast.Case, hint: Type | None) -> hir.Expr:
    subject = cx.expr(node.subject, None)
    arms, rows = _arms(cx, node.arms, subject.type, subject.type, hint)
    if rows is not None and (missing := cx.coverage.missing([subject.type], rows)) is not None:
        report_missing(cx, "this `case`", missing[0], node.arms, node.span)
    return hir.Case(node.span, union([arm.body.type for arm in arms]), subject, arms)


def check_with(cx: Checker, node: ast.With, hint: Type | None) -> hir.Expr:
    outer, before = cx.env, cx.mistakes
    cx.env = outer.child()
    items: list[hir.Step | hir.Expr] = []
    for item in node.steps:
        if isinstance(item, ast.Step):
            value = cx.expr(item.value, None)
            pattern = check_selector(cx, item, value.type, value.type)
            left = Remainder(cx, value.type)
            if item.guard is None:
                left.take(pattern, item.pattern)
            items.append(hir.Step(pattern, value, left.seen_by(None), check_guard(cx, item.guard)))
        else:
            items.append(cx.dropped(item))
    sound = cx.mistakes == before
    body = cx.expr(node.body, hint)
    cx.env = outer
    steps = [item for item in items if isinstance(item, hir.Step)]
    failure = union(step.failure for step in steps) if sound else cx.invalid(node.span).type
    arms: tuple[hir.Arm, ...] = ()
    if node.arms is not None:
        whole = union([failure, *(step.value.type for step in steps)])
        arms, rows = _arms(cx, node.arms, failure, whole, hint)
        if rows is not None and sound:
            # Step by step, because a type cannot say "any list that `[x | _]` did not match".
            examples = (
                cx.coverage.missing([step.value.type], [*[[step.pattern]] * (not step.guard), *rows]) for step in steps
            )
            if missing := next(filter(None, examples), None):
                report_missing(cx, "the `else` of this `with`", missing[0], node.arms, node.span)
    elif failure is not NEVER:
        passed = cx.declare("failure", failure, None)
        arms = (hir.Arm(hir.Bind(node.span, passed), None, cx.read(passed, node.span)),)
    return hir.With(node.span, union([body.type, *(arm.body.type for arm in arms)]), tuple(items), body, failure, arms)


def check_fallback(cx: Checker, node: ast.Binary, hint: Type | None) -> hir.Expr:
    """`a || b` is `case a do nil -> b; value -> value end`."""
    left = cx.expr(node.left, hint and union((hint, NIL)))
    members = visible_members(left.type, cx.home)
    kept = union(member for member in (left.type.members if NIL in left.type.members else members) if member is not NIL)
    right = cx.expr(node.right, hint if kept is NEVER else kept if hint is None else union((kept, hint)))
    if left.type is NEVER or left.type.erroneous:
        return left if left.type is NEVER else cx.invalid(node.span, left, right)
    is_boolean = any(member.kind == Kind.BOOL for member in members)
    if is_boolean or NIL not in members:
        reason = "may be `false`" if is_boolean else "is never nil"
        message = f"`||` replaces a nil, but the left side is {cx.show(left.type)}, which {reason}"
        advice = "write `or` for two Bools, or use a `case`" if is_boolean else "drop the `||` and what follows it"
        return cx.fail(Problem("type-mismatch", message, node.span, hint=advice), left, right)
    value = cx.declare("", kept, None)
    arms = hir.Arm(hir.Typed(NIL, WILDCARD), None, right), hir.Arm(hir.Bind(0, value), None, cx.read(value, 0))
    return hir.Case(node.span, union((kept, right.type)), left, arms)


def _is_plain(guard: hir.Expr) -> bool:
    """Most guards only compare variables, so their purity needs no later check."""
    if isinstance(guard, hir.Operation):
        return all(map(_is_plain, guard.operands))
    return isinstance(guard, hir.Constant) or (isinstance(guard, hir.Read) and guard.type.kind != Kind.FUNCTION)
