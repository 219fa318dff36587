"""Zap values in Python. `i64`, `f64`, `Bool`, `Nil`, `String`, `Bytes` and tuples are Python's own."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Final
from weakref import WeakValueDictionary

from queries.ids import HANDLE_MODULES, ModuleId
from queries.primitives.versions import Versions

Value = Any


class Fault(Exception):
    """A panic. Whoever runs the program knows where it happened."""


class EntryFailure(Fault):
    """A `?` has left the function where the program started."""


class Halt(Exception):
    def __init__(self, status: int) -> None:
        self.status = status


class Atom:
    """Made by `atom`, and compared with `is`."""

    __slots__ = ("__weakref__", "name")

    def __init__(self, name: str) -> None:
        self.name = name


_atoms: Final[WeakValueDictionary[str, Atom]] = WeakValueDictionary()


def atom(name: str) -> Atom:
    return _atoms.get(name) or _atoms.setdefault(name, Atom(name))


OK: Final = atom("ok")
ERROR: Final = atom("error")


class List:
    """A cell of a linked list, or `EMPTY`."""

    __slots__ = ("head", "tail")

    def __init__(self, head: Value, tail: Value) -> None:
        self.head = head
        self.tail = tail

    def __iter__(self) -> Iterator[Value]:
        cell = self
        while cell is not EMPTY:
            yield cell.head
            cell = cell.tail


EMPTY: Final = List(None, None)


def make_list(elements: Iterable[Value], rest: List = EMPTY) -> List:
    for element in reversed(list(elements)):
        rest = List(element, rest)
    return rest


class Struct:
    __slots__ = ("fields", "module", "names")

    def __init__(self, module: ModuleId, names: tuple[str, ...], fields: tuple[Value, ...]) -> None:
        self.module = module
        self.names = names
        self.fields = fields

    @property
    def visible_fields(self) -> tuple[Value, ...]:
        return self.fields[:-1] if self.module in HANDLE_MODULES else self.fields


class Keyed:
    """Entries under their keys' `sort_key`."""

    __slots__ = ("entries",)

    def __init__(self, entries: Versions) -> None:
        self.entries = entries

    def __iter__(self) -> Iterator[Value]:
        entries = self.entries.current()
        return iter([entries[key] for key in sorted(entries)])


class Map(Keyed):
    """Each entry is a key and its value."""

    __slots__ = ()


class Set(Keyed):
    __slots__ = ()


class Vector:
    """Elements under their indices."""

    __slots__ = ("elements",)

    def __init__(self, elements: Versions) -> None:
        self.elements = elements

    def __iter__(self) -> Iterator[Value]:
        # Indices are added and removed only at the end, so the dictionary keeps them in order.
        return iter(list(self.elements.current().values()))


class Tagged:
    """A value in a union whose members cannot be told apart at a glance. Comparing and printing ignore the tag."""

    __slots__ = ("member", "value")

    def __init__(self, member: object, value: Value) -> None:
        self.member = member
        self.value = value
