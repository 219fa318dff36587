"""What a `where` clause demands of a type."""

from __future__ import annotations

from collections.abc import Mapping

from cache.record import Record
from queries.ids import ModuleId
from queries.types.build import substitute
from queries.types.graph import Type


class Constraint(Record, frozen=True):
    """`subject: protocol(arguments)`."""

    subject: Type
    protocol: ModuleId
    arguments: tuple[Type, ...] = ()

    @property
    def types(self) -> tuple[Type, ...]:
        return self.subject, *self.arguments

    def substituted(self, bindings: Mapping[str, Type]) -> Constraint:
        arguments = tuple([substitute(argument, bindings) for argument in self.arguments])
        return Constraint(substitute(self.subject, bindings), self.protocol, arguments)
