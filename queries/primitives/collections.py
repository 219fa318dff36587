"""The primitives of maps, sets and vectors."""

from collections.abc import Iterable
from functools import reduce

from queries.primitives.ordering import sort_key
from queries.primitives.values import ERROR, OK, Fault, Keyed, Map, Set, Value, Vector
from queries.primitives.versions import ABSENT, Versions


def size(keyed: Keyed) -> int:
    return len(keyed.entries.current())


def contains(keyed: Keyed, key: Value) -> bool:
    wanted = sort_key(key)
    return wanted in keyed.entries.current()


def delete(keyed: Keyed, key: Value) -> Keyed:
    return type(keyed)(keyed.entries.changed(sort_key(key), ABSENT))


def map_put(entries: Map, key: Value, value: Value) -> Map:
    return Map(entries.entries.changed(sort_key(key), (key, value)))


def map_fetch(entries: Map, key: Value) -> Value:
    wanted = sort_key(key)
    entry = entries.entries.current().get(wanted)
    return ERROR if entry is None else (OK, entry[1])


def set_put(elements: Set, element: Value) -> Set:
    return Set(elements.entries.changed(sort_key(element), element))


def make_map(entries: Iterable[tuple[Value, Value]]) -> Map:
    return Map(Versions({sort_key(entry[0]): entry for entry in entries}))


def make_set(elements: Iterable[Value]) -> Set:
    return Set(Versions({sort_key(element): element for element in elements}))


def make_vector(elements: Iterable[Value] = ()) -> Vector:
    return Vector(Versions(dict(enumerate(elements))))


def vector_size(vector: Vector) -> int:
    return len(vector.elements.current())


def vector_get(vector: Vector, index: int) -> Value:
    elements = vector.elements.current()
    if index not in elements:
        raise Fault(f"index {index} is out of range for a vector of size {len(elements)}")
    return elements[index]


def vector_set(vector: Vector, index: int, element: Value) -> Vector:
    vector_get(vector, index)
    return Vector(vector.elements.changed(index, element))


def vector_concat(left: Vector, right: Vector) -> Vector:
    """Extending a long vector costs only what is added."""
    added = list(right)
    return reduce(vector_push, added, left) if len(added) < vector_size(left) else make_vector([*left, *added])


def vector_slice(vector: Vector, start: int, count: int) -> Vector:
    elements, first = vector.elements.current(), max(start, 0)
    return make_vector(elements[index] for index in range(first, min(first + count, len(elements))))


def vector_push(vector: Vector, element: Value) -> Vector:
    return Vector(vector.elements.changed(vector_size(vector), element))
