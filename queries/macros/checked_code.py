"""How the front end runs checked code at compile time.

That takes the IR and its interpreter, which the front end may not import. So the back end installs an implementation
of `Interpreter` before any query runs.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from typing import Final, Protocol

from cache import Database
from cache.record import Record
from queries.ids import ModuleId
from queries.macros.meter import Meter
from queries.macros.value_types import ValueTypes
from queries.primitives.values import Value
from queries.types.constraints import Constraint
from queries.types.graph import Type


class CheckedOverload(Record, frozen=True):
    module: ModuleId
    name: str
    index: int
    type_variables: tuple[str, ...]
    parameters: tuple[Type, ...]
    bounds: tuple[Constraint, ...]  # With all that they imply, so that stronger ones are more.


class NoResult(Enum):
    NO_CLAUSE = "no clause of the overload matches"
    STAGED = "checking it needs the expansion that is under way"


class Interpreter(Protocol):
    """Serves one expansion."""

    @property
    def types(self) -> ValueTypes: ...

    def overloads(
        self, modules: tuple[ModuleId, ...], name: str, arity: int, sees_private: bool
    ) -> Sequence[CheckedOverload] | None:
        """None while their signatures wait on this expansion."""

    def satisfy(self, overload: CheckedOverload, given: tuple[Type, ...]) -> tuple[Type, ...] | None:
        """The type arguments once the implementations have had their say, if the bounds hold."""

    def call(self, overload: CheckedOverload, type_arguments: tuple[Type, ...], arguments: list[Value]) -> Value:
        """The result, or a `NoResult`."""


# Takes the module and the item that are being expanded.
InterpreterFactory = Callable[[Database, ModuleId, str, Meter], Interpreter]
_installed: Final[list[InterpreterFactory]] = []


def install_interpreter(factory: InterpreterFactory) -> None:
    _installed[:] = [factory]


def new_interpreter(db: Database, module: ModuleId, item: str, meter: Meter) -> Interpreter:
    return _installed[0](db, module, item, meter)
