"""Refinements that make a bounded call on a type variable.

Such a refinement is as pure as the implementations that its function is given, so it is judged at each call that gives
them, however many generic functions lie between.
"""

from collections.abc import Iterable, Iterator
from typing import Final

from cache import Database, query
from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.hir import nodes as hir
from queries.hir.check import hir as typed
from queries.hir.effects import effects
from queries.hir.walk import nodes_of
from queries.ids import NO_MODULE, in_library, module_name, qualified_name
from queries.places import Place
from queries.protocols.conformance import Conformance, Context, conformance
from queries.protocols.reached import given_functions
from queries.scopes.families import FunctionId
from queries.scopes.functions import overload
from queries.scopes.members import member_for
from queries.types.build import substitute
from queries.types.constraints import Constraint
from queries.types.display import show_type
from queries.types.graph import Type

_MOST_INSTANCES: Final = 200


class BoundedCall(Record, frozen=True):
    """`values` has the callee's type variables. The first bound of a protocol's function is its own."""

    function: FunctionId
    values: tuple[tuple[str, Type], ...]
    bounds: tuple[Constraint, ...]
    is_protocol_function: bool

    def substituted(self, bindings: dict[str, Type]) -> "BoundedCall":
        values = tuple((name, substitute(held, bindings)) for name, held in self.values)
        bounds = tuple(bound.substituted(bindings) for bound in self.bounds)
        return BoundedCall(self.function, values, bounds, self.is_protocol_function)


class CallsOnVariables(Record, frozen=True):
    in_guards: tuple[BoundedCall, ...]
    anywhere: tuple[BoundedCall, ...]


def _bounded_calls(db: Database, root: hir.Function | hir.Clause | hir.Expr) -> Iterator[tuple[hir.Node, BoundedCall]]:
    for node in nodes_of(root):
        chains = node.dispatch.chains if isinstance(node, hir.Call | hir.FunctionValue) else ()
        for target in (target for chain in chains for target in chain.targets if target.bounds):
            if isinstance(target.function, FunctionId) and (callee := overload(db, target.function)):
                # A helper of an implementation has that one's variables first.
                values = zip(reversed(callee.type_variables), reversed(target.type_arguments))
                yield node, BoundedCall(target.function, tuple(values), target.bounds, target.is_protocol_function)


def _on_variables(calls: Iterable[tuple[hir.Node, BoundedCall]]) -> tuple[BoundedCall, ...]:
    return tuple(dict.fromkeys(call for _, call in calls if any(bound.subject.variables for bound in call.bounds)))


@query
def calls_on_variables(db: Database, function: FunctionId) -> CallsOnVariables:
    checked = typed(db, function)
    in_guards = (found for _, guard in checked.refinements for found in _bounded_calls(db, guard))
    return CallsOnVariables(_on_variables(in_guards), _on_variables(_bounded_calls(db, checked)))


def _bodies(db: Database, call: BoundedCall) -> Iterator[tuple[FunctionId, dict[str, Type]]]:
    """The generic functions that a call runs, with their type variables."""
    if not call.is_protocol_function:
        yield call.function, dict(call.values)
        return
    found = conformance(db, call.bounds[0].subject, call.bounds[0].protocol, Context(NO_MODULE, None))
    for case in found.cases if isinstance(found, Conformance) else ():
        if (chosen := case.implementation) and not case.function:
            member = member_for(db, chosen.module, chosen.item, call.function)
            if member is None:
                yield call.function, dict(call.values)
            elif chosen.bounds:
                yield member.id, dict(zip(chosen.variables, case.type_arguments))


def _impure_bound(db: Database, call: BoundedCall) -> Constraint | None:
    for position, bound in enumerate(call.bounds):
        given = given_functions(db, bound, call.function if call.is_protocol_function and not position else None)
        if given.has_protocol_value or any(effects(db, function).does_io for function in given.functions):
            return bound
    return None


@query
def impure_guard(db: Database, call: BoundedCall) -> tuple[FunctionId, Constraint] | None:
    """A function that the call leads to, and the implementation with I/O that a refinement of it would use."""
    pending = [call]
    for each in pending:
        for function, bindings in _bodies(db, each):
            if in_library(function.module):
                continue
            calls = calls_on_variables(db, function)
            for guarding in calls.in_guards:
                if bound := _impure_bound(db, guarding.substituted(bindings)):
                    return function, bound
            further = (other.substituted(bindings) for other in calls.anywhere if len(pending) < _MOST_INSTANCES)
            pending += [other for other in further if other not in pending]
    return None


def bounded_guard_diagnostics(db: Database, function: hir.Function) -> tuple[Diagnostic, ...]:
    """Most functions make no bounded call, and need no memo."""
    return impure_guard_calls(db, function.id) if function.calls_bounded else ()


@query
def impure_guard_calls(db: Database, caller: FunctionId) -> tuple[Diagnostic, ...]:
    """A query, so that an edit to another function of the file does not walk this one's tree."""
    function, found = typed(db, caller), []
    for clause in (*function.clauses, *(clause for local in function.locals for clause in local.clauses)):
        for node, call in _bounded_calls(db, clause):
            gives_one = any(not bound.subject.variables or bound.subject.children for bound in call.bounds)
            if gives_one and (culprit := impure_guard(db, call)):
                guarded, bound = culprit
                name = f"`{qualified_name(guarded.module, guarded.name)}/{guarded.arity}`"
                used = f"the `{module_name(bound.protocol)}` of {show_type(bound.subject)}"
                message = f"a refinement of {name} would use {used}, which can reach input or output"
                place, hint = Place(function.file, clause.item, node.span), f"in {name}, test with an `if` in the body"
                found.append(Diagnostic("impure-refinement", message, place, hint=hint))
    return tuple(found)
