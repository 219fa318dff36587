"""The names of IR functions. Each holds all that is needed to make its function, and no type variables."""

from __future__ import annotations

from typing import Final

from cache.record import Record
from queries.hir.nodes import Dispatch
from queries.ids import ModuleId, in_library
from queries.scopes.families import FunctionId, is_constant
from queries.types.graph import SINGLETON_KINDS, Kind, Type

WHOLE: Final = "whole"  # Tries the clauses, one of which is known to match.
SELECT: Final = "select"  # Returns the number of the first clause that matches, or -1.
CHOSEN: Final = "chosen"  # Runs the clause whose number is its last argument.
INITIALISER: Final = "initialiser"  # Computes a constant, at compile time. Its other parts only give the value.
DEFAULT: Final = "default"  # The clauses of a protocol's function. Its other parts choose an implementation.


class Overload(Record, frozen=True, cache_hash=True):
    """An instance of `function`, or of its local function `local`, whose captures come before its parameters.

    A call that may fall back is a `SELECT` and then a `CHOSEN`, so that it can still be a tail call.
    """

    function: FunctionId
    type_arguments: tuple[Type, ...] = ()
    part: str = WHOLE
    local: int = -1
    local_bindings: tuple[tuple[str, Type], ...] = ()
    is_called: bool = False  # Tells a call of `main` or a test from the program's start, if a `?` can leave it.


class Dispatcher(Record, frozen=True):
    """The code of a function's name used as a value. `owner` is there when it leads to local functions."""

    dispatch: Dispatch
    signature: Type
    home: ModuleId
    owner: Overload | None


class BoundMethod(Record, frozen=True):
    """The code of a closure in a protocol's value, which has captured the payload and calls `callee` on it."""

    callee: Overload


class Conversion(Record, frozen=True):
    """Gives a `source` value, known to lie in `target`, that type. The opaque types of `home` are transparent."""

    source: Type
    target: Type
    home: ModuleId


class TypeTest(Record, frozen=True):
    """Says whether a `source` value lies in `target`."""

    source: Type
    target: Type
    home: ModuleId


class Adapter(Record, frozen=True):
    """The code of a closure of type `target` that calls the one that it captured, of type `source`."""

    source: Type
    target: Type
    home: ModuleId


class Specialised(Record, frozen=True):
    """A copy of a function that knows the code of the closures at some positions, and takes their captures instead.

    With none known, it is a closure's code as an ordinary function.
    """

    original: Instance
    known: tuple[tuple[int, Instance], ...]


class Narrowed(Record, frozen=True):
    """A copy of a function whose result is always one member of its union, and which gives that member bare."""

    original: Instance
    member: Type

    @property
    def payload(self) -> int | None:
        """The only field that takes room in a member such as `{:cont, i64}`. It is given alone, so in a register."""
        parts = self.member.children if self.member.kind == Kind.TUPLE and not self.member.cyclic else ()
        stored = [index for index, part in enumerate(parts) if part.kind not in SINGLETON_KINDS]
        return stored[0] if len(stored) == 1 else None

    @property
    def result(self) -> Type:
        return self.member if self.payload is None else self.member.children[self.payload]


class Literal(Record, frozen=True):
    """Builds a constant: from `text`, or from `parts`, which for a list are some elements and then the rest."""

    type: Type
    text: str
    parts: tuple[Literal, ...]


class ConstantData(Record, frozen=True):
    """Builds the value that was computed for a constant."""

    function: FunctionId
    type: Type


class Extern(Record, frozen=True):
    """Calls a C function. `callbacks` has the code for each parameter that is a function."""

    function: FunctionId
    symbol: str
    callbacks: tuple[Dispatcher, ...] = ()


ClosureCode = Dispatcher | Adapter | BoundMethod
Instance = Overload | ClosureCode | Conversion | TypeTest | Specialised | Narrowed | Literal | ConstantData | Extern


def reads_constant(instance: Overload) -> bool:
    return is_constant(instance.function) and instance.local < 0 and instance.part != INITIALISER


def all_type_arguments(instance: Overload) -> list[Type]:
    """The function's type arguments, then those of the local function inside it."""
    return [*instance.type_arguments, *(held for _, held in instance.local_bindings)]


def origin(instance: Instance) -> Instance:
    return origin(instance.original) if isinstance(instance, Specialised | Narrowed) else instance


def inherits_site(instance: Instance) -> bool:
    """Whether the function takes its caller's site as an argument, so that a panic names the user's call."""
    instance = origin(instance)
    if isinstance(instance, Overload):
        return in_library(instance.function.module)
    return isinstance(instance, ClosureCode | Extern)
