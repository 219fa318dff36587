"""Which members of a union need an explicit tag, because a value's shape does not identify them."""

from collections import Counter
from functools import lru_cache

from queries.types.graph import Kind, Type


def leading_atom(member: Type) -> Type | None:
    return member.children[0] if member.children and member.children[0].kind == Kind.ATOM else None


def _runtime_shape(member: Type) -> tuple[object, ...]:
    if member.kind == Kind.TUPLE:
        return member.kind, len(member.children), leading_atom(member)
    return member.kind, member.label


@lru_cache(maxsize=1 << 12)
def tagged_members(union: Type) -> frozenset[Type]:
    shapes = Counter(map(_runtime_shape, union.children))

    def needs_tag(member: Type) -> bool:
        if member.kind == Kind.TUPLE and not leading_atom(member):
            return sum(count for shape, count in shapes.items() if shape[:2] == _runtime_shape(member)[:2]) > 1
        return member.kind in (Kind.OPAQUE, Kind.FUNCTION) or shapes[_runtime_shape(member)] > 1

    return frozenset(filter(needs_tag, union.children))
