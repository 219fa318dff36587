"""Which values live on the heap, and which hold something that does."""

from cache import Database, query
from cache.record import Record
from queries.scopes.structs import struct_fields
from queries.types.graph import Kind, Type

ON_HEAP = frozenset((Kind.STRING, Kind.LIST, Kind.MAP, Kind.SET, Kind.VECTOR, Kind.FUNCTION))
AGGREGATES = frozenset((Kind.TUPLE, Kind.STRUCT, Kind.UNION, Kind.OPAQUE))


class Layout(Record, frozen=True):
    boxed: bool
    counted: bool


def parts_of(db: Database, whole: Type) -> tuple[Type, ...]:
    if whole.kind == Kind.STRUCT:
        return tuple(field.type for field in struct_fields(db, whole.label))
    return whole.children[:1] if whole.kind == Kind.OPAQUE else whole.children


@query
def layout(db: Database, whole: Type) -> Layout:
    """Only a tuple or struct that can hold itself is boxed."""
    inline, seen = [whole], {whole}
    boxed = counted = False
    for outer in inline:
        if outer.kind == Kind.TUPLE and outer.cyclic:
            boxed, counted = boxed or outer is whole, True
            continue
        for part in parts_of(db, outer):
            boxed |= part is whole and whole.kind == Kind.STRUCT
            counted |= part.kind in ON_HEAP or (part.kind == Kind.STRUCT and part in seen)
            if part.kind in AGGREGATES and part not in seen:
                seen.add(part)
                inline.append(part)
    return Layout(boxed, counted)


def is_counted(db: Database, held: Type) -> bool:
    """May say yes of a type that owns nothing, for which the runtime's retain and release do nothing."""
    return held.kind in ON_HEAP or (held.kind in AGGREGATES and layout(db, held).counted)
