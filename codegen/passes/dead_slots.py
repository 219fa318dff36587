"""Liveness of the parts of values: which fields, and which slots of collections, will never be read again.

A slot is dead when every path overwrites it, deletes it or drops its collection before anything could read it.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Final

from cache import Database, query
from cache.record import Record
from codegen.ir import nodes
from codegen.ir.instances import Instance
from codegen.ir.layout import is_boxed, is_counted, parts_of
from codegen.ir.walk import operands
from codegen.lower.functions import ir
from codegen.passes.wrapper_inlining import inline_wrappers
from queries.graphs import breadth_first
from queries.types.graph import Kind, Type

MAX_HELPER_DEPTH: Final = 2  # How many calls deep a put-back is found.
COLLECTIONS: Final = frozenset((Kind.VECTOR, Kind.MAP, Kind.SET))
_OVERWRITING: Final = ("vector_set", "map_put", "map_delete")
_READING_NO_SLOT: Final = ("vector_size", "map_size", "map_has_key")


class Part(Record, frozen=True, order=True):
    """What some fields lead to or, with a key, that slot of it. An opaque value's only field is its representation."""

    fields: tuple[int, ...]
    key: nodes.Local = -1


Parts = frozenset[Part]
WHOLE: Final[Parts] = frozenset((Part(()),))
NONE: Final[Parts] = frozenset()
DeadParts = dict[nodes.Local, Parts]  # A local that is absent is dead as a whole.


def has_fields(db: Database, held: Type) -> bool:
    return held.kind in (Kind.STRUCT, Kind.TUPLE, Kind.OPAQUE) and not is_boxed(db, held)


@query
def heap_types(db: Database, whole: Type) -> tuple[Type, ...]:
    """The types of the heap objects that a value may hold, at any depth, or be."""
    found = breadth_first([whole], lambda held: () if held.kind == Kind.FUNCTION else parts_of(db, held))
    is_object = (Kind.STRING, Kind.BYTES, Kind.LIST, *COLLECTIONS)
    return tuple(held for held in found if held.kind in is_object or is_boxed(db, held))


def may_share(db: Database, first: Type, second: Type) -> bool:
    """Whether values of the two types can have a heap object in common."""
    counted = is_counted(db, first) and is_counted(db, second)
    return counted and not set(heap_types(db, first)).isdisjoint(heap_types(db, second))


def may_put_back(db: Database, container: Type, given: Iterable[Type]) -> bool:
    """Whether one of the given values could go inside a collection that the container is or holds, or replace one."""
    if container.kind not in (Kind.VECTOR, Kind.MAP) and not (is_counted(db, container) and has_fields(db, container)):
        return False
    collections = [held for held in heap_types(db, container) if held.kind in COLLECTIONS]
    stored = [held.children[-1] if held is container else held for held in collections]
    return any(may_share(db, held, other) for other in given for held in stored)


def within(parts: Parts, index: int) -> Parts:
    """The dead parts of one field."""
    if parts == WHOLE:
        return WHOLE
    return frozenset(Part(part.fields[1:], part.key) for part in parts if part.fields[:1] == (index,))


def _covers(parts: Parts, part: Part) -> bool:
    return part in parts or any(Part(part.fields[:length]) in parts for length in range(len(part.fields) + 1))


def _common(first: Parts, second: Parts) -> Parts:
    return frozenset([*(p for p in first if _covers(second, p)), *(p for p in second if _covers(first, p))])


@query
def dead_parameters(db: Database, instance: Instance, depth: int) -> tuple[tuple[Part, ...], ...]:
    """The dead parts of each parameter. Their keys are parameters too."""
    function = inline_wrappers(db, ir(db, instance))
    dead = SlotLiveness(db, function, depth).body(function.body)
    found = (dead.get(local, WHOLE) for local in range(function.arity))
    return tuple(tuple(sorted(part for part in parts if part.key < function.arity)) for parts in found)


def dead_arguments(db: Database, call: nodes.Call, types: Sequence[Type], depth: int) -> dict[int, Parts]:
    """By position, what a call never reads of the arguments in which it may put another back."""
    given = [types[argument] for argument in call.arguments]
    found = {}
    for position, held in enumerate(given if depth and len(given) > 1 else ()):
        if may_put_back(db, held, given[:position] + given[position + 1 :]):
            parts = dead_parameters(db, call.callee, depth - 1)[position]
            found[position] = frozenset(Part(p.fields, call.arguments[p.key]) if p.key >= 0 else p for p in parts)
    return found


class SlotLiveness:
    """Walks a body backwards. `visit` gets each `Let` with what is dead just before it, and then the keys of those
    parts may include locals that are not bound yet."""

    def __init__(
        self,
        db: Database,
        function: nodes.Function,
        depth: int = MAX_HELPER_DEPTH,
        visit: Callable[[nodes.Let, DeadParts], None] = lambda let, dead: None,
    ) -> None:
        self._db = db
        self._types = function.types
        self._depth = depth
        self._visit = visit
        self._counted = {held for held in dict.fromkeys(function.types) if is_counted(db, held)}
        self._after: dict[int, tuple[DeadParts, list[Parts]]] = {}

    def body(self, body: nodes.Body) -> DeadParts:
        dead: DeadParts = {}
        for statement in reversed(body):
            match statement:
                case nodes.Let(local, value):
                    self._value(value, self._types[local], dead.pop(local, WHOLE), dead)
                    self._visit(statement, dead)
                case nodes.If(_, _, inner):
                    for local, parts in self.body(inner).items():
                        self._use(local, parts, dead)
                case nodes.Block(label, results, inner):
                    self._after[label] = dead, [dead.pop(result, WHOLE) for result in results]
                    dead = self.body(inner)
                case nodes.Break(label, values):
                    dead = dict(self._after[label][0])
                    for local, parts in zip(values, self._after[label][1]):
                        self._use(local, parts, dead)
                case nodes.Return(local):
                    self._use(local, NONE, dead)
        return dead

    def _use(self, local: nodes.Local, unread: Parts, dead: DeadParts) -> None:
        if self._types[local] in self._counted:
            dead[local] = _common(dead[local], unread) if local in dead else unread

    def _value(self, value: nodes.Value, held: Type, after: Parts, dead: DeadParts) -> None:
        unread: dict[int, Parts] = {}
        match value:
            case nodes.Field(subject) | nodes.Open(subject) if has_fields(self._db, self._types[subject]):
                index = value.index if isinstance(value, nodes.Field) else 0
                others = [Part((n,)) for n in range(len(parts_of(self._db, self._types[subject]))) if n != index]
                unread[0] = frozenset([*others, *(Part((index, *part.fields), part.key) for part in after)])
            case nodes.Make() | nodes.Seal() if has_fields(self._db, held):
                unread = {index: within(after, index) for index in range(len(operands(value)))}
            case nodes.Primitive(name, arguments) if name in _OVERWRITING:
                unread[0] = (after - WHOLE) | {Part((), arguments[1])}
            case nodes.Primitive(name, arguments) if name in _READING_NO_SLOT:
                unread[0] = dead.get(arguments[0], NONE) - WHOLE
            case nodes.Call():
                unread = dead_arguments(self._db, value, self._types, self._depth)
        for position, operand in enumerate(operands(value)):
            self._use(operand, unread.get(position, NONE), dead)
