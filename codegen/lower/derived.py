"""The functions that only the optimiser asks for."""

from collections.abc import Callable
from typing import NoReturn

from codegen.ir import nodes as ir
from codegen.ir.instances import Instance, Literal, Narrowed, Specialised
from codegen.lower.builder import Builder
from codegen.lower.rewriting import Rewriter
from queries.ids import NO_MODULE
from queries.types.graph import Kind, Type


def specialised_function(instance: Specialised, lowered: Callable[[Instance], ir.Function]) -> ir.Function:
    """The original, after statements that make each known closure again. Folding then finds them."""
    original, known = lowered(instance.original), dict(instance.known)
    passed: list[tuple[Type, ...]] = [(held,) for held in original.types[: original.arity]]
    for index, code in known.items():
        passed[index] = lowered(code).types[: lowered(code).captures]
    builder = Rewriter([held for types in passed for held in types])

    def emit() -> NoReturn:
        parameters, arguments = iter(range(builder.arity)), []
        for index, types in enumerate(passed):
            given = tuple(next(parameters) for _ in types)
            closure = ir.Closure(known[index], given) if index in known else None
            arguments.append(builder.let(original.types[index], closure) if closure else given[0])
        builder.copy(original, arguments, builder.give)

    return builder.function(instance, original.result, emit)


def narrowed_function(instance: Narrowed, original: ir.Function) -> ir.Function:
    builder = Rewriter(original.types[: original.arity])

    def finish(value: ir.Local) -> NoReturn:
        member, payload = builder.project(value, instance.member), instance.payload
        builder.give(member if payload is None else builder.part(instance.result, ir.Field(member, payload)))

    return builder.function(instance, instance.result, lambda: builder.copy(original, range(original.arity), finish))


def literal_function(instance: Literal) -> ir.Function:
    builder = Builder([], NO_MODULE)

    def build(literal: Literal) -> ir.Local:
        parts, kind = tuple(map(build, literal.parts)), literal.type.kind
        if kind == Kind.LIST:
            return builder.let(literal.type, ir.MakeList(parts[:-1], parts[-1] if parts else None))
        if kind in (Kind.TUPLE, Kind.STRUCT):
            return builder.let(literal.type, ir.Make(parts))
        if parts:
            return builder.let(literal.type, ir.Seal(parts[0]) if kind == Kind.OPAQUE else ir.Inject(parts[0]))
        return builder.constant(literal.type, literal.text)

    return builder.function(instance, instance.type, lambda: builder.give(build(instance)))
