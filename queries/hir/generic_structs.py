"""The type arguments of a generic struct that is being made, inferred as those of a generic call are."""

from queries.hir import lambdas
from queries.hir import nodes as hir
from queries.hir.arguments import Argument, fit, solution_for
from queries.hir.calls import check_arguments
from queries.hir.chains import Candidate
from queries.hir.context import Checker
from queries.hir.function_values import UNKNOWN
from queries.scopes.fields import fields_of
from queries.scopes.structs import struct_fields
from queries.syntax import nodes as ast
from queries.types.build import ERROR, NEVER, substitute, union
from queries.types.graph import COVARIANT, Type
from queries.types.relations import is_subtype, same_shape, visible_members


def infer_struct(
    cx: Checker, generic: Type, fields: list[tuple[ast.Expr, Type]], kept: list[tuple[Type, Type]], hint: Type | None
) -> tuple[Type, list[hir.Expr]]:
    """The struct's type, and the checked `fields`. Those and the types of what an update has `kept` come with the
    types that are declared for them."""
    variables = tuple(parameter.label for parameter in generic.children)
    candidate = Candidate(-1, variables, tuple(declared for _, declared in (*kept, *fields)), generic)
    stand_ins: list[Argument] = [hir.Invalid(0, held) for held, _ in kept]
    alike = [m for m in visible_members(hint, cx.home) if same_shape(m, generic)] if hint else []
    # Several instances that are not covariant would merge to one that is none of them, so the fields decide.
    guide = None if len(alike) > 1 and generic.variances.strip(COVARIANT) else hint
    written = check_arguments(cx, (candidate,), [value for value, _ in fields], guide, stand_ins)
    fitted = fit(cx, candidate, written, guide)
    values = fitted if isinstance(fitted, list) else written
    known = {index: value for index, value in enumerate(values) if isinstance(value, hir.Node)}
    solution = solution_for(cx, candidate, known)
    if hint is not None and not is_subtype(substitute(generic, solution), hint, cx.home):
        # Where a parameter is not covariant, the narrowest arguments need not be the ones that are wanted.
        for wanted in alike:
            if UNKNOWN.label not in wanted.variables:
                trial = dict(zip(variables, wanted.children))
                if all(
                    is_subtype(v.type, substitute(candidate.parameters[i], trial), cx.home) for i, v in known.items()
                ):
                    solution = trial
    checked = []
    for (node, declared), given, value in zip(fields, written[len(kept) :], values[len(kept) :]):
        wanted = substitute(declared, solution)
        if isinstance(given, ast.Lambda) and isinstance(value, hir.PendingLambda):
            value = lambdas.settle(cx, given, value, wanted)
        elif not isinstance(value, hir.Node):
            value = cx.expr(node, substitute(declared, {n: UNKNOWN if t is NEVER else t for n, t in solution.items()}))
        elif isinstance(value, hir.FunctionValue):
            cx.use(value.dispatch, value.span)
        if not is_subtype(value.type, wanted, cx.home):
            wanted = substitute(declared, {name: held for name, held in solution.items() if held is not NEVER})
        checked.append(cx.require(cx.adopt(value), wanted))
    made = substitute(generic, solution)
    fits = all(is_subtype(held, substitute(declared, solution), cx.home) for held, declared in kept)
    return made if fits and not any(value.type.erroneous for value in checked) else ERROR, checked


def kept_fields(cx: Checker, base: hir.Expr, generic: Type, given: set[str]) -> list[tuple[Type, Type]]:
    """For each field that an update keeps, its type in the base and its declared one."""
    members = [fields_of(cx.db, member) for member in visible_members(base.type, cx.home)]
    return [
        (union(fields[index].type for fields in members), field.type)
        for index, field in enumerate(struct_fields(cx.db, generic.module))
        if field.name not in given
    ]
