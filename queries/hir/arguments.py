"""Fitting literals and functions, which have no type until an overload is chosen, to one overload."""

from collections.abc import Sequence
from functools import lru_cache

from msgspec.structs import replace

from queries.hir import lambdas
from queries.hir import nodes as hir
from queries.hir.chains import Candidate, best_of
from queries.hir.context import Checker, Problem
from queries.hir.dispatch import FunctionName
from queries.hir.environment import FixedPoint
from queries.hir.function_values import UNKNOWN, function_value
from queries.hir.literals import adapt, is_flexible
from queries.ids import ModuleId
from queries.places import Span
from queries.protocols.conformance import Context, Unmet
from queries.protocols.instantiation import fixed_so_far, open_variables
from queries.scopes.implementations import constructor_of, implementation
from queries.syntax import nodes as ast
from queries.types.build import NEVER, NIL, function_of, substitute, union
from queries.types.constraints import Constraint
from queries.types.graph import Kind, Type, reachable
from queries.types.inference import Bounds
from queries.types.relations import is_subtype

Unchecked = FunctionName | ast.FunctionReference | ast.Lambda
Argument = hir.Expr | Unchecked
# A fold's accumulator grows with each result of its function; one that still grows after this has no type.
_ROUNDS = 5
# Inside this many `fn`s, a call takes short cuts, since each try that it makes multiplies those of the calls around it.
_DEEP = 3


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
    fixed: dict[int, hir.Expr] = {}
    literals: dict[int, hir.Expr] = {}
    for index, argument in enumerate(arguments):
        if isinstance(argument, hir.Node):
            (literals if is_flexible(argument) else fixed)[index] = argument
    if not may_apply(cx, candidate, fixed):
        return None

    def adapted(known: dict[int, hir.Expr]) -> dict[int, hir.Expr]:
        guesses = guesses_for(cx, candidate, known, hint)
        done = {i: adapt(v, _literal_hint(cx, candidate, i, v.type, guesses), cx.home) for i, v in literals.items()}
        if candidate.bounds and len(done) > 1:  # One literal may fix the protocol's argument that another is to have.
            guesses = guesses_for(cx, candidate, known | done, hint)
            done = {i: adapt(v, substitute(candidate.parameters[i], guesses), cx.home) for i, v in done.items()}
        return done

    ordinary = fixed | adapted(fixed)
    if not may_apply(cx, candidate, ordinary):
        return None
    found = _with_functions(cx, candidate, arguments, ordinary, hint)
    if isinstance(found, Problem) and literals:
        # As `i64` the literals suited no function; let the functions say what they should be.
        retried = _with_functions(cx, candidate, arguments, fixed, hint)
        if not isinstance(retried, Problem):
            retried = _with_functions(cx, candidate, arguments, fixed | adapted(retried), hint)
            found = found if isinstance(retried, Problem) else retried
    elif (
        not isinstance(found, Problem) and literals and cx.lambda_depth < _DEEP and any(map(_is_faulty, found.values()))
    ):
        # The same for a `fn`, whose body says it: `sum + byte` is a `u8` while `sum` is `Never`.
        blanks: dict[int, hir.Expr] = {index: hir.Invalid(value.span, NEVER) for index, value in literals.items()}
        retried = _with_functions(cx, candidate, arguments, fixed | blanks, hint)
        retyped = {} if isinstance(retried, Problem) else adapted(retried)
        if any(value.type is not ordinary[index].type for index, value in retyped.items()):
            retried = _with_functions(cx, candidate, arguments, fixed | retyped, hint)
            found = found if isinstance(retried, Problem) else retried
    return found if isinstance(found, Problem) else [found[index] for index in range(len(arguments))]


def _is_faulty(value: hir.Expr) -> bool:
    return isinstance(value, hir.PendingLambda) and value.is_faulty


