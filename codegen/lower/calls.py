"""Calls: the choice of a chain by the arguments' values, then of the first overload in it that matches."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NoReturn

from msgspec.structs import replace

from codegen.ir import nodes as ir
from codegen.ir.instances import CHOSEN, SELECT, WHOLE, Dispatcher, Extern, Overload
from codegen.lower.builder import Finish, Join
from codegen.lower.context import Context
from codegen.lower.conversions import convert, relevant_home, require
from codegen.lower.protocols import call_protocol
from queries.hir import nodes as hir
from queries.hir.check import hir as typed_function
from queries.scopes.roots import may_be_root
from queries.types.build import BOOL, I64
from queries.types.graph import Type


def call_target(
    context: Context, target: hir.Target, arguments: Sequence[ir.Local], site: ir.Site, part: str = WHOLE
) -> ir.Local:
    type_arguments = tuple(map(context.concrete, target.type_arguments))
    if isinstance(target.function, int):
        assert context.source
        local, owner = context.local_function(target.function), context.source.instance
        bindings = dict(owner.local_bindings) | dict(zip(local.type_variables, type_arguments))
        callee = replace(owner, part=part, local=target.function, local_bindings=tuple(sorted(bindings.items())))
        arguments = [*(context.variables[variable.index] for variable in local.captures), *arguments]
    elif target.symbol:
        return context.let(target.result, ir.Call(Extern(target.function, target.symbol), tuple(arguments), site))
    elif target.is_protocol_function:
        return call_protocol(context, Overload(target.function, type_arguments), arguments, site)
    else:
        is_called = may_be_root(target.function) and typed_function(context.db, target.function).returns_early
        callee = Overload(target.function, type_arguments, part, is_called=is_called)
    result = I64 if part == SELECT else context.concrete(target.result)
    return context.let(result, ir.Call(callee, tuple(arguments), site))


def dispatch_call(
    context: Context, dispatch: hir.Dispatch, arguments: Sequence[ir.Local], site: ir.Site, finish: Finish
) -> NoReturn:
    for chain in dispatch.chains[:-1]:
        with Join(context) as other_types:
            for argument, type in zip(arguments, chain.arguments):
                require(context, argument, context.concrete(type), other_types.jump)
            _follow(context, dispatch.name, chain, arguments, site, finish)
    if not dispatch.chains:
        context.unreachable()
    _follow(context, dispatch.name, dispatch.chains[-1], arguments, site, finish)


def _follow(
    context: Context, name: str, chain: hir.Chain, arguments: Sequence[ir.Local], site: ir.Site, finish: Finish
) -> NoReturn:
    def run(target: hir.Target, given: list[ir.Local], part: str) -> NoReturn:
        finish(call_target(context, target, given, site, part))

    for target in chain.targets:
        given = [convert(context, value, context.concrete(type)) for value, type in zip(arguments, target.parameters)]
        if chain.covers and target is chain.targets[-1]:
            run(target, given, WHOLE)
        clause = call_target(context, target, given, site, SELECT)
        matched = context.let(BOOL, ir.Operation(">=", (clause, context.constant(I64, "0")), None))
        context.when(matched, True, partial(run, target, [*given, clause], CHOSEN))
    emit_match_failure(context, site, name, arguments, f"; tried {', '.join(chain.scopes)}")


def emit_match_failure(
    context: Context, site: ir.Site, name: str, arguments: Sequence[ir.Local], ending: str
) -> NoReturn:
    shown: list[str | ir.Local] = [part for argument in arguments for part in (", ", argument)]
    context.panic(site, f"no clause of {name}/{len(arguments)} matches (", *shown[1:], f"){ending}")


def captured_variables(functions: Sequence[hir.LocalFunction], dispatch: hir.Dispatch) -> list[hir.Variable]:
    """What the local functions in a dispatch need."""
    found = {
        variable.index: variable
        for chain in dispatch.chains
        for target in chain.targets
        if isinstance(target.function, int)
        for variable in functions[target.function].captures
    }
    return list(found.values())


def function_value(context: Context, dispatch: hir.Dispatch, signature: Type) -> ir.Local:
    return context.let(signature, closure_of(context, dispatch, signature))


def call_extern(
    context: Context, call: hir.Call, site: ir.Site, lower: Callable[[hir.Expr, Type], ir.Local]
) -> ir.Local:
    """A direct call of an `extern`, which is the only kind that can have callbacks."""
    target, arguments, callbacks = call.dispatch.chains[0].targets[0], [], []
    for argument, wanted in zip(call.arguments, target.parameters):
        if isinstance(argument, hir.FunctionValue):
            closure = closure_of(context, argument.dispatch, wanted)
            assert isinstance(closure.code, Dispatcher)
            callbacks.append(closure.code)
            arguments.append(context.let(wanted, closure))
        else:
            arguments.append(lower(argument, wanted))
    assert not isinstance(target.function, int)
    callee = Extern(target.function, target.symbol, tuple(callbacks))
    return context.let(target.result, ir.Call(callee, tuple(arguments), site))


def closure_of(context: Context, dispatch: hir.Dispatch, signature: Type) -> ir.Closure:
    assert context.source

    def concrete(types: tuple[Type, ...]) -> tuple[Type, ...]:
        return tuple(map(context.concrete, types))

    def link(target: hir.Target) -> hir.Target:
        result = context.concrete(target.result)
        return hir.Target(
            target.function,
            concrete(target.type_arguments),
            concrete(target.parameters),
            result,
            target.is_protocol_function,
            symbol=target.symbol,
        )

    chains = tuple(
        replace(chain, arguments=concrete(chain.arguments), targets=tuple(map(link, chain.targets)))
        for chain in dispatch.chains
    )
    targets = [target for chain in chains for target in chain.targets]
    is_local = any(isinstance(target.function, int) for target in targets)
    owner = replace(context.source.instance, part=WHOLE, local=-1) if is_local else None
    home = relevant_home(context.home, signature, *(type for t in targets for type in (*t.parameters, t.result)))
    captures = tuple(context.variables[v.index] for v in captured_variables(context.source.function.locals, dispatch))
    code = Dispatcher(hir.Dispatch(dispatch.name, chains), signature, home, owner)
    return ir.Closure(code, captures)
