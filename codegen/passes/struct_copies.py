"""Copies a small struct field by field where branches choose among several. LLVM would keep whole copies in memory.

before          after
if is_larger    if is_larger
  return item     return {item.0, item.1}
return best     return {best.0, best.1}
"""

from typing import Final

from msgspec.structs import replace

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.layout import is_counted, parts_of
from queries.types.build import NEVER
from queries.types.graph import SINGLETON_KINDS, Kind, Type

MAX_FIELDS: Final = 4


def split_struct_copies(db: Database, function: ir.Function) -> ir.Function:
    types = list(function.types)
    made: set[ir.Local] = set()  # These are not copies, and a call must stay in tail position.

    def rewritten(body: ir.Body) -> ir.Body:
        emitted: list[ir.Statement] = []

        def let(held: Type, value: ir.Value) -> ir.Local:
            emitted.append(ir.Let(len(types), value))
            types.append(held)
            return len(types) - 1

        def copied(local: ir.Local) -> ir.Local:
            whole = types[local]
            if local in made or whole.kind not in (Kind.TUPLE, Kind.STRUCT) or is_counted(db, whole):
                return local
            parts = parts_of(db, whole)
            if not 1 < len(parts) <= MAX_FIELDS or any(part.kind in SINGLETON_KINDS or part is NEVER for part in parts):
                return local
            return let(whole, ir.Make(tuple(let(part, ir.Field(local, index)) for index, part in enumerate(parts))))

        for statement in body:
            match statement:
                case ir.Let(local, ir.Make() | ir.Call() | ir.Apply()):
                    made.add(local)
                case ir.If() | ir.Block():
                    statement = replace(statement, body=rewritten(statement.body))
                case ir.Break(label, values):
                    statement = ir.Break(label, tuple(map(copied, values)))
                case ir.Return(value):
                    statement = ir.Return(copied(value))
            emitted.append(statement)
        return tuple(emitted)

    body = rewritten(function.body)
    return replace(function, body=body, types=tuple(types))