def _solve(
    cx: Checker, candidate: Candidate, known: dict[int, hir.Expr]
) -> tuple[dict[str, Type], dict[str, Type] | Unmet]:
    """The type variables by the arguments that are known, and those that implementations then fix."""
    bounds = Bounds(candidate.type_variables, cx.home)
    for index, value in known.items():
        bounds.constrain(value.type, candidate.parameters[index])
    solution = bounds.solve()
    if not candidate.bounds:
        return solution, {}
    given = {name: held for name, held in solution.items() if bounds.lower[name]}
    return solution, fixed_so_far(cx.db, candidate, given, Context(cx.home, cx.env.assumptions))


def solution_for(cx: Checker, candidate: Candidate, known: dict[int, hir.Expr]) -> dict[str, Type]:
    solution, fixed = _solve(cx, candidate, known)
    return solution if isinstance(fixed, Unmet) else solution | fixed


def may_apply(cx: Checker, candidate: Candidate, known: dict[int, hir.Expr]) -> bool:
    solution, fixed = _solve(cx, candidate, known)
    if isinstance(fixed, Unmet):
        return False
    solution |= fixed
    return all(is_subtype(v.type, substitute(candidate.parameters[i], solution), cx.home) for i, v in known.items())


def guesses_for(cx: Checker, candidate: Candidate, known: dict[int, hir.Expr], hint: Type | None) -> dict[str, Type]:
    given = tuple((value.type, candidate.parameters[index]) for index, value in known.items())
    guesses = expectations(candidate.type_variables, given, candidate.result, hint, cx.home)
    fixed = _solve(cx, candidate, known)[1] if candidate.bounds else {}
    if hint and candidate.bounds and not fixed:  # The expected type may choose the implementation that fixes them.
        expected = {name: guesses[name] for name in sorted(open_variables(candidate)) if guesses[name] is not UNKNOWN}
        fixed = expected and fixed_so_far(cx.db, candidate, expected, Context(cx.home, cx.env.assumptions))
    return guesses if isinstance(fixed, Unmet) or not fixed else guesses | fixed


def _literal_hint(cx: Checker, candidate: Candidate, index: int, literal: Type, guesses: dict[str, Type]) -> Type:
    """For a bounded variable, what its protocol's arguments ask: `[1]` is to be a `[u8]` where `c: Enumerable(u8)`."""
    parameter = candidate.parameters[index]
    for bound in candidate.bounds:
        if bound.subject is parameter and (wanted := implementing_hint(cx, literal, bound.substituted(guesses))):
            return wanted
    return substitute(parameter, guesses)


def implementing_hint(cx: Checker, literal: Type, bound: Constraint) -> Type | None:
    """The type of the literal's shape whose implementation has the bound's arguments."""
    if not bound.arguments or literal.kind == Kind.UNION:
        return None
    found = implementation(cx.db, bound.protocol, constructor_of(literal))
    if found is None:
        return None
    wanted = Bounds(found.variables)
    for argument, pattern in zip(bound.arguments, found.head.arguments):
        wanted.constrain(argument, pattern)
    return substitute(found.head.subject, wanted.solve())


def _with_functions(
    cx: Checker, candidate: Candidate, arguments: Sequence[Argument], ordinary: dict[int, hir.Expr], hint: Type | None
) -> dict[int, hir.Expr] | Problem:
    known = dict(ordinary)
    guesses = guesses_for(cx, candidate, known, hint)
    functions = {index: argument for index, argument in enumerate(arguments) if isinstance(argument, ast.Lambda)}
    for index, node in functions.items():
        lambdas.drop_final_loops(cx, node, candidate.parameters[index])
    key, inputs = None, tuple(value.type for value in ordinary.values())
    if functions and cx.lambda_depth >= _DEEP:
        key = *map(id, functions.values()), candidate.parameters
        inputs += tuple(held for node in functions.values() for held in lambdas.captured_types(cx, node))
        guesses = _resumed(cx, cx.fixed_points.get(key), inputs, guesses)
    outcome = _rounds(cx, candidate, arguments, known, guesses, hint)
    if outcome is None and functions and hint is not None:
        # No number of rounds reaches a recursive type, but the expected type may be one.
        hoped = {name: held for name, held in guesses_for(cx, candidate, {}, hint).items() if held is not UNKNOWN}
        outcome = _rounds(cx, candidate, arguments, known, guesses | hoped, hint)
    if isinstance(outcome, Problem):
        return outcome
    if outcome is None and functions:
        message = "the type of this function's result grows each time that it is given that result again"
        advice = "declare a recursive type, and write it for the starting value or the result"
        return Problem("no-matching-function", message, next(iter(functions.values())).span, hint=advice)
    if key is not None and outcome is not None:
        cx.fixed_points[key] = FixedPoint(inputs, outcome)
    for index, node in functions.items():
        known[index] = _held_to_its_result(cx, candidate, known, index, node)
    return known


