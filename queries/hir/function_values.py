"""Names in value position: variables, and functions, which the expected type chooses among."""

from queries.hir import nodes as hir
from queries.hir.context import Checker, Problem
from queries.hir.dispatch import SHOWN_OVERLOADS, Callee, FunctionName, arities, dispatch, look_up
from queries.hir.missing import missing_function
from queries.library import NEWER_FUNCTIONS
from queries.scopes.families import FunctionId
from queries.syntax import nodes as ast
from queries.types.build import NEVER, function_of, substitute, variable
from queries.types.graph import Kind, Type
from queries.types.inference import Bounds
from queries.types.relations import is_subtype, visible_members

# Stands, in a hint, for a callee's type variable that nothing has bounded yet.
UNKNOWN = variable("?")


def check_name(cx: Checker, node: FunctionName | ast.FunctionReference, hint: Type | None) -> hir.Expr:
    if type(node) is ast.Name and (found := cx.find_variable(node.name, node.mark)) is not None:
        return cx.read(found, node.span)
    value = function_value(cx, node, hint)
    if isinstance(value, Problem):
        return cx.fail(value)
    cx.use(value.dispatch, node.span)
    return value


def function_value(
    cx: Checker, written: FunctionName | ast.FunctionReference, hint: Type | None
) -> hir.FunctionValue | Problem:
    """Reports nothing and records nothing, so that a call may try it against each of its overloads."""
    node, arity = name_and_arity(written)
    visible = [count for count in arities(cx, node) if arity in (None, count)]
    if not visible:
        return missing_function(cx, node, arity)
    members = () if hint is None else visible_members(hint, cx.home)
    results = {member.children[:-1]: member.children[-1] for member in members if member.kind == Kind.FUNCTION}
    shapes = list(results)
    problem = None
    for shape in [shape for shape in shapes if len(shape) in visible]:
        value = _choose(cx, node, [look_up(cx, node, len(shape))], shape, results[shape])
        if not isinstance(value, Problem):
            return value
        problem = problem or value
    if shapes:
        lack = f"`{node.name}` has no such form" if arity is None else f"this one has arity {arity}"
        message = f"a function of arity {len(shapes[0])} is wanted here, and {lack}"
        return problem or Problem("no-matching-function", message, node.span)
    callees = [look_up(cx, node, count) for count in visible]
    # Where every arity is a later addition, as for `String.trim_leading`, the shortest was the first of them.
    return _choose(cx, node, [callee for callee in callees if not _is_newer(callee)] or callees[:1], None)


def _is_newer(callee: Callee) -> bool:
    """Whether only the library's later additions have this arity. They must not make a name ambiguous."""
    return all(
        isinstance(found := candidate.function, FunctionId)
        and (found.name, found.arity) in NEWER_FUNCTIONS.get(found.module, ())
        for candidate in callee.candidates
    )


def name_and_arity(written: FunctionName | ast.FunctionReference) -> tuple[FunctionName, int | None]:
    return (written.function, written.arity) if isinstance(written, ast.FunctionReference) else (written, None)


def _is_known(part: Type) -> bool:
    return UNKNOWN.label not in part.variables and part is not NEVER


def _choose(
    cx: Checker, node: FunctionName, callees: list[Callee], shape: tuple[Type, ...] | None, result: Type | None = None
) -> hir.FunctionValue | Problem:
    callee = callees[0]
    if shape is None or not all(map(_is_known, shape)):
        options: dict[tuple[Type, ...], Callee] = {}
        for each in callees:
            for candidate in each.candidates:
                completed = _complete(cx, candidate.type_variables, candidate.parameters, shape)
                if completed is not None:
                    options.setdefault(completed, each)
        hint = f"say which you mean with a type, as in `f :: (i64 -> String) = {node.name}`"
        if not options:
            return Problem("no-matching-function", f"no overload of `{node.name}` has the type wanted here", node.span)
        if len(options) > 1:
            notes = tuple(each.describe(cx, candidate) for each in callees for candidate in each.candidates)[
                :SHOWN_OVERLOADS
            ]
            message = f"`{node.name}` has several overloads, and nothing here chooses among them"
            return Problem("ambiguous-overload", message, node.span, notes, hint)
        ((completed, callee),) = options.items()
        if shape is None and any(UNKNOWN.label in part.variables for part in completed):
            message = f"`{node.name}` is generic, and a value must have one type"
            return Problem("needs-annotation", message, node.span, hint=hint)
        shape = tuple(substitute(part, {UNKNOWN.label: NEVER}) for part in completed)
    found = dispatch(cx, callee, shape, node.span, result)
    if isinstance(found, Problem):
        return found
    return hir.FunctionValue(node.span, function_of(shape, found.result), found.dispatch)


def _complete(
    cx: Checker, variables: tuple[str, ...], parameters: tuple[Type, ...], shape: tuple[Type, ...] | None
) -> tuple[Type, ...] | None:
    """The known parts of `shape`, with the rest taken from an overload that accepts those."""
    known = {index: part for index, part in enumerate(shape or ()) if _is_known(part)}
    bounds = Bounds(variables, cx.home)
    for index, part in known.items():
        bounds.constrain(part, parameters[index])
    solution = {name: found if bounds.lower[name] else UNKNOWN for name, found in bounds.solve().items()}
    applied = [substitute(parameter, solution) for parameter in parameters]
    if all(is_subtype(part, applied[index], cx.home) for index, part in known.items()):
        return tuple(known.get(index, part) for index, part in enumerate(applied))
    return None
