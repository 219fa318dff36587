"""Which values live on the heap, and which hold something that does."""

from cache import Database, query
from queries.scopes.structs import struct_fields
from queries.types.graph import Kind, Type

ON_HEAP = frozenset((Kind.STRING, Kind.LIST, Kind.MAP, Kind.SET, Kind.VECTOR, Kind.FUNCTION))
AGGREGATES = frozenset((Kind.TUPLE, Kind.STRUCT, Kind.UNION, Kind.OPAQUE))


def parts_of(db: Database, whole: Type) -> tuple[Type, ...]:
    if whole.kind == Kind.STRUCT:
        return tuple(field.type for field in struct_fields(db, whole.label))
    return whole.children[:1] if whole.kind == Kind.OPAQUE else whole.children


def _inside(db: Database, whole: Type) -> list[Type]:
    """The types that a value holds without going through a collection, a closure or a recursive tuple."""
    found = list(dict.fromkeys(parts_of(db, whole)))
    seen = set(found)
    for outer in found:
        if outer.kind in AGGREGATES and not (outer.kind == Kind.TUPLE and outer.cyclic):
            found += [part for part in dict.fromkeys(parts_of(db, outer)) if part not in seen]
            seen.update(parts_of(db, outer))
    return found


@query
def holds_itself(db: Database, struct: Type) -> bool:
    return struct in _inside(db, struct)


def is_boxed(db: Database, held: Type) -> bool:
    """Only a tuple or struct that can hold itself is boxed."""
    return held.cyclic if held.kind == Kind.TUPLE else held.kind == Kind.STRUCT and holds_itself(db, held)


@query
def owns_memory(db: Database, whole: Type) -> bool:
    return any(part.kind in ON_HEAP or is_boxed(db, part) for part in (whole, *_inside(db, whole)))


def is_counted(db: Database, held: Type) -> bool:
    return held.kind in ON_HEAP or (held.kind in AGGREGATES and owns_memory(db, held))
