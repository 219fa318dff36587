"""What statements hold and what values read."""

from collections.abc import Callable, Iterator
from typing import Any

from codegen.ir import nodes as ir
from codegen.ir.instances import Instance

_OPERANDS: dict[type, Callable[[Any], tuple[ir.Local, ...]]] = {
    ir.Constant: lambda value: (),
    ir.Make: lambda value: value.fields,
    ir.MakeList: lambda value: value.elements if value.rest is None else (*value.elements, value.rest),
    ir.Closure: lambda value: value.captures,
    ir.Call: lambda value: value.arguments,
    ir.Apply: lambda value: (value.callee, *value.arguments),
    ir.Primitive: lambda value: value.arguments,
    ir.Operation: lambda value: value.operands,
    ir.Concat: lambda value: value.parts,
} | dict.fromkeys(
    (ir.Field, ir.IsEmpty, ir.Head, ir.Tail, ir.Inject, ir.IsMember, ir.Project, ir.Seal, ir.Open),
    lambda value: (value.subject,),
)


def operands(value: ir.Value) -> tuple[ir.Local, ...]:
    return _OPERANDS[type(value)](value)


def statements(body: ir.Body) -> Iterator[ir.Statement]:
    """Every statement, nested ones included."""
    bodies = [body]
    for current in bodies:
        for statement in current:
            yield statement
            if isinstance(statement, (ir.If, ir.Block)):
                bodies.append(statement.body)


def references(body: ir.Body) -> tuple[Instance, ...]:
    """The functions that are called or made into closures, each once."""
    found: dict[Instance, None] = {}
    for statement in statements(body):
        if isinstance(statement, ir.Let):
            if isinstance(statement.value, ir.Call):
                found[statement.value.callee] = None
            elif isinstance(statement.value, ir.Closure):
                found[statement.value.code] = None
    return tuple(found)