def _rounds(
    cx: Checker,
    candidate: Candidate,
    arguments: Sequence[Argument],
    known: dict[int, hir.Expr],
    guesses: dict[str, Type],
    hint: Type | None,
) -> dict[str, Type] | Problem | None:
    """Adds the functions to `known`, feeding their results back. None if the type variables do not settle."""
    for _ in range(_ROUNDS):
        settled = guesses
        for index, argument in enumerate(arguments):
            if not isinstance(argument, hir.Node):
                if isinstance(argument, ast.Lambda):
                    guesses = guesses | _empty_variables(candidate, known, guesses, index)
                    expected = _expected_of_lambda(cx, candidate, candidate.parameters[index], guesses, hint)
                else:
                    expected = substitute(candidate.parameters[index], guesses)
                value = function_argument(cx, argument, expected)
                if isinstance(value, Problem):
                    return value
                known[index] = value
                guesses = guesses_for(cx, candidate, known, hint)
        if guesses == settled:
            return guesses
    return guesses if may_apply(cx, candidate, known) else None


def _resumed(
    cx: Checker, last: FixedPoint | None, inputs: tuple[Type, ...], guesses: dict[str, Type]
) -> dict[str, Type]:
    """If the inputs have only grown since the call last settled, its variables can start from where they were."""
    if last is None or len(last.inputs) != len(inputs):
        return guesses
    if not all(is_subtype(old, new, cx.home) for old, new in zip(last.inputs, inputs)):
        return guesses
    return guesses | {name: old for name, old in last.guesses.items() if is_subtype(guesses[name], old, cx.home)}


def _expected_of_lambda(
    cx: Checker, candidate: Candidate, parameter: Type, guesses: dict[str, Type], hint: Type | None
) -> Type:
    """An accumulator that is empty so far cannot guide the body's literals, so the call's expected type does."""
    expected = substitute(parameter, guesses)
    if hint is None or parameter.kind != Kind.FUNCTION:
        return expected
    hoped = {
        name: wanted
        for name, wanted in guesses_for(cx, candidate, {}, hint).items()
        if (guesses[name] is NIL or NEVER in reachable(guesses[name])) and is_subtype(guesses[name], wanted, cx.home)
    }
    return function_of(expected.children[:-1], substitute(parameter.children[-1], guesses | hoped))


def _empty_variables(
    candidate: Candidate, known: dict[int, hir.Expr], guesses: dict[str, Type], index: int
) -> dict[str, Type]:
    """Those that another argument leaves at `Never`, as `[]` does. A `fn` that is given one needs no annotation."""
    settled = {name for other in known if other != index for name in candidate.parameters[other].variables}
    taken = {
        name for member in candidate.parameters[index].members for p in member.children[:-1] for name in p.variables
    }
    return {name: NEVER for name in settled & taken if guesses.get(name) is UNKNOWN}


def function_argument(cx: Checker, argument: Unchecked, expected: Type) -> hir.Expr | Problem:
    """Reports nothing and records nothing."""
    if not isinstance(argument, ast.Lambda):
        return function_value(cx, argument, expected)
    wanted = lambdas.expected_function(cx, argument, expected)
    parameters = lambdas.parameter_types(cx, argument, wanted)
    if isinstance(parameters, Problem):
        return parameters
    for written, given in zip(lambdas.written_parameters(cx, argument), parameters):
        if written and written is not given and written.kind == given.kind == Kind.NUMBER:
            # A literal among the other arguments may yet take the type that is written.
            message = f"this function takes {cx.show(written)}, but it is given {cx.show(given)}"
            return Problem("type-mismatch", message, argument.span)
    outcome = lambdas.trial(cx, argument, parameters, wanted.children[-1])
    return hir.PendingLambda(argument.span, function_of(parameters, outcome.result), outcome.is_faulty)


