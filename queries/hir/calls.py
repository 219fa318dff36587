"""Calls: of function values, of families through their fallback chains, and of `to_string` by interpolation."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from queries.hir import lambdas
from queries.hir import nodes as hir
from queries.hir.advice import is_about_a_union
from queries.hir.arguments import (
    Argument,
    Unchecked,
    fit,
    function_argument,
    guesses_for,
    may_apply,
    untyped_number,
    viable,
)
from queries.hir.chains import Candidate
from queries.hir.context import Checker, Problem
from queries.hir.dbg import DBG, SHOWN_VALUE, check_dbg
from queries.hir.dispatch import SHOWN_OVERLOADS, Callee, Dispatched, FunctionName, arities, dispatch, look_up, no_match
from queries.hir.function_values import UNKNOWN, function_value, name_and_arity
from queries.hir.literals import adapt, is_flexible, out_of_range
from queries.hir.missing import hidden_module_hint, missing_function
from queries.hir.splitting import call_by_member
from queries.ids import in_library, library_module, module_name
from queries.library import LIBRARY_MODULES
from queries.places import Span
from queries.protocols.instantiation import open_variables
from queries.syntax import nodes as ast
from queries.types.build import ERROR, NEVER, NIL, STRING, function_of, substitute, union
from queries.types.graph import Kind, Type
from queries.types.relations import intersect, is_subtype, visible_members

# Their signatures would let the key widen the collection's key type, which only an insertion may do.
_LOOKUPS = {(library_module("Map"), name) for name in ("get", "fetch", "delete", "has_key?")} | {
    (library_module("Set"), name) for name in ("member?", "delete")
}
_PRINTERS = ("println", "print", "puts", "warn")
_MOST_REORDERED = 8
_MAY_AWAIT = frozenset((ast.Unwrap, ast.Try, ast.Tuple, ast.List, ast.Call, ast.Intrinsic))
_NONE_APPLIES = ("no-matching-function", "no-implementation")


def _is_callable(cx: Checker, callee: Type) -> bool:
    return callee is not NEVER and all(m.kind in (Kind.FUNCTION, Kind.ERROR) for m in visible_members(callee, cx.home))


def check_call(cx: Checker, node: ast.Call, hint: Type | None) -> hir.Expr:
    name = node.callee
    if not isinstance(name, FunctionName):
        return _apply(cx, node)
    variable = cx.find_variable(name.name, name.mark) if isinstance(name, ast.Name) else None
    if variable is not None and variable.index not in cx.awaited and _is_callable(cx, variable.type):
        return _apply(cx, node)
    callee = look_up(cx, name, len(node.arguments))
    if not callee.candidates and variable is not None:
        return _apply(cx, node)
    if _is_dbg(callee):
        return check_dbg(cx, node, hint)
    arguments = check_arguments(cx, callee.candidates, node.arguments, hint)
    if not callee.candidates:
        return _give_up(cx, missing_function(cx, name, len(arguments)), arguments)
    call = _call_or_split(cx, callee, arguments, hint, node.span, name.span)
    if not isinstance(call, Problem):
        return call
    if call.code == "no-matching-function":
        call = replace(call, hint=_call_hint(cx, callee, name, arguments, call.hint))
    return _give_up(cx, call, arguments)


def _is_dbg(callee: Callee) -> bool:
    return callee.name == DBG.name and [candidate.function for candidate in callee.candidates] == [DBG]


def call_with_values(cx: Checker, callee: Callee, values: list[hir.Expr], span: Span) -> hir.Expr:
    call = _call_or_split(cx, callee, list(values), None, span, span)
    return cx.fail(call, *values) if isinstance(call, Problem) else call


def _call_or_split(
    cx: Checker, callee: Callee, arguments: list[Argument], hint: Type | None, span: Span, name_span: Span
) -> hir.Expr | Problem:
    def attempt(given: list[Argument]) -> hir.Expr | Problem:
        chosen = _choose(cx, callee, given, hint, span)
        if isinstance(chosen, Problem):
            return chosen
        return _finish(cx, chosen[0], _settled(cx, *chosen, given), span, name_span)

    values = [argument for argument in arguments if isinstance(argument, hir.Node)]
    if any(value.type.erroneous for value in values):
        return Problem("", "", span)
    call = attempt(arguments)
    if not isinstance(call, Problem):
        is_arbitrary = call.type.kind == Kind.NUMBER and len(callee.candidates) > 1 and len(values) == len(arguments)
        return (is_arbitrary and untyped_number(cx, values, span)) or call
    if any(value.type is NEVER for value in values):
        functions = (lambdas.never_called(cx, node) for node in arguments if isinstance(node, ast.Lambda))
        return hir.Block(span, NEVER, (*functions, *values[: [value.type for value in values].index(NEVER) + 1]))
    return (call.code in _NONE_APPLIES and call_by_member(cx, arguments, span, attempt)) or call


def _settled(cx: Checker, found: Dispatched, values: list[hir.Expr], written: list[Argument]) -> list[hir.Expr]:
    """Checks the anonymous functions for the last time."""
    chains = found.dispatch.chains
    is_direct = len(chains) == 1 and len(chains[0].targets) == 1
    return [
        lambdas.settle(cx, node, value, parameter if is_direct else value.type)
        if isinstance(node, ast.Lambda) and isinstance(value, hir.PendingLambda)
        else value
        for node, value, parameter in zip(written, values, chains[0].targets[0].parameters)
    ]


def _give_up(cx: Checker, problem: Problem, arguments: list[Argument]) -> hir.Expr:
    checked = (lambdas.abandon(cx, given) if isinstance(given, ast.Lambda) else given for given in arguments)
    return cx.fail(problem, *(value for value in checked if isinstance(value, hir.Node)))


def _call_hint(cx: Checker, callee: Callee, name: FunctionName, arguments: list[Argument], hint: str) -> str:
    """Looks for a call close to this one that would be accepted. `hint` is about the argument that does not fit."""
    if is_about_a_union(hint):
        return hint
    for index, node in enumerate(arguments):
        members = (member for candidate in callee.candidates for member in candidate.parameters[index].members)
        counts = {len(member.children) - 1 for member in members if member.kind == Kind.FUNCTION}
        if isinstance(node, ast.Lambda) and len(counts) == 1 and (count := counts.pop()) != lambdas.arity(node):
            return f"the function must take {count} parameter{'s' * (count != 1)}, and this takes {lambdas.arity(node)}"

    def fits(tried: Callee, given: list[Argument]) -> bool:
        return bool(tried.candidates) and not isinstance(_choose(cx, tried, given, None, name.span), Problem)

    for change, reordered in _reorderings(arguments):
        if fits(callee, reordered):
            return f"the arguments would fit in another order: {change}"
    if isinstance(name, ast.QualifiedName) and (hidden := hidden_module_hint(cx, name)):
        return hidden
    for module in (*(module_name(bound.protocol) for bound in cx.env.assumptions), *(() if hint else LIBRARY_MODULES)):
        other = ast.QualifiedName(name.span, ast.ModuleName(name.span, module), name.name)
        if fits(look_up(cx, other, len(arguments)), arguments):
            return f"`{module}.{name.name}` takes these arguments"
    return hint or _library_hint(callee, [given.type for given in arguments if isinstance(given, hir.Node)])


def _library_hint(callee: Callee, types: list[Type]) -> str:
    """For the functions that take more kinds of argument in other languages."""
    modules = {each.function.module for each in callee.candidates if not isinstance(each.function, int)}
    if callee.name in _PRINTERS and any(map(in_library, modules)):
        return "to make text of any value, write `inspect(value)`"
    if modules == {library_module("Map")} and types and types[0].kind == Kind.STRUCT:
        return "a struct is no map: read `user.name`, and update with `%User{user | name: value}`"
    if modules != {library_module("String")} or len(types) < 2 or types[0] is not STRING:
        return ""
    is_regex = types[1].kind == Kind.STRUCT and types[1].module == library_module("Regex")
    if is_regex or types[1].kind == Kind.LIST:
        return "this takes one plain string; for a pattern, use `Regex.split`, `Regex.replace` or `Regex.match?`"
    return ""


def _reorderings(arguments: list[Argument]) -> Iterator[tuple[str, list[Argument]]]:
    if len(arguments) > 2:
        yield "put the last one first", [arguments[-1], *arguments[:-1]]
        yield "put the first one last", [*arguments[1:], arguments[0]]
    for one, other in combinations(range(len(arguments)) if len(arguments) <= _MOST_REORDERED else (), 2):
        swapped = list(arguments)
        swapped[one], swapped[other] = swapped[other], swapped[one]
        yield f"swap arguments {one + 1} and {other + 1}" if len(arguments) > 2 else "swap them", swapped


def _argument_name(cx: Checker, node: FunctionName | ast.FunctionReference) -> Argument:
    """A variable is read, and a name that means nothing is reported; a function waits for its expected type."""
    variable = cx.find_variable(node.name, node.mark) if isinstance(node, ast.Name) else None
    if variable is not None:
        return cx.read(variable, node.span)
    name, arity = name_and_arity(node)
    visible = arities(cx, name)
    return node if visible and arity in (None, *visible) else cx.fail(missing_function(cx, name, arity))


def check_arguments(
    cx: Checker,
    candidates: Sequence[Candidate],
    nodes: Sequence[ast.Expr],
    hint: Type | None,
    first: Sequence[Argument] = (),
) -> list[Argument]:
    """Functions wait for their overload, and a call like `zero()` for the others. `first` are checked already."""
    arguments: dict[int, Argument] = dict(enumerate(first))
    written = list(enumerate(map(cx.desugared, nodes), len(first)))
    if len(written) > 1 and any(awaits_its_type(cx, node) for _, node in written[:-1]):
        written.sort(key=lambda pair: awaits_its_type(cx, pair[1]))
    for index, node in written:
        if isinstance(node, Unchecked):
            arguments[index] = node if isinstance(node, ast.Lambda) else _argument_name(cx, node)
        elif candidates and all(other.parameters[index] is NIL for other in candidates):
            arguments[index] = cx.expecting(node, NIL)
        else:
            arguments[index] = cx.expr(node, _argument_hint(cx, candidates, arguments, index, node, hint))
    return [arguments[index] for index in range(len(arguments))]


def _argument_hint(
    cx: Checker,
    candidates: Sequence[Candidate],
    done: dict[int, Argument],
    index: int,
    node: ast.Expr,
    hint: Type | None,
) -> Type | None:
    """There is one where all the overloads agree."""
    known = {at: value for at, value in done.items() if isinstance(value, hir.Node)}
    if len(candidates) > 1 and awaits_its_type(cx, node):
        candidates = [candidate for candidate in candidates if may_apply(cx, candidate, known)]
    if not candidates or any(other.parameters[index] is not candidates[0].parameters[index] for other in candidates):
        return None
    first = candidates[0]
    wanted = first.parameters[index]
    if not (wanted.variables and first.type_variables):
        return wanted
    return substitute(wanted, guesses_for(cx, first, known if len(candidates) == 1 else {}, hint))


def awaits_its_type(cx: Checker, node: ast.Expr) -> bool:
    """Whether it is, or is made of, a call that only its expected type can resolve."""
    if type(node) not in _MAY_AWAIT:
        return False
    if isinstance(node, ast.Unwrap | ast.Try):
        return awaits_its_type(cx, node.operand)
    if isinstance(node, ast.Intrinsic):
        return node.name == SHOWN_VALUE and awaits_its_type(cx, node.arguments[1])
    if isinstance(node, ast.Tuple):
        return any(awaits_its_type(cx, element) for element in node.elements)
    if isinstance(node, ast.List):
        return bool(node.elements) and all(awaits_its_type(cx, element) for element in node.elements)
    if type(node) is not ast.Call or not isinstance(node.callee, FunctionName):
        return False
    callee = look_up(cx, node.callee, len(node.arguments))
    if _is_dbg(callee):
        return awaits_its_type(cx, node.arguments[0])
    bounded = [c for c in callee.candidates if c.bounds]
    if any(map(open_variables, bounded)):
        return True
    return bool(bounded and node.arguments) and all(awaits_its_type(cx, each) for each in reversed(node.arguments))


def _choose(
    cx: Checker, callee: Callee, arguments: list[Argument], hint: Type | None, span: Span
) -> tuple[Dispatched, list[hir.Expr]] | Problem:
    """The first scope that applies fixes the types of the literals and the function names."""
    values = [argument for argument in arguments if isinstance(argument, hir.Node)]
    plain: Dispatched | Problem | None = None
    layers = callee.layers
    if len(values) == len(arguments):
        plain = dispatch(cx, callee, tuple([value.type for value in values]), span, hint)
        if isinstance(plain, Dispatched):
            # `true` should pick the overload for `true`, rather than be split as a `Bool`.
            settled = len(plain.dispatch.chains) == 1 and not (cx.doubtful_literals and _any_out_of_range(values))
            layers = layers[: plain.layer] if settled else layers
        elif plain.code not in (*_NONE_APPLIES, "limit"):
            return plain
        if not any(map(is_flexible, values)):
            layers = ()
    problem, has_lambda = None, ast.Lambda in map(type, arguments)
    last_resort = None  # An overload that would do but for the size of a literal, which is then the error.
    for layer in layers:
        options: dict[tuple[Type, ...], list[hir.Expr]] = {}
        if has_lambda:
            layer = tuple(viable(cx, layer, arguments, hint))
            if len(layer) > 1:
                return _ambiguous_function(cx, callee, layer, span)
        for candidate in layer:
            fitted = fit(cx, candidate, arguments, hint)
            if isinstance(fitted, Problem):
                problem = problem or fitted
            elif fitted is not None:
                options[tuple(value.type for value in fitted)] = fitted
        found = []
        for types, option in options.items():
            attempt = dispatch(cx, callee, types, span, hint)
            if isinstance(attempt, Problem):
                problem = problem or attempt
            elif _any_out_of_range(option):
                last_resort = last_resort or (attempt, option)
            else:
                found.append((attempt, option))
        if found:
            return _best(cx, callee, found, arguments, span)
    if isinstance(plain, Dispatched):
        return plain, values
    if last_resort is not None:
        cx.doubtful_literals = True
    if outcome := last_resort or plain or problem:
        return outcome
    return _choose_by_member(cx, callee, arguments, hint, span)


def _ambiguous_function(cx: Checker, callee: Callee, rivals: Sequence[Candidate], span: Span) -> Problem:
    message = f"more than one overload of `{callee.name}` takes this function, and its body does not choose among them"
    notes = tuple(f"{callee.describe(cx, rival)} applies" for rival in rivals[:SHOWN_OVERLOADS])
    return Problem("ambiguous-overload", message, span, notes, "write its parameters' types, as in `fn n :: i64 ->`")


def _choose_by_member(
    cx: Checker, callee: Callee, arguments: list[Argument], hint: Type | None, span: Span
) -> tuple[Dispatched, list[hir.Expr]] | Problem:
    """No one overload takes the ordinary arguments, but the members of a union may each find their own.

    A function name must then accept whatever any of those overloads would pass to it.
    """
    fits, has_lambda = [], ast.Lambda in map(type, arguments)
    for index, whole in enumerate(arguments):
        if isinstance(whole, hir.Node) and whole.type.kind == Kind.UNION:
            for member in whole.type.members:
                split = [*arguments[:index], hir.Invalid(span, member), *arguments[index + 1 :]]
                candidates = viable(cx, callee.candidates, split, hint) if has_lambda else callee.candidates
                fits += [found for c in candidates if isinstance(found := fit(cx, c, split, hint), list)]
    if not fits:
        types = tuple(a.type if isinstance(a, hir.Node) else _outline_of(cx, a) for a in arguments)
        return no_match(cx, callee, types, types, span, hint)
    named: list[Argument] = []
    for index, argument in enumerate(arguments):
        if not isinstance(argument, hir.Node):
            columns = zip(*(found[index].type.children[:-1] for found in fits), strict=False)
            result = UNKNOWN if isinstance(argument, ast.Lambda) else NEVER
            value = function_argument(cx, argument, function_of(map(union, columns), result))
            if isinstance(value, Problem):
                return value
            argument = value
        named.append(argument)
    return _choose(cx, callee, named, hint, span)


def _outline_of(cx: Checker, function: Unchecked) -> Type:
    """A function's type for a message: that of its only overload, if it has just one."""
    if isinstance(function, ast.Lambda):
        return function_of([written or ERROR for written in lambdas.written_parameters(cx, function)], ERROR)
    value, (name, arity) = function_value(cx, function, None), name_and_arity(function)
    count = arities(cx, name)[0] if arity is None else arity
    return function_of([ERROR] * count, ERROR) if isinstance(value, Problem) else value.type


