"""Zap's values as Python has them, and how `inspect` shows them. Nothing here comes from the compiler."""

import json
from typing import NamedTuple


class Atom(str):
    pass


class Vector(list):
    pass


class Point(NamedTuple):
    x: int
    y: int = 7


class Bag(NamedTuple):
    name: str
    items: Vector


class Hidden(NamedTuple):
    """A value of the protocol's type."""

    value: object


OK, ERROR, LEAF, NODE, NONE = map(Atom, ("ok", "error", "leaf", "node", "none"))


def _listed(values):
    return ", ".join(map(inspect, values))


def inspect(value):
    match value:
        case None:
            return "nil"
        case Atom():
            return f":{value}"
        case bool() | int() | float() | str():
            return json.dumps(value, ensure_ascii=False).replace("#{", "\\#{")
        case bytes():
            return f"<<{_listed(value)}>>"
        case Point() | Bag():
            fields = ", ".join(f"{name}: {inspect(field)}" for name, field in value._asdict().items())
            return f"%{type(value).__name__}{{{fields}}}"
        case Hidden():
            return "#Weight"
        case tuple():
            return f"{{{_listed(value)}}}"
        case Vector():
            return f"#Vector<[{_listed(value)}]>"
        case list():
            return f"[{_listed(value)}]"
        case set():
            return f"#Set<[{_listed(sorted(value))}]>"
        case dict():
            return "%{" + ", ".join(f"{inspect(key)} => {inspect(value[key])}" for key in sorted(value)) + "}"
    assert callable(value)
    return "#Function"


def divide(left, right):
    """Toward zero."""
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


def rem(left, right):
    return left - right * divide(left, right)


def weight(value):
    match value:
        case Hidden():
            return weight(value.value)
        case Point():
            return value.x - value.y
        case str():
            return len(value)
        case list():
            return sum(map(weight, value))
    return rem(value, 7)


def label(value):
    value = value.value if isinstance(value, Hidden) else value
    return f"<{value}>" if isinstance(value, str) else f"w{weight(value)}"


def insert(tree, n):
    if tree == LEAF:
        return NODE, LEAF, n, LEAF
    _, left, here, right = tree
    return (NODE, insert(left, n), here, right) if n < here else (NODE, left, here, insert(right, n))


def flatten(tree):
    return [] if tree == LEAF else [*flatten(tree[1]), tree[2], *flatten(tree[3])]


def halve(n):
    return (ERROR, f"odd {n}") if n % 2 else (OK, n // 2)


def at(vector, n):
    """At `Kit.index(n, vector)`, as are the two below."""
    return vector[abs(n) % len(vector)]


def replaced(vector, n, element):
    index = abs(n) % len(vector)
    return Vector([*vector[:index], element, *vector[index + 1 :]])


def updated(vector, n, change):
    return replaced(vector, n, change(at(vector, n)))


def pushed(vector, element):
    return Vector([*vector, element])


def added(bag, element):
    return Bag(bag.name, pushed(bag.items, element))


def fold(items, start, step):
    for item in items:
        start = step(item, start)
    return start


def grouped(items, key):
    return {wanted: [item for item in items if key(item) == wanted] for wanted in map(key, items)}
