"""A REPL's variables, each with what it was made under, since types and functions may be edited afterwards."""

from collections.abc import Iterator
from typing import NamedTuple

from cache import Database
from queries.hir import nodes as typed
from queries.hir.check import hir
from queries.ids import in_library
from queries.primitives.values import Value
from queries.scopes.annotations import declared_type
from queries.scopes.families import FunctionId
from queries.scopes.fields import field_types
from queries.scopes.signature import type_declaration
from queries.scopes.variance import struct_type
from queries.types.graph import Kind, Type, reachable


class Binding(NamedTuple):
    value: Value
    type: Type
    definitions: dict[Type, object]  # Of the structs and opaque types that the value may hold.
    code: dict[FunctionId, typed.Function]  # What the functions in the value may call.

    def changed_type(self, db: Database) -> Type | None:
        """A type that no longer means what it did. New code would misread the value, so it may not be used."""
        return next((held for held, old in self.definitions.items() if _definition(db, held) != old), None)

    def changed_function(self, db: Database) -> FunctionId | None:
        return next((function for function, old in self.code.items() if hir(db, function) != old), None)


def bind(db: Database, value: Value, whole: Type) -> Binding:
    named = (part for part in _parts(db, whole) if part.kind in (Kind.STRUCT, Kind.OPAQUE))
    return Binding(value, whole, {part: _definition(db, part) for part in named if not in_library(part.module)}, {})


def holds_functions(db: Database, whole: Type) -> bool:
    return any(part.kind == Kind.FUNCTION for part in _parts(db, whole))


def _parts(db: Database, whole: Type) -> Iterator[Type]:
    """With the types of fields, and of a protocol's functions in its value."""
    pending, seen = [whole], set[Type]()
    for part in (part for outer in pending for part in reachable(outer)):
        if part not in seen:
            seen.add(part)
            yield part
            if part.kind == Kind.STRUCT:
                pending += (held for _, held in field_types(db, part))


def _definition(db: Database, named: Type) -> object:
    if named.kind == Kind.STRUCT:
        return struct_type(db, named.module), field_types(db, named)
    is_declared = type_declaration(db, named.module, named.opaque_name)
    return is_declared and declared_type(db, named.module, named.opaque_name).type
