"""The fields of a module's struct."""

from cache import Database, query
from cache.record import Record
from queries.ids import ModuleId
from queries.scopes.annotations import resolve_type
from queries.scopes.names import Scope
from queries.scopes.signature import struct_declaration
from queries.types.graph import Type


class StructField(Record, frozen=True):
    name: str
    type: Type
    has_default: bool


@query
def struct_fields(db: Database, module: ModuleId) -> tuple[StructField, ...]:
    return read_fields(Scope(db, module))


@query
def fields_by_name(db: Database, module: ModuleId) -> dict[str, StructField]:
    return {field.name: field for field in struct_fields(db, module)}


def field_types(db: Database, module: ModuleId) -> list[tuple[str, Type]]:
    return [(field.name, field.type) for field in struct_fields(db, module)]


def read_fields(scope: Scope) -> tuple[StructField, ...]:
    declaration = struct_declaration(scope.db, scope.module)
    if declaration is None:
        return ()
    scope.item = declaration.item
    fields: dict[str, StructField] = {}
    for field in declaration.fields:
        declared = StructField(field.name, resolve_type(scope, field.type, ()), field.default is not None)
        if fields.setdefault(field.name, declared) is not declared:
            scope.error("duplicate-definition", f"the field `{field.name}` is declared twice", field.type.span)
    return tuple(fields.values())
