"""Dead code elimination: removes unused values that can neither panic nor have an effect.

before           after
pair = {x, y}    sum = x + y  # It may overflow.
sum = x + y      return x
return x
"""

from msgspec.structs import replace

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.instances import Conversion, TypeTest
from codegen.ir.walk import has_effect, operands


def eliminate_dead_code(db: Database, function: ir.Function) -> ir.Function:
    return replace(function, body=_sweep(function.body, set()))


def _is_needed(value: ir.Value) -> bool:
    if isinstance(value, ir.Call):
        return not isinstance(value.callee, Conversion | TypeTest)
    return has_effect(value) and not (isinstance(value, ir.Primitive) and value.name == "to_string")


def _sweep(body: ir.Body, read: set[ir.Local]) -> ir.Body:
    kept: list[ir.Statement] = []
    for statement in reversed(body):
        match statement:
            case ir.Let(local, value):
                if local not in read and not _is_needed(value):
                    continue
                read.update(operands(value))
            case ir.If(condition, _, inner):
                read.add(condition)
                statement = replace(statement, body=_sweep(inner, read))
            case ir.Block(_, _, inner):
                statement = replace(statement, body=_sweep(inner, read))
            case ir.Break(_, values):
                read.update(values)
            case ir.Return(local) | ir.Panic(local):
                read.add(local)
        kept.append(statement)
    return tuple(reversed(kept))