def _any_out_of_range(values: list[hir.Expr]) -> bool:
    return any(out_of_range(value) for value in values if is_flexible(value))


def _best(
    cx: Checker, callee: Callee, found: list[tuple[Dispatched, list[hir.Expr]]], arguments: list[Argument], span: Span
) -> tuple[Dispatched, list[hir.Expr]] | Problem:
    def distance(values: list[hir.Expr]) -> int:
        pairs = zip(values, arguments, strict=True)
        return sum(isinstance(written, hir.Node) and value.type is not written.type for value, written in pairs)

    if len(found) > 1:
        least = min(distance(values) for _, values in found)
        found = [option for option in found if distance(option[1]) == least]
        if len(found) > 1 and least:
            notes = tuple(f"it could be {callee.name}({', '.join(cx.show(v.type) for v in o)})" for _, o in found)
            message = f"the literals in this call fit more than one overload of `{callee.name}`"
            return Problem("ambiguous-overload", message, span, notes, "give the literal a type, as in `n :: u8 = 1`")
    return found[0]


def _finish(cx: Checker, found: Dispatched, arguments: list[hir.Expr], span: Span, name_span: Span) -> hir.Expr:
    if any(argument.type is ERROR for argument in arguments):
        return cx.invalid(span, *arguments)
    cx.use(found.dispatch, name_span)
    if missed := [member for position, member in found.unmatched if not is_flexible(arguments[position])]:
        message = f"no clause of `{found.dispatch.name}` can match {cx.show(union(missed))}, so this call may panic"
        cx.warn("non-exhaustive-call", message, span, "add a clause for it, or narrow the argument with a `case`")
    for argument in arguments:
        if type(argument) is hir.FunctionValue:
            cx.use(argument.dispatch, argument.span)
    function = found.dispatch.chains[0].targets[0].function
    if not isinstance(function, int) and (function.module, function.name) in _LOOKUPS:
        keys = union(member.children[0] for member in visible_members(arguments[0].type, cx.home))
        if keys is not NEVER and not in_library(cx.home):
            key = adapt(arguments[1], keys, cx.home)
            if not is_subtype(key.type, keys, cx.home):
                message = f"the keys here are {cx.show(keys)}, but this one is {cx.show(key.type)}"
                return cx.fail(Problem("type-mismatch", message, key.span), *arguments)
    return cx.bounded(hir.Call(span, found.result, found.dispatch, tuple(arguments), name_span))


