"""Turns a value of the interpreter into a `ValueTable`. It needs no deep stack, and visits a shared part once."""

from collections.abc import Iterator
from itertools import chain, cycle, repeat
from typing import Final

from cache import Database
from codegen.compile_time.marshalling import has_shape
from codegen.ir.layout import is_scalar, parts_of
from codegen.ir.tags import tagged_members
from queries.hir.constant_values import Row, ValueTable
from queries.macros.values import MacroFailure
from queries.primitives.values import EMPTY, Atom, Tagged, Value
from queries.types.graph import SINGLETON_KINDS, Kind, Type

MAX_PARTS: Final = 4_000_000


class HoldsFunction(Exception):
    pass


def tabulate(db: Database, whole: Value, type: Type) -> ValueTable:
    types: dict[Type, int] = {}
    rows: dict[Row, int] = {}
    visited: dict[tuple[int, Type], int] = {}

    def row(held: Type, text: str, parts: tuple[int, ...]) -> int:
        return rows.setdefault((types.setdefault(held, len(types)), text, parts), len(rows))

    # Each entry has a value's identity and type, the parts that remain, and the rows of those that are done.
    pending = [((0, type), iter([(whole, type)]), list[int]())]
    size = 0
    while True:
        key, remaining, done = pending[-1]
        for value, held in remaining:
            if is_scalar(held):
                done.append(row(held, _text(value, held), ()))
            elif (id(value), held) in visited:
                done.append(visited[id(value), held])
            else:
                pending.append(((id(value), held), _parts(db, value, held), []))
                break
        else:
            pending.pop()
            if not pending:
                return ValueTable(tuple(types), tuple(rows))
            visited[key] = row(key[1], "", tuple(done))
            pending[-1][2].append(visited[key])
            size += len(done)
        if size + len(pending) > MAX_PARTS:
            raise MacroFailure(f"its value has more than {MAX_PARTS:,} parts")


def _text(value: Value, type: Type) -> str:
    if type.kind in SINGLETON_KINDS:
        return type.label
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, bytes):
        return value.hex()
    return value.name if isinstance(value, Atom) else str(value)


def _parts(db: Database, value: Value, type: Type) -> Iterator[tuple[Value, Type]]:
    match type.kind:
        case Kind.LIST:
            return iter(() if value is EMPTY else ((value.head, type.children[0]), (value.tail, type)))
        case Kind.TUPLE:
            return zip(value, type.children)
        case Kind.STRUCT:
            return zip(value.fields, parts_of(db, type))
        case Kind.UNION:
            return iter([(value.value if isinstance(value, Tagged) else value, _member_of(value, type))])
        case Kind.OPAQUE:
            return iter([(value, type.children[0])])
        case Kind.MAP:
            return zip(chain.from_iterable(value), cycle(type.children))
        case Kind.SET | Kind.VECTOR:
            return zip(value, repeat(type.children[0]))
    assert type.kind == Kind.FUNCTION, type.kind
    raise HoldsFunction


def _member_of(value: Value, union: Type) -> Type:
    if isinstance(value, Tagged):
        assert isinstance(value.member, Type)
        return value.member
    tagged = tagged_members(union)
    return next(member for member in union.children if member not in tagged and has_shape(value, member))
