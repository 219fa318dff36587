"""The names of IR functions. Each holds all that is needed to make its function, and no type variables."""

from typing import Final

from cache.record import Record
from queries.hir.nodes import Dispatch, FunctionId
from queries.types.graph import Type

WHOLE: Final = "whole"  # Tries the clauses, one of which is known to match.
SELECT: Final = "select"  # Returns the number of the first clause that matches, or -1.
CHOSEN: Final = "chosen"  # Runs the clause whose number is its last argument.


class Overload(Record, frozen=True):
    """An instance of `function`, or of its local function `local`, whose captures come before its parameters.

    A call that may fall back is a `SELECT` and then a `CHOSEN`, so that it can still be a tail call.
    """

    function: FunctionId
    type_arguments: tuple[Type, ...] = ()
    part: str = WHOLE
    local: int = -1
    local_bindings: tuple[tuple[str, Type], ...] = ()


class Dispatcher(Record, frozen=True):
    """The code of a function's name used as a value. `owner` is there when it leads to local functions."""

    dispatch: Dispatch
    signature: Type
    home: str
    owner: Overload | None


class Conversion(Record, frozen=True):
    """Gives a `source` value, known to lie in `target`, that type. The opaque types of `home` are transparent."""

    source: Type
    target: Type
    home: str


class TypeTest(Record, frozen=True):
    """Says whether a `source` value lies in `target`."""

    source: Type
    target: Type
    home: str


class Adapter(Record, frozen=True):
    """The code of a closure of type `target` that calls the one that it captured, of type `source`."""

    source: Type
    target: Type
    home: str


Instance = Overload | Dispatcher | Conversion | TypeTest | Adapter


def inherits_site(instance: Instance) -> bool:
    """Whether the function is told its caller's site, to blame where it has none of its own."""
    if isinstance(instance, Overload):
        return instance.function.module.startswith("std:")
    return isinstance(instance, Dispatcher | Adapter)
