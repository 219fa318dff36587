"""The fields of a module's struct."""

from cache import Database, query
from cache.record import Record
from queries.ids import ModuleId
from queries.places import make_span, span_end
from queries.scopes.annotations import resolve_type
from queries.scopes.names import Scope
from queries.scopes.signature import struct_declaration
from queries.scopes.variance import variances
from queries.types.build import ERROR
from queries.types.graph import Kind, Type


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


def read_fields(scope: Scope) -> tuple[StructField, ...]:
    declaration = struct_declaration(scope.db, scope.module)
    if declaration is None:
        return ()
    scope.item = declaration.item
    fields: dict[str, StructField] = {}
    names = [parameter.name for parameter in declaration.parameters]
    for position, parameter in enumerate(declaration.parameters):
        if parameter.name in names[:position]:
            scope.error("duplicate-definition", f"the parameter `{parameter.name}` is declared twice", parameter.span)
        elif resolve_type(scope.quiet(), parameter).kind != Kind.VARIABLE:
            scope.error("invalid-type", f"`{parameter.name}` is a type, and cannot name a parameter", parameter.span)
    if grows := bool(names) and variances(scope.db, scope.module).grows:
        hint = "pass a parameter as it is, or a type with no parameter in it"
        message = "this struct holds itself with ever larger type arguments"
        scope.error("invalid-type", message, make_span(0, span_end(declaration.fields[-1].type.span)), hint=hint)
    for field in declaration.fields:
        held = ERROR if grows else resolve_type(scope, field.type, names)
        declared = StructField(field.name, held, field.default is not None)
        if fields.setdefault(field.name, declared) is not declared:
            scope.error("duplicate-definition", f"the field `{field.name}` is declared twice", field.type.span)
    return tuple(fields.values())
