"""Anonymous functions. Each becomes a local function with no name, and a value that names it.

As the argument of a generic call, a `fn` is checked while the call's type variables are still settling. Those checks
are *trials*: they leave no trace but a result type. Once the overload is chosen, it is checked one last time.
"""

from collections.abc import Sequence

from msgspec.structs import replace

from queries.hir import nodes as hir
from queries.hir.clauses import check_body
from queries.hir.context import Checker, Problem
from queries.hir.control import check_guard, report_missing
from queries.hir.dropped import loops_in_tail_position, wants_no_list
from queries.hir.environment import Frame, Local, Trial, name_key
from queries.hir.function_values import UNKNOWN
from queries.hir.patterns import check_selectors
from queries.hir.rows import ParameterRows
from queries.places import Span
from queries.syntax import nodes as ast
from queries.syntax.trees import descendants
from queries.types.build import ERROR, NEVER, function_of, union, without_errors
from queries.types.graph import Kind, Type
from queries.types.relations import overlaps, visible_members


def arity(node: ast.Lambda) -> int:
    return len(node.clauses[0].parameters)


def _is_known(expected: Type) -> bool:
    return UNKNOWN.label not in expected.variables


def function_members(cx: Checker, node: ast.Lambda, expected: Type | None) -> list[Type]:
    members = () if expected is None else visible_members(expected, cx.home)
    return [member for member in members if member.kind == Kind.FUNCTION and len(member.children) == arity(node) + 1]


def written_parameters(cx: Checker, node: ast.Lambda) -> list[Type | None]:
    """The join of the types that the clauses write at each position, where all of them write one."""
    columns = zip(*(clause.parameters for clause in node.clauses))
    written = ([p.annotation and cx.resolve_quietly(p.annotation) for p in column] for column in columns)
    return [union(filter(None, column)) if all(column) else None for column in written]


def expected_function(cx: Checker, node: ast.Lambda, expected: Type | None) -> Type:
    """The type that `expected` has for it, in which what is not known is `UNKNOWN`."""
    members = function_members(cx, node, expected)
    if len(members) > 1:
        members = [member for member in members if agrees_with_annotations(cx, node, member)] or members
    return members[0] if members else function_of([UNKNOWN] * arity(node), UNKNOWN)


def agrees_with_annotations(cx: Checker, node: ast.Lambda, expected: Type) -> bool:
    pairs = zip(written_parameters(cx, node), expected.children)
    return all(written is None or given is NEVER or overlaps(written, given, cx.home) for written, given in pairs)


def parameter_types(cx: Checker, node: ast.Lambda, expected: Type) -> tuple[Type, ...] | Problem:
    given = expected.children[:-1]
    if all(map(_is_known, given)):
        return given
    found = [own if _is_known(own) else written for own, written in zip(given, written_parameters(cx, node))]
    if None not in found:
        return tuple(filter(None, found))
    parameter = next(
        c.parameters[found.index(None)] for c in node.clauses if not c.parameters[found.index(None)].annotation
    )
    is_capture = isinstance(parameter.pattern, ast.Bind) and parameter.pattern.name.startswith("&")
    what = f"`&{found.index(None) + 1}`" if is_capture else "this parameter"
    hint = "write a `fn`, as in `fn n :: i64 -> n + 1 end`" if is_capture else "write it, as in `fn n :: i64 ->`"
    return Problem("needs-annotation", f"nothing here gives {what} a type", parameter.span, hint=hint)


def lacks_types(cx: Checker, node: ast.Expr, hint: Type | None) -> bool:
    """Whether it is a `fn` or a `&` with a parameter whose type is neither written nor in `hint`."""
    function = cx.desugared(node) if isinstance(node, ast.Capture) else node
    if not isinstance(function, ast.Lambda):
        return False
    return isinstance(parameter_types(cx, function, expected_function(cx, function, hint)), Problem)


def check_lambda(cx: Checker, node: ast.Lambda, hint: Type | None) -> hir.Expr:
    """For a `fn` whose expected type will not change."""
    if hint is not None and hint.erroneous:
        return abandon(cx, node)
    if hint is not None and not function_members(cx, node, hint) and (problem := _unwanted(cx, node, hint)):
        return cx.fail(problem, abandon(cx, node))
    expected = expected_function(cx, node, hint)
    parameters, result = parameter_types(cx, node, expected), expected.children[-1]
    if isinstance(parameters, Problem):
        return cx.fail(parameters, abandon(cx, node))
    return define(cx, node, parameters, result, _is_known(result))


def _unwanted(cx: Checker, node: ast.Lambda, hint: Type) -> Problem | None:
    """With all its types written, a `fn` has a type of its own for the mismatch to show."""
    if not _is_known(hint) or all(written_parameters(cx, node)):
        return None
    count = f"{arity(node)} parameter{'s' * (arity(node) != 1)}"
    return Problem("type-mismatch", f"expected {cx.show(hint)}, found a function of {count}", node.span)


def abandon(cx: Checker, node: ast.Lambda) -> hir.Expr:
    """Checks a `fn` whose place is at fault, for its own mistakes and for the editor."""
    cx.mistakes += 1
    if cx.in_trial:
        return cx.invalid(node.span)
    parameters = tuple(written or ERROR for written in written_parameters(cx, node))
    return cx.invalid(node.span, define(cx, node, parameters, None, False))


def never_called(cx: Checker, node: ast.Lambda) -> hir.Expr:
    """Checks a `fn` beside an argument that never returns, for its own mistakes and for what it reads."""
    if cx.in_trial:
        return hir.Invalid(node.span, NEVER)
    return define(cx, node, tuple(written or NEVER for written in written_parameters(cx, node)), None, False)


