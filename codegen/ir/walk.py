"""Traversals of the IR: nested statements, operands and referenced functions."""

from collections.abc import Callable, Mapping
from typing import Any

from msgspec.structs import replace

from codegen.ir import nodes as ir
from codegen.ir.instances import Instance

PROJECTIONS = (ir.Field, ir.Head, ir.Tail, ir.Project, ir.Open)
_OPERANDS: dict[type, Callable[[Any], tuple[ir.Local, ...]]] = {
    ir.Constant: lambda value: (),
    ir.Static: lambda value: (),
    ir.Data: lambda value: (),
    ir.Hole: lambda value: (),
    ir.Rebuild: lambda value: operands(value.value),
    ir.Make: lambda value: value.fields,
    ir.MakeList: lambda value: value.elements if value.rest is None else (*value.elements, value.rest),
    ir.Closure: lambda value: value.captures,
    ir.Call: lambda value: value.arguments,
    ir.Apply: lambda value: (value.callee, *value.arguments),
    ir.Primitive: lambda value: value.arguments,
    ir.ForeignCall: lambda value: value.arguments,
    ir.Operation: lambda value: value.operands,
    ir.Concat: lambda value: value.parts,
} | dict.fromkeys(
    (ir.Field, ir.IsEmpty, ir.Head, ir.Tail, ir.Inject, ir.IsMember, ir.Project, ir.Seal, ir.Open),
    lambda value: (value.subject,),
)


def operands(value: ir.Value) -> tuple[ir.Local, ...]:
    return _OPERANDS[type(value)](value)


def has_effect(value: ir.Value) -> bool:
    """Whether it may panic, or do more than give its result."""
    return isinstance(value, (ir.Call, ir.Apply, ir.Primitive, ir.ForeignCall, ir.Operation))


def renamed(value: ir.Value, names: Mapping[ir.Local, ir.Local], site: ir.Site) -> ir.Value:
    """The value with its operands renamed, and with `site` if it had none."""
    given = tuple([names[operand] for operand in operands(value)])
    match value:
        case ir.Make() | ir.Concat():
            return type(value)(given)
        case ir.MakeList():
            return ir.MakeList(given, None) if value.rest is None else ir.MakeList(given[:-1], given[-1])
        case ir.Closure():
            return ir.Closure(value.code, given)
        case ir.Apply():
            return ir.Apply(given[0], given[1:], value.site or site)
        case ir.Call() | ir.Primitive() | ir.ForeignCall():
            return replace(value, arguments=given, site=value.site or site)
        case ir.Operation():
            return ir.Operation(value.operator, given, value.site or site)
    return replace(value, subject=given[0]) if given else value


def statements(body: ir.Body) -> list[ir.Statement]:
    """Every statement, nested ones included."""
    found = list(body)
    for statement in found:
        if type(statement) is ir.If or type(statement) is ir.Block:
            found += statement.body
    return found


def references(body: ir.Body) -> tuple[Instance, ...]:
    """The functions that are called, made into closures or that build literals, each once."""
    found: dict[Instance, None] = {}
    for statement in statements(body):
        if type(statement) is ir.Let:
            if type(statement.value) is ir.Call:
                found[statement.value.callee] = None
            elif type(statement.value) is ir.Closure:
                found[statement.value.code] = None
            elif type(statement.value) is ir.Static:
                found[statement.value.literal] = None
            elif type(statement.value) is ir.ForeignCall:
                found.update(dict.fromkeys(statement.value.callbacks))
    return tuple(found)


def reads(statement: ir.Statement) -> set[ir.Local]:
    """The locals that a statement from before the ownership passes reads, in nested bodies too."""
    found: set[ir.Local] = set()
    for each in statements((statement,)):
        match each:
            case ir.Let(_, value):
                found.update(operands(value))
            case ir.Break(_, values):
                found.update(values)
            case ir.If(local) | ir.Return(local) | ir.Panic(local):
                found.add(local)
    return found


def map_lets(body: ir.Body, change: Callable[[ir.Let], ir.Let]) -> ir.Body:
    out: list[ir.Statement] = []
    for statement in body:
        if type(statement) is ir.Let:
            statement = change(statement)
        elif type(statement) is ir.If or type(statement) is ir.Block:
            statement = replace(statement, body=map_lets(statement.body, change))
        out.append(statement)
    return tuple(out)
