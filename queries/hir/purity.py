"""Whether refinements are pure.

That is judged after `hir` rather than inside it, since a refinement may call the function that holds it.
"""

from collections.abc import Iterator
from itertools import islice, pairwise

from cache import Database
from queries.diagnostics import Diagnostic
from queries.hir import nodes as hir
from queries.hir.dropped import may_be_error
from queries.hir.effects import direct_effects, effects, effects_of, path_to_io, reached_by
from queries.hir.walk import nodes_of
from queries.ids import in_library, qualified_name
from queries.places import Place
from queries.scopes.families import FunctionId
from queries.scopes.fields import types_within
from queries.syntax.desugar import CONSTANT_SIGIL
from queries.types.graph import Kind, Type

_UNNAMED = {"fn": "this function", "for": "this `for`"}


def holds_function(db: Database, whole: Type) -> bool:
    return any(part.kind == Kind.FUNCTION or part.is_protocol_value for part in types_within(db, [whole]))


def _impurity(db: Database, function: hir.Function, node: hir.Node) -> str:
    if isinstance(node, hir.Panic):
        return "panic"
    if isinstance(node, hir.Unwrap):
        return "use `!`, which may panic"
    if isinstance(node, hir.Call | hir.FunctionValue):
        given_here, callees = reached_by(db, node)
        reach = effects_of(db, function, callees)
        name = _UNNAMED.get(node.dispatch.name) or f"`{node.dispatch.name}`"
        if given_here.does_io:
            return f"use {name} on a protocol's value, whose implementation might do anything"
        if reach.does_io:
            return f"use {name}, which can reach input or output"
        if reach.calls_values:
            arguments = node.arguments if isinstance(node, hir.Call) else ()
            given = [argument.type for argument in arguments if not isinstance(argument, hir.FunctionValue)]
            given += [v.type for callee in callees if isinstance(callee, int) for v in function.locals[callee].captures]
            if any(holds_function(db, held) for held in given):
                return f"use {name} here, where it may call a function value"
    elif isinstance(node, hir.Apply) or (isinstance(node, hir.Read | hir.Field) and node.type.kind == Kind.FUNCTION):
        return "use a function value, which might do anything"
    return ""


def refinement_diagnostics(db: Database, function: hir.Function) -> list[Diagnostic]:
    found = []
    for item, guard in function.refinements:
        for node in nodes_of(guard):
            if reason := _impurity(db, function, node):
                place, hint = Place(function.file, item, node.span), "test it with an `if` in the body"
                found.append(Diagnostic("impure-refinement", f"a refinement cannot {reason}", place, hint=hint))
                break
    return found


def _io_sites(
    db: Database, function: hir.Function, clause: hir.Clause, is_constant: bool
) -> Iterator[tuple[hir.Node, FunctionId | None]]:
    """The calls and function values that lead to I/O, in a clause and in the local functions that it uses.

    In a constant, those that lead to a `pure extern` count too.
    Each comes with the function that it leads there by, or with None for a call on a protocol's value.
    """
    pending, seen = [clause], set[int]()
    for body in pending:
        for node in nodes_of(body):
            given_here, targets = reached_by(db, node)
            for index in (target for target in targets if isinstance(target, int) and target not in seen):
                seen.add(index)
                pending += function.locals[index].clauses
            outside = ((target, effects(db, target)) for target in targets if isinstance(target, FunctionId))
            culprit = next((each for each, own in outside if own.does_io or (is_constant and own.calls_c)), None)
            if culprit or given_here.does_io:
                yield node, culprit


def _io_diagnostic(
    db: Database, code: str, message: str, place: Place, culprit: FunctionId | None, hint: str
) -> Diagnostic:
    functions = path_to_io(db, culprit) if culprit else []
    path = [f"`{qualified_name(each.module, each.name)}/{each.arity}`" for each in functions]
    notes = [f"{caller} uses {callee}" for caller, callee in pairwise(path)]
    if functions and (last := direct_effects(db, functions[-1]).effects).calls_c:
        notes.append(f"{path[-1]} is an `extern`" + (" that is not marked `pure`" if last.does_io else ""))
    elif functions and in_library(functions[-1].module):
        notes.append(f"{path[-1]} does input or output")
    else:
        notes.append(
            f"{path[-1] if path else 'this'} makes a call on a protocol's value, which counts as input or output"
        )
    return Diagnostic(code, message, place, tuple(notes), hint=hint)


def promise_diagnostics(db: Database, function: hir.Function) -> list[Diagnostic]:
    """Where a `pure def`, or a constant, can reach I/O."""
    found = []
    is_constant = function.id.name.startswith(CONSTANT_SIGIL)
    for name, clauses in ((function.id.name, function.clauses), *((f.name, f.clauses) for f in function.locals)):
        for clause in clauses:
            if not (clause.is_pure or (is_constant and clauses is function.clauses)):
                continue
            for node, culprit in _io_sites(db, function, clause, is_constant):
                place = Place(function.file, clause.item, node.span)
                assert isinstance(node, hir.Call | hir.FunctionValue)
                used = _UNNAMED.get(node.dispatch.name) or f"`{node.dispatch.name}`"
                if is_constant:
                    reach = "C" if culprit and not effects(db, culprit).does_io else "input or output"
                    message = f"the constant `{name}` uses {used}, which can reach {reach}"
                    hint = "a constant is computed at compile time; make this a function"
                    found.append(_io_diagnostic(db, "impure-constant", message, place, culprit, hint))
                else:
                    message = f"`{name}` is declared pure, but {used} can reach input or output"
                    hint = "drop `pure`, or take what does the I/O as a function parameter"
                    found.append(_io_diagnostic(db, "impure-function", message, place, culprit, hint))
    return found


def dropped_diagnostics(db: Database, function: hir.Function) -> list[Diagnostic]:
    """At most one for each statement."""
    found = []
    for item, candidates in function.dropped:
        reasons = ((value, _why_not_drop(db, function, value)) for value in candidates)
        for value, (message, hint) in islice(((value, reason) for value, reason in reasons if reason), 1):
            place = Place(function.file, item, value.span)
            found.append(Diagnostic("unused-result", message, place, hint=hint, severity="warning"))
    return found


def _why_not_drop(db: Database, function: hir.Function, value: hir.Expr) -> tuple[str, str] | None:
    meant = "write `_ = ...` if that is meant"
    if may_be_error(value.type):
        return "this may be an `{:error, _}`, and it is dropped", f"handle it with `case`, `?` or `!`, or {meant}"
    if isinstance(value, hir.Operation) and value.operator not in hir.ARITHMETIC:
        return "this value is never used", f"to check it, write `assert(...)`; {meant}"
    if not isinstance(value, hir.Call):
        return "this value is never used", f"a line continues only after an operator, not before one; {meant}"
    named = [argument for argument in value.arguments if isinstance(argument, hir.FunctionValue)]
    if any(_impurity(db, function, node) or reached_by(db, node)[0].calls_values for node in (value, *named)):
        return None
    if value.name_span == value.span:  # An operator, which stands for a call that nobody wrote.
        return "this value is never used", f"values never change in place: bind it to a name, or {meant}"
    message = f"the result of `{value.dispatch.name}` is never used, and the call does nothing else"
    return message, f"values never change in place: bind the result to a name, or {meant}"