def drop_final_loops(cx: Checker, node: ast.Lambda, parameter: Type) -> None:
    """Where the `parameter` that takes it says that it returns `Nil`, a `for` at its end builds no list."""
    results = [member.children[-1] for member in function_members(cx, node, parameter)]
    if results and all(wants_no_list(result) and not result.variables for result in results):
        cx.dropped_loops.update(id(loop) for clause in node.clauses for loop in loops_in_tail_position(clause.body))


def captured_types(cx: Checker, node: ast.Lambda) -> tuple[Type, ...]:
    """Those of the visible variables whose names it mentions."""
    if id(node) not in cx.mentioned:
        named = (part for part in descendants(node) if isinstance(part, ast.Name | ast.Pin))
        cx.mentioned[id(node)] = node, list(dict.fromkeys((part.name, part.mark) for part in named))
    visible = (cx.find_variable(name, mark) for name, mark in cx.mentioned[id(node)][1])
    return tuple([variable.type for variable in visible if variable])


def trial(cx: Checker, node: ast.Lambda, parameters: tuple[Type, ...], hint: Type) -> Trial:
    """Remembered by all that it depends on, so that the trials of nested functions do not multiply."""
    captured = captured_types(cx, node)
    # A local function's inferred result may depend on anything, so each is told apart by its identity.
    families = [table.get(name_key(*name)) for table in cx.env.families for name in cx.mentioned[id(node)][1]]
    callees = tuple(
        [local for family in families for local in family or () if local.result is None or local.unannotated]
    )
    trials = cx.trials.setdefault((id(node), parameters, captured, callees), [])
    for known in trials:
        if hint is known.hint or hint is known.result:
            return known
    with cx.trial():
        before, result = cx.mistakes, define(cx, node, parameters, hint, False).type.children[-1]
        trials.append(Trial(hint, without_errors(result), cx.mistakes > before or result.erroneous))
    return trials[-1]


def define(
    cx: Checker, node: ast.Lambda, parameters: tuple[Type, ...], result: Type | None, is_required: bool
) -> hir.FunctionValue:
    """`result` guides the body, which must fit it only if it `is_required`."""
    outer, local = cx.env, new_local(cx, "fn", Frame())
    rows, clauses = ParameterRows(cx, parameters, len(node.clauses)), []
    cx.lambda_depth += 1
    for clause in node.clauses:
        cx.env = outer.child()
        cx.env.frame = local.frame
        before, written = cx.mistakes, [parameter.pattern for parameter in clause.parameters]
        patterns = check_selectors(cx, clause.parameters, rows.seen_by(written), parameters)
        rows.enter(patterns, cx.mistakes == before, clause.span)
        guard = check_guard(cx, clause.guard)
        body = check_body(cx, clause.body, result, is_required)
        if guard is None:
            rows.take(written, patterns)
        clauses.append(hir.Clause(cx.item, node.span, patterns, guard, body))
    cx.env = outer
    cx.lambda_depth -= 1
    if not cx.in_trial and (missing := rows.missing()) is not None:
        report_missing(cx, "this `fn`", ", ".join(missing), node.clauses, node.span, ", ".join("_" * len(missing)))
    inferred = union(clause.body.type for clause in clauses)
    return local_value(cx, local, parameters, result if result and is_required else inferred, clauses, node.span)


def new_local(cx: Checker, name: str, frame: Frame) -> Local:
    local = Local(len(cx.locals), name, (), (), None, (), lambda done: done.inferred, frame, started=True)
    cx.locals.append(local)
    return local


def local_value(
    cx: Checker, local: Local, parameters: tuple[Type, ...], result: Type, clauses: Sequence[hir.Clause], span: Span
) -> hir.FunctionValue:
    """Completes a function with no name, whose clauses cover its parameters."""
    local.parameters, local.result, local.inferred = parameters, result, result
    local.bodies, local.total = tuple(clauses), True
    chain = hir.Chain(parameters, (hir.Target(local.index, (), parameters, result),), True, ())
    value = hir.FunctionValue(span, function_of(parameters, result), hir.Dispatch(local.name, (chain,)))
    cx.use(value.dispatch, span)
    return value


def settle(cx: Checker, node: ast.Lambda, pending: hir.PendingLambda, wanted: Type) -> hir.Expr:
    """The last check. It has the very type that the chosen overload `wanted`, so that no adapter is needed."""
    if cx.in_trial:
        cx.mistakes += pending.is_faulty
        return pending
    parameters, result = pending.type.children[:-1], pending.type.children[-1]
    if pending.unmet is not None:
        return cx.invalid(node.span, define(cx, node, parameters, pending.unmet, True))
    exact = [member for member in function_members(cx, node, wanted) if member.children[:-1] == parameters]
    reported = len(cx.diagnostics)
    value = define(cx, node, parameters, exact[0].children[-1] if exact else result, not pending.is_faulty)
    if not pending.is_faulty:
        return value
    if len(cx.diagnostics) > reported and (hint := _order_advice(cx, node, parameters)):
        cx.diagnostics[reported] = replace(cx.diagnostics[reported], hint=hint)
    # The trial took what was faulty to be `Never`, so the call's type may mean nothing.
    return cx.invalid(node.span, value)


def _order_advice(cx: Checker, node: ast.Lambda, parameters: tuple[Type, ...]) -> str:
    """For a faulty `fn` that would be sound with its two parameters swapped, as other languages' folds have them."""
    if len(parameters) != 2 or NEVER in parameters or trial(cx, node, parameters[::-1], UNKNOWN).is_faulty:
        return ""
    return f"the function is given {cx.show(parameters[0])} and then {cx.show(parameters[1])}; swap its parameters"