def _held_to_its_result(
    cx: Checker, candidate: Candidate, known: dict[int, hir.Expr], index: int, node: ast.Lambda
) -> hir.Expr:
    """A body never rules an overload out. If its result does not fit, that is an error in the body."""
    value, solution = known[index], solution_for(cx, candidate, known)
    members = lambdas.function_members(cx, node, candidate.parameters[index])
    results = [substitute(member.children[-1], solution) for member in members]
    if not results or any(is_subtype(value.type.children[-1], result, cx.home) for result in results):
        return value
    shown = substitute(members[0].children[-1], {name: held for name, held in solution.items() if held is not NEVER})
    return hir.PendingLambda(node.span, function_of(value.type.children[:-1], NEVER), True, shown)


def viable(
    cx: Checker, layer: Sequence[Candidate], arguments: Sequence[Argument], hint: Type | None
) -> list[Candidate]:
    """The most specific overloads, going by the ordinary arguments and the heads of the anonymous functions."""
    functions = {index: argument for index, argument in enumerate(arguments) if isinstance(argument, ast.Lambda)}
    values = {index: argument for index, argument in enumerate(arguments) if isinstance(argument, hir.Node)}
    shaped = [c for c in layer if all(_takes(cx, c, c.parameters[index], node) for index, node in functions.items())]
    found = [c for c in shaped if may_apply(cx, c, values)] or [c for c in shaped if _may_adapt(cx, c, values, hint)]
    if len(found) > 1:
        found = [
            candidate
            for candidate in found
            if all(
                lambdas.agrees_with_annotations(
                    cx, node, lambdas.expected_function(cx, node, candidate.parameters[index])
                )
                for index, node in functions.items()
            )
        ] or found

    def outline(candidate: Candidate) -> Candidate:
        """A function's type says only that it is a function, which is more specific than a variable."""
        parameters = (
            NIL if i in functions and p.kind != Kind.VARIABLE else p for i, p in enumerate(candidate.parameters)
        )
        return replace(candidate, parameters=tuple(parameters))

    types = tuple(values[index].type if index in values else NEVER for index in range(len(arguments)))
    return best_of(cx.db, found, outline, types, Context(cx.home, cx.env.assumptions)) if len(found) > 1 else found


def _takes(cx: Checker, candidate: Candidate, parameter: Type, node: ast.Lambda) -> bool:
    is_open = any(m.kind == Kind.VARIABLE and m.label in candidate.type_variables for m in parameter.members)
    return is_open or parameter.kind == Kind.ERROR or bool(lambdas.function_members(cx, node, parameter))


def _may_adapt(cx: Checker, candidate: Candidate, values: dict[int, hir.Expr], hint: Type | None) -> bool:
    fixed = {index: value for index, value in values.items() if not is_flexible(value)}
    guesses = guesses_for(cx, candidate, fixed, hint)
    wanted = [substitute(parameter, guesses) for parameter in candidate.parameters]
    return may_apply(cx, candidate, {index: adapt(value, wanted[index], cx.home) for index, value in values.items()})


def untyped_number(cx: Checker, operands: Sequence[hir.Expr], span: Span) -> hir.Expr | None:
    """In a `fn`, what is computed from `Never` and literals alone is `Never`.

    Otherwise the first round of a fold would put an `i64` in an accumulator that is to hold other numbers.
    """
    if not cx.lambda_depth:
        return None
    typed = [value for value in operands if not (isinstance(value, hir.Constant) and value.type.kind == Kind.NUMBER)]
    return hir.Block(span, NEVER, tuple(typed)) if typed and all(value.type is NEVER for value in typed) else None
