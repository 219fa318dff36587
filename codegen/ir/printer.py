"""The IR as text, for `--emit ir`."""

from collections.abc import Iterable, Iterator

import msgspec

from codegen.ir import nodes as ir
from codegen.ir.names import symbol
from codegen.ir.walk import operands
from queries.types.display import show_type


def show_function(function: ir.Function) -> str:
    parameters = _declared(function, range(function.captures, function.arity))
    captures = f"[{_declared(function, range(function.captures))}]" if function.captures else ""
    header = f"function {symbol(function.instance)}{captures}({parameters}) -> {show_type(function.result)}"
    return "\n".join((header, *_lines(function, function.body, "  "), ""))


def show_value(value: ir.Value) -> str:
    name = type(value).__name__
    match value:
        case ir.Constant(text):
            return msgspec.json.encode(text).decode()
        case ir.Field(subject, index):
            return f"%{subject}.{index}"
        case ir.IsMember(subject, member):
            return f"%{subject} is {show_type(member)}"
        case ir.MakeList(elements, rest):
            return f"[{_listed(elements)}{'' if rest is None else f' | %{rest}'}]"
        case ir.Rebuild(spare, built):
            return f"{show_value(built)} in %{spare}"
        case ir.Static(literal):
            return f"Static {symbol(literal)}"
        case ir.Data(table):
            return f"Data of {len(table.rows)} rows"
        case ir.Call(callee):
            name = symbol(callee)
        case ir.Closure(code):
            name = f"Closure {symbol(code)}"
        case ir.Primitive():
            name = f"@{value.name}"
        case ir.ForeignCall():
            name = f"extern {value.symbol}"
        case ir.Operation():
            name = value.operator
    return f"{name}({_listed(operands(value))})"


def _listed(locals: Iterable[ir.Local]) -> str:
    return ", ".join(f"%{local}" for local in locals)


def _declared(function: ir.Function, locals: Iterable[ir.Local]) -> str:
    return ", ".join(
        f"{'borrowed ' * (local in function.borrowed)}%{local} :: {show_type(function.types[local])}"
        for local in locals
    )


def _lines(function: ir.Function, body: ir.Body, indent: str) -> Iterator[str]:
    for statement in body:
        yield indent + _heading(function, statement)
        if isinstance(statement, ir.If | ir.Block):
            yield from _lines(function, statement.body, indent + "  ")


def _heading(function: ir.Function, statement: ir.Statement) -> str:
    word = type(statement).__name__.lower()
    match statement:
        case ir.Let(local, value):
            return f"{_declared(function, [local])} = {show_value(value)}"
        case ir.If(condition, expected):
            return f"{'if' if expected else 'unless'} %{condition}"
        case ir.Block(label, results):
            return f"block {label} -> ({_declared(function, results)})"
        case ir.Break(label, values):
            return f"{word} {label} ({_listed(values)})"
        case ir.Return(local) | ir.Panic(local) | ir.Retain(local) | ir.Release(local) | ir.Discard(local):
            return f"{word} %{local}"
        case ir.Dismantle(local, kept, spare):
            return f"{word} %{local} keeping {', '.join(map(str, kept))}{' and the cell' * spare}"
        case ir.Link(value, cell, index):
            return f"{word} %{value} with a hole at %{cell}.{index}"
    return word
