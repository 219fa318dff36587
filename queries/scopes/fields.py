"""The fields of a struct's type, with its arguments applied.

A protocol's value is a struct too. It has a closure for each function, and each closure holds the payload.
"""

from collections.abc import Iterable, Iterator

from cache import Database, query
from cache.record import Record
from queries.ids import PRELUDE
from queries.scopes.bounds import SELF, implied_by, protocol_parameters
from queries.scopes.families import FunctionId
from queries.scopes.members import protocol_functions
from queries.scopes.structs import StructField, struct_fields
from queries.scopes.variance import struct_type
from queries.syntax import nodes
from queries.types.build import ERROR, STRING, function_of, substitute
from queries.types.constraints import Constraint
from queries.types.graph import PROTOCOL_VALUE, Kind, Type, reachable


class Method(Record, frozen=True):
    """A protocol's function in a value. `type_arguments` have `Self` for the payload, and `type` leaves that out."""

    function: FunctionId
    type_arguments: tuple[Type, ...]
    type: Type


# The value of a protocol with no function needs a closure too, to be inspected and compared like the others.
_PLACEHOLDER = Method(FunctionId(PRELUDE, "inspect", 1, 0), (SELF,), function_of([], STRING))


@query
def methods(db: Database, value: Type) -> tuple[Method, ...]:
    """Those of the protocols that it requires too."""
    found = []
    for constraint in implied_by(db, [Constraint(SELF, value.module, value.children)]):
        bindings = dict(zip((nodes.SELF, *protocol_parameters(db, constraint.protocol)), constraint.types))
        for function in protocol_functions(db, constraint.protocol) if constraint.subject is SELF else ():
            others = [parameter for parameter in function.parameters if parameter is not SELF]
            signature = substitute(function_of(others, function.result or ERROR), bindings)
            arguments = tuple(bindings.get(name, ERROR) for name in function.type_variables)
            found.append(Method(function.id, arguments, signature))
    return tuple(found) or (_PLACEHOLDER,)


def fields_of(db: Database, struct: Type) -> tuple[StructField, ...]:
    if struct.is_protocol_value:
        return tuple(
            StructField(f"{PROTOCOL_VALUE}{n}", each.type, False) for n, each in enumerate(methods(db, struct))
        )
    return _applied_fields(db, struct) if struct.children else struct_fields(db, struct.module)


@query
def _applied_fields(db: Database, struct: Type) -> tuple[StructField, ...]:
    bindings = struct_bindings(db, struct)
    fields = struct_fields(db, struct.module)
    return tuple(StructField(field.name, substitute(field.type, bindings), field.has_default) for field in fields)


def struct_bindings(db: Database, struct: Type) -> dict[str, Type]:
    generic = struct_type(db, struct.module) if struct.children else None
    return dict(zip((parameter.label for parameter in generic.children), struct.children)) if generic else {}


def field_types(db: Database, struct: Type) -> list[tuple[str, Type]]:
    return [(field.name, field.type) for field in fields_of(db, struct)]


def types_within(db: Database, roots: Iterable[Type]) -> Iterator[Type]:
    """Each type that these hold, in the fields of structs too. A protocol's value is not looked into."""
    pending = list(dict.fromkeys(roots))
    seen = set[Type]()
    for whole in pending:
        for part in reachable(whole) if whole not in seen else ():
            if part not in seen:
                seen.add(part)
                yield part
                if part.kind == Kind.STRUCT and not part.is_protocol_value:
                    pending += (field.type for field in fields_of(db, part))