def _apply(cx: Checker, node: ast.Call) -> hir.Expr:
    callee = cx.expr(node.callee, None)
    members = visible_members(callee.type, cx.home)
    count = len(node.arguments)
    if members and all(member.kind == Kind.FUNCTION and len(member.children) == count + 1 for member in members):
        parameters = members[0].children[:-1]
        for other in members[1:]:
            parameters = tuple(intersect(a, b, cx.home) for a, b in zip(parameters, other.children, strict=False))
        result = union(member.children[-1] for member in members)
        arguments = tuple(cx.check(value, wanted) for value, wanted in zip(node.arguments, parameters, strict=True))
        return hir.Apply(node.span, result, callee, function_of(parameters, result), arguments)
    given = (_argument_name(cx, n) if isinstance(n, FunctionName) else cx.expr(n, ERROR) for n in node.arguments)
    arguments = tuple(value for value in given if isinstance(value, hir.Node))
    if callee.type is NEVER:
        return callee
    if not callee.type.erroneous:
        what = f"called with {count} argument{'s' * (count != 1)}" if _is_callable(cx, callee.type) else "called"
        cx.error("type-mismatch", f"a value of type {cx.show(callee.type)} cannot be {what}", node.span)
    return cx.invalid(node.span, callee, *arguments)


def check_interpolation(cx: Checker, node: ast.Interpolation, _hint: Type | None) -> hir.Expr:
    callee = look_up(cx, ast.Name(node.span, "to_string", node.mark), 1, interpolating=True)
    parts: list[hir.Expr] = []
    for part in node.parts:
        value = cx.expr(part, None)
        if not isinstance(part, ast.String) and not value.type.erroneous and value.type is not NEVER:
            found = dispatch(cx, callee, (value.type,), part.span)
            if isinstance(found, Problem):
                value = cx.fail(found, value)
            elif not is_subtype(found.result, STRING, cx.home):
                message = f"`to_string` gives {cx.show(found.result)} for this value, and must give a String"
                value = cx.fail(Problem("type-mismatch", message, part.span), value)
            elif value.type is not STRING or found.layer < len(callee.layers) - 1:
                value = _finish(cx, found, [value], part.span, part.span)
        parts.append(value)
    return hir.Concat(node.span, STRING, tuple(parts))
