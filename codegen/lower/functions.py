"""The `ir` query: the function that an instance names."""

from collections.abc import Callable
from functools import partial
from typing import NoReturn

from cache import Database, query
from codegen.ir import nodes
from codegen.ir.instances import (
    CHOSEN,
    DEFAULT,
    SELECT,
    WHOLE,
    Adapter,
    BoundMethod,
    ConstantData,
    Conversion,
    Dispatcher,
    Extern,
    Instance,
    Literal,
    Narrowed,
    Overload,
    Specialised,
    TypeTest,
    inherits_site,
    reads_constant,
)
from codegen.lower.builder import Join
from codegen.lower.calls import captured_variables, dispatch_call, emit_match_failure
from codegen.lower.constants import constant_data_function, constant_function
from codegen.lower.context import Context, Source
from codegen.lower.conversions import adapter_function, conversion_function, convert, type_test_function
from codegen.lower.derived import literal_function, narrowed_function, specialised_function
from codegen.lower.expressions import Destination, Expressions
from codegen.lower.externs import extern_function
from codegen.lower.protocols import bound_method_function, dispatching_function
from queries.hir import nodes as hir
from queries.hir.check import hir as typed_function
from queries.hir.constant_values import ValueTable, constant_value
from queries.scopes.exports import is_exported
from queries.scopes.roots import may_be_root
from queries.types.build import BOOL, I64

Lowering = Callable[[Context, Destination], Expressions]


@query
def ir(db: Database, instance: Instance) -> nodes.Function:
    match instance:
        case Overload():
            return overload_function(db, instance, Expressions)
        case Dispatcher():
            return _dispatcher_function(db, instance)
        case BoundMethod():
            return bound_method_function(db, instance)
        case Conversion():
            return conversion_function(db, instance)
        case TypeTest():
            return type_test_function(db, instance)
        case Adapter():
            return adapter_function(instance)
        case Extern():
            return extern_function(db, instance)
        case Specialised():
            return specialised_function(instance, partial(ir, db))
        case Narrowed():
            return narrowed_function(instance, ir(db, instance.original))
        case Literal():
            return literal_function(instance)
        case ConstantData():
            return constant_data_function(db, instance)


def overload_function(db: Database, instance: Overload, lowering: Lowering) -> nodes.Function:
    # A constant that failed is an error, so what is lowered for it is never run.
    if reads_constant(instance) and isinstance(table := constant_value(db, instance.function), ValueTable):
        return constant_function(db, instance, table)
    if instance.local < 0 and instance.part != DEFAULT and typed_function(db, instance.function).is_protocol_function:
        return dispatching_function(db, instance)
    return _clauses_function(db, instance, lowering)


def _clauses_function(db: Database, instance: Overload, lowering: Lowering) -> nodes.Function:
    source = Source(db, instance)
    function = source.function if instance.local < 0 else source.function.locals[instance.local]
    captures = function.captures if isinstance(function, hir.LocalFunction) else ()
    types = [source.concrete(type) for type in (*(variable.type for variable in captures), *function.parameters)]
    subjects = range(len(captures), len(types))
    context = Context(db, [*types, I64] if instance.part == CHOSEN else types, instance.function.module, source)
    context.file = "" if inherits_site(instance) else source.function.file
    context.variables.update((variable.index, local) for local, variable in enumerate(captures))
    result = Destination(I64 if instance.part == SELECT else source.concrete(function.result), context.give)
    expressions = lowering(context, result)

    def run_matching(clause: hir.Clause) -> NoReturn:
        expressions.matcher.bind(clause.patterns, subjects, None)
        expressions.into(clause.body, result)

    # A caller knows that a clause matches, unless it is the program's start, is outside Zap or goes through a protocol.
    is_unchecked = may_be_root(instance.function) or bool(instance.function.owner) or instance.part == DEFAULT
    is_partial = instance.part in (WHOLE, DEFAULT) and instance.local < 0 and not function.total
    may_miss = is_partial and (is_unchecked or is_exported(db, instance.function))

    def emit() -> NoReturn:
        if source.function.symbol:  # A call in Zap code goes straight to the `Extern`; a macro's or a test's does not.
            call = nodes.Call(Extern(instance.function, source.function.symbol), tuple(subjects), None)
            context.give(context.let(result.type, call))
        for number, clause in enumerate(function.clauses):
            expressions.enter_clause(clause)
            if instance.part != SELECT and not may_miss and number == len(function.clauses) - 1:
                run_matching(clause)
            if instance.part == CHOSEN:
                chosen = nodes.Operation("==", (len(types), context.constant(I64, str(number))), None)
                context.when(context.let(BOOL, chosen), True, partial(run_matching, clause))
                continue
            with Join(context) as next_clause:
                expressions.attempt(clause.patterns, clause.guard, subjects, next_clause)
                if instance.part == SELECT:
                    context.give(context.constant(I64, str(number)))
                expressions.into(clause.body, result)
        if may_miss:
            emit_match_failure(context, context.site(clause.name_span), instance.function.name, subjects, "")
        context.give(context.constant(I64, "-1"))

    return context.function(instance, result.type, emit)


def _dispatcher_function(db: Database, instance: Dispatcher) -> nodes.Function:
    source = Source(db, instance.owner) if instance.owner else None
    captures = captured_variables(source.function.locals, instance.dispatch) if source else []
    captured = [source.concrete(variable.type) for variable in captures] if source else []
    *parameters, result = instance.signature.children
    context = Context(db, [*captured, *parameters], instance.home, source)
    context.variables.update((variable.index, local) for local, variable in enumerate(captures))

    def finish(value: nodes.Local) -> NoReturn:
        context.give(convert(context, value, result))

    emit = partial(dispatch_call, context, instance.dispatch, range(len(captures), context.arity), None, finish)
    return context.function(instance, result, emit, len(captures))
