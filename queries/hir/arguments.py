"""Fitting literals and function names, which have no type until an overload is chosen, to one overload."""

from collections.abc import Sequence
from functools import lru_cache

from queries.hir import nodes as hir
from queries.hir.chains import Candidate
from queries.hir.context import Checker, Problem
from queries.hir.dispatch import FunctionName
from queries.hir.function_values import UNKNOWN, function_value
from queries.hir.literals import adapt, is_flexible
from queries.ids import ModuleId
from queries.types.build import NEVER, substitute, union
from queries.types.graph import Kind, Type
from queries.types.inference import Bounds
from queries.types.relations import is_subtype

Argument = hir.Expr | FunctionName
# A fold's accumulator grows with each result of its function; one that still grows after this has no type.
_ROUNDS = 5


@lru_cache(maxsize=1 << 14)
def expectations(
    variables: tuple[str, ...],
    given: tuple[tuple[Type, Type], ...],
    result: Type | None,
    hint: Type | None,
    home: ModuleId,
) -> dict[str, Type]:
    """A guess at each type variable: from the (argument, parameter) pairs so far, else from the result expected."""
    bounds, wanted = Bounds(variables, home), Bounds(variables, home)
    for actual, parameter in given:
        bounds.constrain(actual, parameter)
    if hint is not None and result is not None:
        wanted.constrain(hint, result, covariant=False)
    guesses = {}
    for name in variables:
        lower = union(bounds.lower[name])
        others = [*wanted.lower[name], *bounds.upper[name], *wanted.upper[name]]
        guesses[name] = lower if lower is not NEVER else others[0] if others else UNKNOWN
    # In a result such as `v | d`, a default is best given the type of the values that it stands in for.
    siblings = (
        [] if result is None else [m.label for m in result.members if m.kind == Kind.VARIABLE and m.label in guesses]
    )
    if bounded := [name for name in siblings if union(bounds.lower[name]) is not NEVER]:
        guesses |= {name: guesses[bounded[0]] for name in siblings if not bounds.lower[name]}
    return guesses


def fit(
    cx: Checker, candidate: Candidate, arguments: Sequence[Argument], hint: Type | None
) -> list[hir.Expr] | Problem | None:
    """None when the ordinary arguments rule the overload out; a problem when a function name does."""
    parameters = candidate.parameters
    fixed: dict[int, hir.Expr] = {}
    literals: dict[int, hir.Expr] = {}
    for index, argument in enumerate(arguments):
        if isinstance(argument, hir.Node):
            (literals if is_flexible(argument) else fixed)[index] = argument
    if not _may_apply(cx, candidate, fixed):
        return None

    def adapted(known: dict[int, hir.Expr]) -> dict[int, hir.Expr]:
        guesses = _guesses(cx, candidate, known, hint)
        return {i: adapt(value, substitute(parameters[i], guesses), cx.home) for i, value in literals.items()}

    ordinary = fixed | adapted(fixed)
    if not _may_apply(cx, candidate, ordinary):
        return None
    found = _with_functions(cx, candidate, arguments, ordinary, hint)
    if isinstance(found, Problem) and literals:
        # As `i64` the literals suited no function; let the functions say what they should be.
        retried = _with_functions(cx, candidate, arguments, fixed, hint)
        if not isinstance(retried, Problem):
            retried = _with_functions(cx, candidate, arguments, fixed | adapted(retried), hint)
            found = found if isinstance(retried, Problem) else retried
    return found if isinstance(found, Problem) else [found[index] for index in range(len(arguments))]


def _may_apply(cx: Checker, candidate: Candidate, known: dict[int, hir.Expr]) -> bool:
    bounds = Bounds(candidate.type_variables, cx.home)
    for index, value in known.items():
        bounds.constrain(value.type, candidate.parameters[index])
    solution = bounds.solve()
    return all(is_subtype(v.type, substitute(candidate.parameters[i], solution), cx.home) for i, v in known.items())


def _guesses(cx: Checker, candidate: Candidate, known: dict[int, hir.Expr], hint: Type | None) -> dict[str, Type]:
    given = tuple((value.type, candidate.parameters[index]) for index, value in known.items())
    return expectations(candidate.type_variables, given, candidate.result, hint, cx.home)


def _with_functions(
    cx: Checker, candidate: Candidate, arguments: Sequence[Argument], ordinary: dict[int, hir.Expr], hint: Type | None
) -> dict[int, hir.Expr] | Problem:
    known = dict(ordinary)
    guesses = _guesses(cx, candidate, known, hint)
    for _ in range(_ROUNDS):
        settled = guesses
        for index, argument in enumerate(arguments):
            if not isinstance(argument, hir.Node):
                value = function_value(cx, argument, substitute(candidate.parameters[index], guesses))
                if isinstance(value, Problem):
                    return value
                known[index] = value
                guesses = _guesses(cx, candidate, known, hint)
        if guesses == settled:
            break
    return known
