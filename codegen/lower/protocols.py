"""Protocols, resolved once every type is known.

A call of a protocol's function becomes a call of the implementation's. Where the type is a union, or a protocol's
value, the instance of the protocol's function is what chooses:

    show(x :: i64 | String)      if x is i64: return <Show for i64>.show(x); return <Show for String>.show(x)
"""

from collections.abc import Sequence
from functools import partial
from typing import NoReturn

from msgspec.structs import replace

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.instances import CHOSEN, DEFAULT, SELECT, BoundMethod, Overload
from codegen.lower.builder import Finish
from codegen.lower.context import Context
from codegen.lower.conversions import convert
from queries.ids import NO_MODULE, module_name
from queries.protocols.conformance import Case, proved_cases
from queries.scopes.bounds import SELF, protocol_parameters
from queries.scopes.families import Overload as Declared
from queries.scopes.fields import methods
from queries.scopes.functions import overload
from queries.scopes.members import member_for, own_variables
from queries.syntax import nodes
from queries.types.build import BOOL, I64, NEVER, substitute
from queries.types.display import show_type
from queries.types.graph import Type


def _declared(db: Database, instance: Overload) -> tuple[Declared, dict[str, Type]]:
    function = overload(db, instance.function)
    assert function is not None
    return function, dict(zip(function.type_variables, instance.type_arguments))


def _callee(db: Database, instance: Overload, case: Case) -> tuple[Overload, list[Type], Type] | None:
    """The function that serves one case, with the types of its parameters and its result."""
    function, bindings = _declared(db, instance)
    chosen = case.implementation
    assert chosen is not None
    known = dict(zip(chosen.variables, case.type_arguments))
    served = overload(db, case.function) if case.function else member_for(db, chosen.module, chosen.item, function.id)
    if served is not None:
        own = [] if case.function else [bindings[name] for name in own_variables(db, function)]
        known |= dict(zip(() if case.function else served.type_variables, own))
        callee = Overload(served.id, (*case.type_arguments, *own))
    elif function.has_body:
        names = (nodes.SELF, *protocol_parameters(db, function.id.module))
        served, known = function, bindings | dict(zip(names, chosen.head.substituted(known).types))
        callee = Overload(function.id, tuple(known[name] for name in function.type_variables), DEFAULT)
    else:
        return None
    return callee, [substitute(p, known) for p in served.parameters], substitute(served.result or NEVER, known)


def call_protocol(context: Context, instance: Overload, arguments: Sequence[ir.Local], site: ir.Site) -> ir.Local:
    """Calls the implementation itself where there is just one, which keeps a tail call in it a tail call."""
    function, bindings = _declared(context.db, instance)
    cases = proved_cases(context.db, function.bounds[0].substituted(bindings))
    result = substitute(function.result or NEVER, bindings)
    only = cases[0] if cases and len(cases) == 1 and cases[0].implementation and not cases[0].function else None
    if found := only and _callee(context.db, instance, only):
        callee, parameters, given = found
        call = ir.Call(callee, tuple(map(partial(convert, context), arguments, parameters)), site)
        return convert(context, context.let(given, call), result)
    return context.let(result, ir.Call(instance, tuple(arguments), site))


def dispatching_function(db: Database, instance: Overload) -> ir.Function:
    """An instance of a protocol's function."""
    function, bindings = _declared(db, instance)
    types = [substitute(parameter, bindings) for parameter in function.parameters]
    result = I64 if instance.part == SELECT else substitute(function.result or NEVER, bindings)
    receiver = function.parameters.index(SELF) if SELF in function.parameters else None
    context = Context(db, [*types, I64] if instance.part == CHOSEN else types, NO_MODULE, None)
    arguments = range(len(types))

    def finish(value: ir.Local) -> NoReturn:
        context.give(convert(context, value, result))

    def serve(case: Case, member: ir.Local | None = None) -> NoReturn:
        given = [member if member is not None and index == receiver else local for index, local in enumerate(arguments)]
        _serve(context, instance, case, given, receiver, finish)

    def emit() -> NoReturn:
        if instance.part == SELECT:
            context.give(context.constant(I64, "0"))
        cases = proved_cases(db, function.bounds[0].substituted(bindings))
        if cases is None:
            _no_implementation(context, instance, bindings[nodes.SELF])
        if len(cases) == 1:
            serve(cases[0])
        assert receiver is not None
        case_of = {member: case for case in cases for member in case.members.members}
        subject = arguments[receiver]
        context.each_member(subject, list(case_of), lambda member: serve(case_of[context.types[member]], member))

    return context.function(instance, result, emit)


def _no_implementation(context: Context, instance: Overload, whole: Type) -> NoReturn:
    """Only compile-time evaluation can get here, when it runs a program whose implementation has an error."""
    name = f"{module_name(instance.function.module)}.{instance.function.name}"
    context.panic(None, f"{show_type(whole)} has no implementation of {name}")


def _serve(
    context: Context, instance: Overload, case: Case, arguments: list[ir.Local], receiver: int | None, finish: Finish
) -> NoReturn:
    if case.implementation is None:
        assert receiver is not None
        held = arguments.pop(receiver)
        index, method = next(
            (n, m) for n, m in enumerate(methods(context.db, case.members)) if m.function == instance.function
        )
        given = tuple(map(partial(convert, context), arguments, method.type.children))
        closure = context.let(method.type, ir.Field(held, index))
        finish(context.let(method.type.children[-1], ir.Apply(closure, given, None)))
    found = _callee(context.db, instance, case)
    if found is None:
        _no_implementation(context, instance, case.members)
    callee, parameters, result = found
    given = tuple(map(partial(convert, context), arguments, parameters))
    if case.function:  # An ordinary function, whose clauses may all fail.
        clause = context.let(I64, ir.Call(replace(callee, part=SELECT), given, None))
        missed = context.let(BOOL, ir.Operation("<", (clause, context.constant(I64, "0")), None))
        context.when(missed, True, lambda: context.panic(None, "no clause of to_string/1 matches (", given[0], ")"))
        callee, given = replace(callee, part=CHOSEN), (*given, clause)
    finish(context.let(result, ir.Call(callee, given, None)))


def make_protocol_value(context: Context, value: Type, payload: ir.Local) -> ir.Local:
    if context.types[payload] is value:
        return payload
    closures = []
    for method in methods(context.db, value):
        arguments = tuple(context.types[payload] if held is SELF else held for held in method.type_arguments)
        closures.append(
            context.let(method.type, ir.Closure(BoundMethod(Overload(method.function, arguments)), (payload,)))
        )
    return context.let(value, ir.Make(tuple(closures)))


def bound_method_function(db: Database, instance: BoundMethod) -> ir.Function:
    function, bindings = _declared(db, instance.callee)
    order = sorted(range(len(function.parameters)), key=lambda index: function.parameters[index] is not SELF)
    context = Context(db, [substitute(function.parameters[index], bindings) for index in order], NO_MODULE, None)
    arguments = [order.index(index) for index in range(len(order))]

    def emit() -> NoReturn:
        if not function.is_protocol_function:  # A placeholder, which nothing calls.
            context.panic(None, "this protocol has no functions")
        context.give(call_protocol(context, instance.callee, arguments, None))

    return context.function(instance, substitute(function.result or NEVER, bindings), emit, captures=1)
