"""The interpreter's values for the IR's `Constant` and `Data`."""

from cache import Database
from codegen.ir.layout import is_scalar
from codegen.ir.tags import tagged_members
from queries.hir.constant_values import ValueTable
from queries.primitives.collections import make_map, make_set, make_vector
from queries.primitives.numbers import fit
from queries.primitives.values import EMPTY, List, Struct, Tagged, Value, atom
from queries.scopes.fields import fields_of
from queries.types.build import BOOL, INTEGER_RANGES
from queries.types.graph import Kind, Type


def scalar_value(type: Type, text: str) -> Value:
    if type is BOOL or type.kind == Kind.BOOL:
        return text == "true"
    if type.kind in (Kind.ATOM, Kind.ANY_ATOM):
        return atom(text)
    if type.kind == Kind.BYTES:
        return bytes.fromhex(text)
    if type.kind == Kind.NUMBER:
        return fit(type.label, int(text) if type.label in INTEGER_RANGES else float(text))
    return None if type.kind == Kind.NIL else int(text) if type.kind == Kind.INT_LITERAL else text


def table_value(db: Database, table: ValueTable) -> Value:
    structs = [held for held in table.types if held.kind == Kind.STRUCT]
    names = {held: tuple(field.name for field in fields_of(db, held)) for held in structs}
    built: list[Value] = []
    for type_index, text, rows in table.rows:
        type, parts = table.types[type_index], [built[row] for row in rows]
        if is_scalar(type):
            built.append(scalar_value(type, text))
            continue
        match type.kind:
            case Kind.LIST:
                built.append(List(*parts) if parts else EMPTY)
            case Kind.TUPLE:
                built.append(tuple(parts))
            case Kind.STRUCT:
                built.append(Struct(type.module, names[type], tuple(parts)))
            case Kind.MAP:
                built.append(make_map(zip(parts[::2], parts[1::2])))
            case Kind.SET:
                built.append(make_set(parts))
            case Kind.VECTOR:
                built.append(make_vector(parts))
            case Kind.UNION if (member := table.types[table.rows[rows[0]][0]]) in tagged_members(type):
                built.append(Tagged(member, parts[0]))
            case _:
                built.append(parts[0])
    return built[-1]
