"""Which values live on the heap, which hold something that does, and which unions fit in a word."""

from collections.abc import Callable
from functools import lru_cache

from cache import Database, query
from codegen.ir import nodes as ir
from queries.graphs import breadth_first, cycles
from queries.scopes.fields import fields_of
from queries.types.build import BOOL
from queries.types.graph import SINGLETON_KINDS, Cycle, Kind, Type

ON_HEAP = frozenset((Kind.STRING, Kind.BYTES, Kind.LIST, Kind.MAP, Kind.SET, Kind.VECTOR, Kind.FUNCTION))
AGGREGATES = frozenset((Kind.TUPLE, Kind.STRUCT, Kind.UNION, Kind.OPAQUE))
_SCALARS = SINGLETON_KINDS | {Kind.NUMBER, Kind.STRING, Kind.BYTES, Kind.ANY_ATOM}


def parts_of(db: Database, whole: Type) -> tuple[Type, ...]:
    if whole.kind == Kind.STRUCT:
        return tuple(field.type for field in fields_of(db, whole))
    return whole.children[:1] if whole.kind == Kind.OPAQUE else whole.children


def is_scalar(held: Type) -> bool:
    """Whether a `Constant` can have this type."""
    return held.kind in _SCALARS or held is BOOL


def representation(held: Type) -> Type:
    while held.kind == Kind.OPAQUE:
        held = held.children[0]
    return held


def _nested_types(db: Database, whole: Type, enters: Callable[[Type], bool]) -> list[Type]:
    """The types that a value holds, going only through the aggregates that `enters` allows."""

    def parts(outer: Type) -> tuple[Type, ...]:
        return parts_of(db, outer) if outer.kind in AGGREGATES and enters(outer) else ()

    return breadth_first(parts_of(db, whole), parts)


@lru_cache(maxsize=1 << 10)
def _directly_recursive(cycle: Cycle) -> frozenset[Type]:
    """The members that lead back to themselves through aggregates alone."""
    aggregates = (member for member in cycle.members if member.kind in AGGREGATES)
    edges = {held: held.children[:1] if held.kind == Kind.OPAQUE else held.children for held in aggregates}
    return frozenset(member for group in cycles(edges) for member in group)


@query
def holds_itself(db: Database, whole: Type) -> bool:
    """A cycle is broken at its tuples if it has no struct, and otherwise at its structs."""
    if whole.kind == Kind.TUPLE:
        return whole.cycle is not None and whole in _directly_recursive(whole.cycle)
    return whole in _nested_types(db, whole, lambda part: part.kind != Kind.TUPLE or not is_boxed(db, part))


def is_boxed(db: Database, held: Type) -> bool:
    """Only a tuple or struct that can hold itself, with no collection between, is boxed."""
    return (held.kind == Kind.STRUCT or (held.kind == Kind.TUPLE and held.cyclic)) and holds_itself(db, held)


def is_cell(db: Database, held: Type) -> bool:
    return held.kind == Kind.LIST or is_boxed(db, held)


def builds_cell(db: Database, value: ir.Value, result: Type) -> bool:
    """Whether it allocates exactly one box or list cell."""
    if isinstance(value, ir.MakeList):
        return len(value.elements) == 1
    return isinstance(value, ir.Make) and is_boxed(db, result)


@query
def owns_memory(db: Database, whole: Type) -> bool:
    parts = _nested_types(db, whole, lambda part: not is_boxed(db, part))
    return any(part.kind in ON_HEAP or is_boxed(db, part) for part in (whole, *parts))


def is_counted(db: Database, held: Type) -> bool:
    return held.kind in ON_HEAP or (held.kind in AGGREGATES and owns_memory(db, held))


@query
def is_compact(db: Database, union: Type) -> bool:
    """Whether a union is one tagged pointer. Unboxed members then need cells, which pays only if it is recursive."""
    members = [representation(member) for member in union.children if member.kind not in SINGLETON_KINDS]
    boxes = [member for member in members if is_boxed(db, member)]
    if not boxes or len(boxes) == len(members):
        return bool(boxes)
    return any(union in _nested_types(db, box, lambda part: not is_boxed(db, part)) for box in boxes)


def is_wrapped(db: Database, union: Type, member: Type) -> bool:
    """Whether putting the member in the union takes a cell."""
    return member.kind not in SINGLETON_KINDS and is_compact(db, union) and not is_boxed(db, representation(member))
