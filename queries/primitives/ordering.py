"""Equality, and the total order of `compare` and of keys."""

from queries.ids import module_name
from queries.primitives.numbers import NAMES
from queries.primitives.values import EMPTY, Atom, Fault, Keyed, List, Map, Set, Struct, Tagged, Value, Vector, atom

_RANKS = {List: 7, Vector: 8, Map: 9, Set: 10}
_LESS, _SAME, _GREATER = atom("lt"), atom("eq"), atom("gt")
_FUNCTIONS = "functions cannot be compared"


class _Incomparable:
    """The key of a function, which panics only if a comparison gets as far as it."""

    def _refuse(self, other: object = None) -> Value:
        raise Fault(_FUNCTIONS)

    __eq__ = __lt__ = __gt__ = _refuse

    def __hash__(self) -> int:
        return 0


def sort_key(value: Value) -> tuple[Value, ...]:
    kind = type(value)
    if kind in NAMES:
        return (0, 0, value, NAMES[kind]) if value == value else (0, 1, 0, NAMES[kind])
    if kind is str:
        return 4, value
    if kind is bytes:
        return 5, value
    if kind is Atom:
        return 3, value.name
    if kind is tuple:
        return 6, len(value), *[sort_key(part) for part in value]
    if kind in _RANKS:
        return _RANKS[kind], *[sort_key(part) for part in value]
    if kind is Struct:
        return 11, module_name(value.module), value.module, *[sort_key(part) for part in value.visible_fields]
    if kind is Tagged:
        return sort_key(value.value)
    if value is None:
        return (1,)
    return (2, value) if kind is bool else (12, _Incomparable())


def compare(left: Value, right: Value) -> Atom:
    one, other = sort_key(left), sort_key(right)
    return _SAME if one == other else _LESS if one < other else _GREATER


def equal(left: Value, right: Value) -> bool:
    pending = [(left, right)]
    while pending:
        left, right = pending.pop()
        while type(left) is Tagged:
            left = left.value
        while type(right) is Tagged:
            right = right.value
        kind = type(left)
        if kind is not type(right):
            return False
        if kind is List and left is not EMPTY and right is not EMPTY:
            pending += ((left.tail, right.tail), (left.head, right.head))
        elif kind is Struct:
            pending += ((left.visible_fields, right.visible_fields), (left.module, right.module))
        elif isinstance(left, tuple | Vector | Keyed):
            ones, others = list(left), list(right)
            if len(ones) != len(others):
                return False
            pending += zip(reversed(ones), reversed(others))
        elif callable(left):
            raise Fault(_FUNCTIONS)
        elif left != right:
            return False
    return True
